#include "kernels/transform/dense_transform.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "linalg/eigenpairs.hpp"
#include "support/entry.hpp"

namespace poisson3d::detail {

template <class T>
DenseTransform<T>::DenseTransform(const Tridiagonal& matrix, const TransformKernels<T>& kernels)
    : size_(matrix.size()), multiply_(kernels.multiply) {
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

template <class T>
void DenseTransform<T>::forward(const T* points, T* modes, T* work, Prefetches& /*ahead*/) const {
  std::copy_n(points, size_ * entry_width<T>, work);
  multiply_(to_modes_.times(work, modes));
}

template <class T>
void DenseTransform<T>::backward(const T* modes, T* points, T* work, Prefetches& /*ahead*/) const {
  std::copy_n(modes, size_ * entry_width<T>, work);
  multiply_(to_points_.times(work, points));
}

template <class T>
std::vector<double> DenseTransform<T>::means(std::span<const double> volume) const {
  std::vector<double> result(size_);
  for (Index k = 0; k < size_; ++k) {
    double mean = 0;
    for (Index i = 0; i < size_; ++i) mean += volume[i] * to_points_(i, k);
    result[k] = std::abs(mean) < 16 * std::numeric_limits<T>::epsilon() ? 0 : mean;
  }
  return result;
}

template class DenseTransform<double>;
template class DenseTransform<float>;

}  // namespace poisson3d::detail
