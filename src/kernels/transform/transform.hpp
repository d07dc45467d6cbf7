#pragma once

#include <memory>
#include <span>
#include <vector>

#include "kernels/transform/fourier_stage.hpp"
#include "linalg/tridiagonal.hpp"
#include "poisson3d/options.hpp"

namespace poisson3d::detail {

/// Takes each line x of a batch to its modes c and back, where x = sum over k of c[k] v_k, and v_k are the eigenvectors
/// of a one-dimensional operator. They may have any scale, but a constant one is 1, so its coefficient is the line's
/// weighted mean.
template <class T>
class Transform {
 public:
  virtual ~Transform() = default;

  /// `work` holds work_entries(). The output may be the input, which is otherwise kept.
  virtual void forward(const T* points, T* modes, T* work, Prefetches& ahead) const = 0;
  virtual void backward(const T* modes, T* points, T* work, Prefetches& ahead) const = 0;
  /// The same in place, on a batch whose successor need not be fetched.
  void to_modes(T* batch, T* work) const {
    Prefetches none;
    forward(batch, batch, work, none);
  }
  void to_points(T* batch, T* work) const {
    Prefetches none;
    backward(batch, batch, work, none);
  }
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

/// Whether FFTW can do the operator's transform.
bool has_fast_transform(const Tridiagonal& matrix);

/// What a transform does there and back, for the planner's cost model.
struct TransformWork {
  /// In units of Radices::cost.
  double fft = 0;
  /// Points that go through a step before or after the Fourier transform.
  double sparse = 0;
  /// Products with an element of a dense matrix.
  double dense = 0;
};

/// For so many points in all. It is `fused` where a TileTransform with wide tiles makes it, or Sweeps do.
TransformWork transform_work(const Tridiagonal& matrix, bool fused, double points);
TransformWork transform_work(const SecondDifference& axis, bool fused, double points);

/// The periodic, sine and cosine transforms, all on FFTW's complex one. Its real-to-real kinds are not vectorised.
template <class T>
std::unique_ptr<const Transform<T>> plan_fast_transform(const SecondDifference& axis, const SimdTarget& target,
                                                        Planning planning);

/// Whether the axis is done as two of half the length, which saves extending it to twice the length.
bool is_folded(const SecondDifference& axis);

/// An operator with no fast transform must have symmetrising weights.
template <class T>
std::unique_ptr<const Transform<T>> plan_transform(const Tridiagonal& matrix, const SimdTarget& target,
                                                   Planning planning);

}  // namespace poisson3d::detail
