#include "kernels/transform/kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/transform/kernels.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

#include "kernels/transform/batches-inl.hpp"
#include "kernels/transform/filter-inl.hpp"
#include "kernels/transform/passes-inl.hpp"
#include "kernels/transform/product-inl.hpp"
#include "kernels/transform/sparse-inl.hpp"
#include "kernels/transform/tiles-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace poisson3d::detail::HWY_NAMESPACE {

template <class T>
TransformKernels<T> transform_table() {
  return {multiply_panels<T>,
          gather<T>,
          scatter<T>,
          stream<T>,
          to_tiles<T>,
          from_tiles<T>,
          combine<T>,
          permute<T>,
          untangle<T, false>,
          untangle<T, true>,
          fold<T, false>,
          fold<T, true>,
          run_butterflies<T, false>,
          run_butterflies<T, true>,
          run_filter<T>};
}

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace poisson3d::detail {

template <class T>
TransformKernels<T> transform_kernels(const SimdTarget& target) {
  POISSON3D_RETURN_FOR_TARGET(target, transform_table<T>);
}

template TransformKernels<double> transform_kernels(const SimdTarget&);
template TransformKernels<float> transform_kernels(const SimdTarget&);

}  // namespace poisson3d::detail
#endif
