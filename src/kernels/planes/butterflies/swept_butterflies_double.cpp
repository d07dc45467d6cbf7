#include "kernels/planes/butterflies/butterflies.hpp"

#define HWY_TARGET_INCLUDE "kernels/planes/butterflies/butterflies-inl.hpp"
#include <hwy/foreach_target.h>

#include HWY_TARGET_INCLUDE

POISSON3D_EXPORT_KERNELS_IN(KernelsOf, swept_butterflies, double);
