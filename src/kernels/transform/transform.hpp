#pragma once

#include <memory>
#include <span>
#include <vector>

#include "kernels/transform/fourier_stage.hpp"
#include "kernels/transform/kernels.hpp"
#include "linalg/tridiagonal.hpp"
#include "poisson3d/options.hpp"

namespace poisson3d::detail {

/// Expands the lines of a batch in the eigenvectors of a one-dimensional operator, and sums such expansions.
/// A constant eigenvector is 1, so its coefficient is the line's weighted mean.
template <class T>
class Transform {
 public:
  virtual ~Transform() = default;

  /// `work` holds work_entries(). The output may be the input, which is otherwise kept.
  virtual void forward(const T* points, T* modes, T* work, Prefetches& ahead) const = 0;
  virtual void backward(const T* modes, T* points, T* work, Prefetches& ahead) const = 0;
  [[nodiscard]] virtual Index work_entries() const = 0;
  /// How often the entries pass through a kernel that takes the Prefetches.
  [[nodiscard]] virtual Index fetching_passes() const { return 0; }

  /// The eigenvector in each entry of `modes`, counted from the least eigenvalue. It is whatever order costs least to
  /// make, and the same for every instruction set.
  [[nodiscard]] const std::vector<Index>& order() const { return order_; }
  /// Of minus the operator, for each entry of `modes`.
  [[nodiscard]] const std::vector<double>& eigenvalues() const { return eigenvalues_; }
  /// For each entry of `modes`, the sum of volume[i] times its eigenvector at i.
  [[nodiscard]] virtual std::vector<double> means(std::span<const double> volume) const = 0;
  /// The rest of the transform, if its last step untangles Pairs in place; otherwise null.
  [[nodiscard]] virtual const FourierStage<T>* paired_stage() const { return nullptr; }

 protected:
  std::vector<Index> order_;
  std::vector<double> eigenvalues_;
};

struct TransformOptions {
  Eigenvalues eigenvalues = Eigenvalues::second_order;
  Planning planning = Planning::estimate;
};

/// Whether FFTW can do the operator's transform.
bool has_fast_transform(const Tridiagonal& matrix);

/// An operator with no fast transform must have symmetrising weights.
template <class T>
std::unique_ptr<const Transform<T>> plan_transform(const Tridiagonal& matrix, const TransformKernels<T>& kernels,
                                                   const TransformOptions& options);

}  // namespace poisson3d::detail
