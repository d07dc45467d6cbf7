#include "kernels/planes/butterflies/butterflies.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/planes/butterflies/swept_butterflies_float.cpp"
#include <hwy/foreach_target.h>

#include "kernels/planes/butterflies/butterflies-inl.hpp"

#if HWY_ONCE
POISSON3D_EXPORT_KERNELS_IN(KernelsOf, swept_butterflies, float);
#endif
