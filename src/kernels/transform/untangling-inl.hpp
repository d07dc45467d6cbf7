// Compiled once for each Highway target, hence the toggled guard.
#if defined(POISSON3D_TRANSFORM_UNTANGLING_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef POISSON3D_TRANSFORM_UNTANGLING_INL
#undef POISSON3D_TRANSFORM_UNTANGLING_INL
#else
#define POISSON3D_TRANSFORM_UNTANGLING_INL
#endif

#include "kernels/simd/chunk-inl.hpp"
#include "kernels/transform/kernels.hpp"

// Untangling on values in the registers, for the kernels that do it while they move or sweep a batch.
HWY_BEFORE_NAMESPACE();
namespace poisson3d::detail::HWY_NAMESPACE {

/// Replaces two opposite frequencies by their modes.
template <class T, int N>
HWY_INLINE void untangle_pair(const Untangling<T>& factors, Pack<T, N>& one, Pack<T, N>& other) {
  const auto sum = one + other;
  const auto turned = swap_parts(one - other) * imaginary(T{1});
  one = multiply_add(sum, Register<T>::all(factors.real[0]), turned * Register<T>::all(factors.imaginary[0]));
  other = multiply_add(sum, Register<T>::all(factors.real[1]), turned * Register<T>::all(factors.imaginary[1]));
}

/// The transpose.
template <class T, int N>
HWY_INLINE void tangle_pair(const Untangling<T>& factors, Pack<T, N>& one, Pack<T, N>& other) {
  const auto straight = multiply_add(one, Register<T>::all(factors.real[0]), other * Register<T>::all(factors.real[1]));
  const auto turned = swap_parts(
      multiply_add(one, Register<T>::all(factors.imaginary[0]), other * Register<T>::all(factors.imaginary[1])));
  one = multiply_add(turned, imaginary(T{1}), straight);
  other = multiply_add(turned, imaginary(T{-1}), straight);
}

/// Replaces two opposite frequencies by the cosine F + G and the sine i (F - G), as one complex number for each of the
/// two lines that shared a transform. That also does the first round of the transposition into a tile.
template <class T>
HWY_INLINE void separate_lines(Strip<T>& one, Strip<T>& other) {
  const Strip<T> swapped = multiply_add(other, imaginary(T{1}), one);
  one = subtract_product(one, imaginary(T{1}), other);
  other = swap_parts(swapped);
}

/// The way back: cosine + i sine, and cosine - i sine.
template <class T>
HWY_INLINE void join_lines(Strip<T>& one, Strip<T>& other) {
  const Strip<T> swapped = swap_parts(other);
  other = subtract_product(one, imaginary(T{1}), swapped);
  one = multiply_add(swapped, imaginary(T{1}), one);
}

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
