#include "kernels/transform/transform.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "kernels/fft/radices.hpp"
#include "linalg/eigenpairs.hpp"

namespace poisson3d::detail {
namespace {

/// The transform of any operator that weights make symmetric, as a matrix product.
template <class T>
class DenseTransform final : public Transform<T> {
 public:
  DenseTransform(const Tridiagonal& matrix, const SimdTarget& target)
      : size_(matrix.size()), multiply_(transform_kernels<T>(target).multiply) {
    // Weights that add up to 1 make a constant eigenvector 1.
    std::vector<double> weights = matrix.symmetrising_weights().value();
    const double whole = std::accumulate(weights.begin(), weights.end(), 0.0);
    for (double& weight : weights) weight /= whole;
    const Eigenpairs pairs = eigenvectors(matrix, weights);
    this->eigenvalues_ = pairs.values;
    this->order_.resize(size_);
    std::iota(this->order_.begin(), this->order_.end(), 0);
    to_modes_ = {size_, size_, [&](Index k, Index i) { return weights[i] * pairs.vectors[k * size_ + i]; }};
    to_points_ = {size_, size_, [&](Index i, Index k) { return pairs.vectors[k * size_ + i]; }};
  }

  void forward(const T* points, T* modes, T* work, Prefetches& /*ahead*/) const override {
    std::copy_n(points, size_ * entry_width<T>, work);
    multiply_(to_modes_.times(work, modes));
  }

  void backward(const T* modes, T* points, T* work, Prefetches& /*ahead*/) const override {
    std::copy_n(modes, size_ * entry_width<T>, work);
    multiply_(to_points_.times(work, points));
  }

  [[nodiscard]] Index work_entries() const override { return size_; }

  [[nodiscard]] std::vector<double> means(std::span<const double> volume) const override {
    std::vector<double> result(size_);
    for (Index k = 0; k < size_; ++k) {
      double mean = 0;
      for (Index i = 0; i < size_; ++i) mean += volume[i] * to_points_(i, k);
      result[k] = std::abs(mean) < 16 * std::numeric_limits<T>::epsilon() ? 0 : mean;
    }
    return result;
  }

 private:
  Index size_;
  void (*multiply_)(const Product<T>& product);
  DenseMatrix<T> to_modes_;
  /// Its columns are the eigenvectors.
  DenseMatrix<T> to_points_;
};

}  // namespace

bool has_fast_transform(const Tridiagonal& matrix) { return matrix.uniform && has_fast_transform(*matrix.uniform); }

TransformWork transform_work(const Tridiagonal& matrix, bool fused, double points) {
  if (!has_fast_transform(matrix)) return {0, 0, points * static_cast<double>(matrix.size())};
  return transform_work(*matrix.uniform, fused, points);
}

TransformWork transform_work(const SecondDifference& axis, bool fused, double points) {
  const Index length = fourier_length(axis);
  if (is_folded(axis)) {
    const double half = radices_for(length / 4).cost;
    return {points * (half + (length % 8 == 0 ? 0 : half / 2)), 3.5 * points};
  }
  const bool paired = fused && length == axis.size;
  const double extension = static_cast<double>(length) / static_cast<double>(axis.size);
  return {points * radices_for(length).cost * extension,
          points * extension * ((axis.periodic ? 0 : 1) + (paired ? 0 : 1))};
}

template <class T>
std::unique_ptr<const Transform<T>> plan_transform(const Tridiagonal& matrix, const SimdTarget& target,
                                                   Planning planning) {
  if (has_fast_transform(matrix)) return plan_fast_transform<T>(*matrix.uniform, target, planning);
  return std::make_unique<DenseTransform<T>>(matrix, target);
}

template std::unique_ptr<const Transform<double>> plan_transform(const Tridiagonal&, const SimdTarget&, Planning);
template std::unique_ptr<const Transform<float>> plan_transform(const Tridiagonal&, const SimdTarget&, Planning);

}  // namespace poisson3d::detail
