#pragma once

#include <vector>

#include "kernels/fft/kernels.hpp"
#include "kernels/transform/factorisation.hpp"
#include "kernels/transform/kernels.hpp"

namespace poisson3d::detail {

/// Multiplies a batch by a SparseMatrix, with the cheapest kernel that its form allows.
template <class T>
class SparseStage {
 public:
  SparseStage() = default;
  SparseStage(const SparseMatrix& matrix, const SimdTarget& target);

  /// `in` may be `out` only if the rows are where own_columns puts them.
  void apply(const T* in, T* out) const;
  [[nodiscard]] bool is_identity() const { return identity_; }
  /// Empty unless the matrix, or its transpose, only untangles Pairs.
  [[nodiscard]] const std::vector<Pair<T>>& pairs() const { return pairs_; }

 private:
  TransformKernels<T> kernels_{};
  decltype(FftKernels<T>::permute) permute_ = nullptr;
  bool identity_ = false;
  /// One of these three is not empty.
  std::vector<Move<T>> moves_;
  std::vector<Pair<T>> pairs_;
  std::vector<Combination<T>> rows_;
  bool pairs_transposed_ = false;
};

/// If the matrix only untangles Pairs, it can do so in place. This gives each row the column whose entry it then
/// replaces. For any other matrix it is empty.
std::vector<Index> own_columns(const SparseMatrix& matrix);

}  // namespace poisson3d::detail
