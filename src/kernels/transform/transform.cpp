#include "kernels/transform/transform.hpp"

#include "kernels/transform/dense_transform.hpp"
#include "kernels/transform/factorisation.hpp"
#include "kernels/transform/fast_transform.hpp"

namespace poisson3d::detail {

bool has_fast_transform(const Tridiagonal& matrix) { return matrix.uniform && has_fast_transform(*matrix.uniform); }

template <class T>
std::unique_ptr<const Transform<T>> plan_transform(const Tridiagonal& matrix, const TransformKernels<T>& kernels,
                                                   const TransformOptions& options) {
  if (has_fast_transform(matrix)) return plan_fast_transform(*matrix.uniform, kernels, options);
  return std::make_unique<DenseTransform<T>>(matrix, kernels);
}

template std::unique_ptr<const Transform<double>> plan_transform(const Tridiagonal&, const TransformKernels<double>&,
                                                                 const TransformOptions&);
template std::unique_ptr<const Transform<float>> plan_transform(const Tridiagonal&, const TransformKernels<float>&,
                                                                const TransformOptions&);

}  // namespace poisson3d::detail
