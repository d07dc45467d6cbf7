// Compiled once for each Highway target, hence the toggled guard.
#if defined(POISSON3D_TRANSFORM_UNTANGLING_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef POISSON3D_TRANSFORM_UNTANGLING_INL
#undef POISSON3D_TRANSFORM_UNTANGLING_INL
#else
#define POISSON3D_TRANSFORM_UNTANGLING_INL
#endif

#include "kernels/simd/chunk-inl.hpp"
#include "kernels/transform/kernels.hpp"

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

/// Replaces two opposite frequencies by their modes, of which the second has the wrong sign in every other lane. That
/// does no harm where each lane is solved by itself.
template <class T>
HWY_INLINE void rotate_pair(const Rotation<T>& rotation, Strip<T>& one, Strip<T>& other) {
  const Strip<T> tangent = load_repeated(rotation.tangent.data());
  const Strip<T> sum = one + other;
  const Strip<T> swapped = swap_parts(one - other);
  one = multiply_add(tangent, swapped, sum);
  other = subtract_product(tangent, sum, swapped);
}

/// The way back. It gives twice the frequencies, each in its opposite's place.
template <class T>
HWY_INLINE void rotate_pair_back(const Rotation<T>& rotation, Strip<T>& one, Strip<T>& other) {
  const Strip<T> tangent = load_repeated(rotation.tangent.data());
  const auto norm = Vector<T>::all(rotation.norm);
  const Strip<T> sum = subtract_product(tangent, other, one) * norm;
  const Strip<T> difference = swap_parts(multiply_add(tangent, one, other));
  one = subtract_product(difference, norm, sum);
  other = multiply_add(difference, norm, sum);
}

/// Replaces two opposite frequencies by the cosine F + G and the sine i (F - G), as one complex number for each of the
/// two lines that shared a transform. That is half of a transposition for nothing.
template <class T>
HWY_INLINE void separate_lines(Strip<T>& one, Strip<T>& other) {
  const Strip<T> swapped = multiply_add(other, imaginary(T{1}), one);
  one = subtract_product(one, imaginary(T{1}), other);
  other = swap_parts(swapped);
}

/// The same for the modes of a Rotation.
template <class T>
HWY_INLINE void separate_lines(const Rotation<T>& rotation, Strip<T>& one, Strip<T>& other) {
  const Strip<T> tangent = load_repeated(rotation.tangent.data());
  const Strip<T> even = subtract_product(one, imaginary(T{1}), other);
  const Strip<T> swapped = multiply_add(other, imaginary(T{1}), one);
  one = subtract_product(tangent, swap_parts(even), even);
  other = subtract_product(tangent, swapped, swap_parts(swapped));
}

/// The way back: cosine + i sine, and cosine - i sine.
template <class T>
HWY_INLINE void join_lines(Strip<T>& one, Strip<T>& other) {
  const Strip<T> swapped = swap_parts(other);
  other = subtract_product(one, imaginary(T{1}), swapped);
  one = multiply_add(swapped, imaginary(T{1}), one);
}

template <class T>
HWY_INLINE void join_lines(const Rotation<T>& rotation, Strip<T>& one, Strip<T>& other) {
  const Strip<T> tangent = load_repeated(rotation.tangent.data());
  const auto norm = Vector<T>::all(rotation.norm);
  const Strip<T> even = multiply_add(tangent, swap_parts(one), one) * norm;
  const Strip<T> swapped = subtract_product(tangent, other, swap_parts(other)) * norm;
  one = multiply_add(swapped, imaginary(T{1}), even);
  other = subtract_product(even, imaginary(T{1}), swapped);
}

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
