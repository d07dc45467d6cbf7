// Compiled once for each Highway target, hence the toggled guard.
#if defined(POISSON3D_TRANSFORM_UNTANGLING_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef POISSON3D_TRANSFORM_UNTANGLING_INL
#undef POISSON3D_TRANSFORM_UNTANGLING_INL
#else
#define POISSON3D_TRANSFORM_UNTANGLING_INL
#endif

#include "simd/chunk-inl.hpp"
#include "transform/kernels.hpp"

HWY_BEFORE_NAMESPACE();
namespace poisson3d::detail::HWY_NAMESPACE {

/// Replaces two opposite frequencies by their modes.
template <class T, int N>
HWY_INLINE void untangle_pair(const Untangling<T>& factors, Pack<T, N>& one, Pack<T, N>& other) {
  const auto sum = one + other;
  const auto turned = swap_parts(one - other) * imaginary(T{1});
  one = multiply_add(sum, Vector<T>::all(factors.real[0]), turned * Vector<T>::all(factors.imaginary[0]));
  other = multiply_add(sum, Vector<T>::all(factors.real[1]), turned * Vector<T>::all(factors.imaginary[1]));
}

/// The transpose.
template <class T, int N>
HWY_INLINE void tangle_pair(const Untangling<T>& factors, Pack<T, N>& one, Pack<T, N>& other) {
  const auto straight = multiply_add(one, Vector<T>::all(factors.real[0]), other * Vector<T>::all(factors.real[1]));
  const auto turned =
      swap_parts(multiply_add(one, Vector<T>::all(factors.imaginary[0]), other * Vector<T>::all(factors.imaginary[1])));
  one = multiply_add(turned, imaginary(T{1}), straight);
  other = multiply_add(turned, imaginary(T{-1}), straight);
}

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
