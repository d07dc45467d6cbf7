#pragma once

// Without IEEE arithmetic, the compiler deletes the tests for NaN and the error terms of exact sums.
// cmake/BuildSettings.cmake turns it back on, and this stops a build that has escaped that. Intel's default model shows
// only in that errno is not set.
#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__) || \
    defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__) ||                     \
    (defined(__INTEL_LLVM_COMPILER) && defined(__NO_MATH_ERRNO__))
#error "poisson3d needs IEEE arithmetic: put -fno-fast-math after -ffast-math, -Ofast and their like"
#endif
