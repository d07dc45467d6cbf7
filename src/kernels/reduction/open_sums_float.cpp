#include "kernels/reduction/term_sum.hpp"

#define HWY_TARGET_INCLUDE "kernels/reduction/term_sum-inl.hpp"
#include <hwy/foreach_target.h>

#include HWY_TARGET_INCLUDE

POISSON3D_EXPORT_KERNELS_IN(TermSumKernel, open_sum_kernel, float);
