#pragma once

#include <vector>

#include "kernels/fft/batch_fft.hpp"
#include "kernels/transform/sparse_stage.hpp"

namespace poisson3d::detail {

/// The first two of a fast Transform's three steps:
///
///   points -> a sparse step -> BatchFft -> frequencies -> to_modes() -> modes
///
/// Where the third only untangles Pairs in place, the kernel that reads the batch next does it, and spares it a pass.
template <class T>
class FourierStage {
 public:
  FourierStage(const SecondDifference& axis, const SimdTarget& target, Planning planning);

  /// `work` holds work_entries(). The frequencies may be its first length() entries, or the points.
  /// `backward` keeps frequencies that are neither.
  void forward(const T* points, T* frequencies, T* work, Prefetches& ahead) const;
  void backward(const T* frequencies, T* points, T* work, Prefetches& ahead) const;

  [[nodiscard]] const BatchFft<T>& fft() const { return fft_; }
  [[nodiscard]] Index length() const { return fft_.length(); }
  [[nodiscard]] Index work_entries() const { return fft_.length() + fft_.work_entries() + 1; }
  [[nodiscard]] bool periodic() const { return periodic_; }

  /// If the step before fft() only reorders the points: the entry to which each goes, for StridedLines.
  [[nodiscard]] const std::vector<std::int32_t>& point_entries() const { return point_entries_; }
  /// The last step, and its counterpart on the way back.
  [[nodiscard]] const SparseStage<T>& to_modes() const { return to_modes_; }
  [[nodiscard]] const SparseStage<T>& from_modes() const { return from_modes_; }
  /// Whether each mode stays in the entry of a frequency that it comes from.
  [[nodiscard]] bool ends_in_place() const { return ends_in_place_; }
  /// The eigenvector in each entry of the modes.
  [[nodiscard]] const std::vector<Index>& order() const { return order_; }

 private:
  BatchFft<T> fft_;
  bool periodic_;
  bool ends_in_place_;
  std::vector<Index> order_;
  std::vector<std::int32_t> point_entries_;
  SparseStage<T> from_points_;
  SparseStage<T> to_points_;
  SparseStage<T> to_modes_;
  SparseStage<T> from_modes_;
};

}  // namespace poisson3d::detail
