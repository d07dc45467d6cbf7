#include "kernels/reduction/kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/reduction/kernels.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

#include "kernels/reduction/band-inl.hpp"
#include "kernels/reduction/lanes-inl.hpp"
#include "kernels/reduction/sweep-inl.hpp"
#include "kernels/reduction/term_sum-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace poisson3d::detail::HWY_NAMESPACE {

template <class T>
ReductionKernels<T> reduction_table() {
  return {solve_bands<T>,
          sum_terms<T>,
          sweep_kernels<T, EntryGroup<T>>(),
          {sweep_kernels<T, PairedGroup<T>>(), sweep_kernels<T, TailGroup<T, true>>()},
          {sweep_kernels<T, TangledGroup<T>>(), sweep_kernels<T, TailGroup<T, false>>()},
          divide<T>,
          to_lanes<T>,
          from_lanes<T>};
}

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace poisson3d::detail {

template <class T>
ReductionKernels<T> reduction_kernels(const SimdTarget& target) {
  POISSON3D_RETURN_FOR_TARGET(target, reduction_table<T>);
}

template ReductionKernels<double> reduction_kernels(const SimdTarget&);
template ReductionKernels<float> reduction_kernels(const SimdTarget&);

}  // namespace poisson3d::detail
#endif
