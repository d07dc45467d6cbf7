#pragma once

#include "kernels/transform/transform.hpp"

namespace poisson3d::detail {

/// The transform of any operator that weights make symmetric, as a matrix product.
template <class T>
class DenseTransform final : public Transform<T> {
 public:
  DenseTransform(const Tridiagonal& matrix, const TransformKernels<T>& kernels);

  void forward(const T* points, T* modes, T* work, Prefetches& ahead) const override;
  void backward(const T* modes, T* points, T* work, Prefetches& ahead) const override;
  [[nodiscard]] Index work_entries() const override { return size_; }
  [[nodiscard]] std::vector<double> means(std::span<const double> volume) const override;

 private:
  Index size_;
  void (*multiply_)(const Product<T>& product);
  DenseMatrix<T> to_modes_;
  /// Its columns are the eigenvectors.
  DenseMatrix<T> to_points_;
};

}  // namespace poisson3d::detail
