#pragma once

// Include this before any Highway header.
// Kernels keep vectors in arrays, which the scalable instruction sets do not allow. The others add nothing. A lower
// bit is a later target, and x86 has the first 15, so this also disables those that Highway adds after AVX-512 and
// NEON.
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | (HWY_AVX3 - 1) | (HWY_NEON - (1LL << 15)) | HWY_RVV)

#include <cstdint>
#include <string>

namespace poisson3d::detail {

/// An instruction set that this build and this processor share.
struct SimdTarget {
  std::int64_t highway_bit = 0;
  std::string name;
};

/// The target of that name, in any case of letters, or the best one for an empty name.
SimdTarget choose_simd_target(const std::string& name);

}  // namespace poisson3d::detail

/// In a function with a `SimdTarget target`: returns what that target's version of `function` does.
#define POISSON3D_RETURN_FOR_TARGET(target, function)                                              \
  POISSON3D_TRY_TARGET(target, HWY_AVX3, HWY_CHOOSE_AVX3(function), HWY_STATIC_DISPATCH(function)) \
  POISSON3D_TRY_TARGET(target, HWY_AVX2, HWY_CHOOSE_AVX2(function), HWY_STATIC_DISPATCH(function)) \
  POISSON3D_TRY_TARGET(target, HWY_SSE4, HWY_CHOOSE_SSE4(function), HWY_STATIC_DISPATCH(function)) \
  return HWY_STATIC_DISPATCH(function)()

#define POISSON3D_TRY_TARGET(target, bit, pointer, model) \
  if (decltype(&(model)) version = (pointer); (target).highway_bit == (bit) && version) return version();

// NOLINTBEGIN(bugprone-macro-parentheses)
/// At global scope: defines `Table<T> name<T>(const SimdTarget&)` as that target's `name<T>()`, for T = `real`.
#define POISSON3D_EXPORT_KERNELS_IN(Table, name, real)                            \
  template <class T>                                                              \
  poisson3d::detail::Table<T> poisson3d::detail::name(const SimdTarget& target) { \
    POISSON3D_RETURN_FOR_TARGET(target, name<T>);                                 \
  }                                                                               \
  template poisson3d::detail::Table<real> poisson3d::detail::name<real>(const SimdTarget&)

/// For both precisions.
#define POISSON3D_EXPORT_KERNELS(Table, name)       \
  POISSON3D_EXPORT_KERNELS_IN(Table, name, double); \
  template poisson3d::detail::Table<float> poisson3d::detail::name<float>(const SimdTarget&)
// NOLINTEND(bugprone-macro-parentheses)
