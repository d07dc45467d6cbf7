// Compiled once for each Highway target, hence the toggled guard.
#if defined(POISSON3D_TRANSFORM_TAIL_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef POISSON3D_TRANSFORM_TAIL_INL
#undef POISSON3D_TRANSFORM_TAIL_INL
#else
#define POISSON3D_TRANSFORM_TAIL_INL
#endif

#include <array>

#include "kernels/fft/butterfly-inl.hpp"
#include "kernels/transform/tails.hpp"

// The work of tails.hpp on values in the registers: eight strips of a batch go in, and four pairs of modes come out.
HWY_BEFORE_NAMESPACE();
namespace poisson3d::detail::HWY_NAMESPACE {

template <class T, bool SelfOpposite>
HWY_INLINE void twiddle_blocks(const Tail<T>& tail, Strip<T>* one, Strip<T>* other) {
  POISSON3D_UNROLL for (int p = 1; p < Tail<T>::radix; ++p) {
    const auto factor = LoadedTwiddle<T>::of(tail.twiddles[p - 1]);
    one[p] = times(one[p], factor);
    if constexpr (!SelfOpposite) other[p] = times_conjugate(other[p], factor);
  }
}

/// Calls pair(n, frequency, its opposite) for each pair of outputs of the two butterflies, but for the lone ones.
template <bool SelfOpposite, class Values, class Visit>
HWY_INLINE void for_opposites(Values* one, Values* other, const Visit& pair) {
  if constexpr (SelfOpposite) {
    pair(0, one[0], one[3]);
    pair(1, one[1], one[2]);
    pair(2, other[1], other[3]);
  } else {
    // Conjugate twiddles reverse the order of the outputs.
    pair(0, one[0], other[0]);
    pair(1, one[1], other[3]);
    pair(2, one[2], other[2]);
    pair(3, one[3], other[1]);
  }
}

/// Makes the last pass on one strip of a batch. x[2 q] and x[2 q + 1] become opposite frequencies.
template <class T, bool SelfOpposite>
HWY_INLINE void load_tail(const Tail<T>& tail, const T* strip, Strip<T>* x) {
  Strip<T> one[4];
  Strip<T> other[4];
  POISSON3D_UNROLL for (int p = 0; p < 4; ++p) {
    one[p] = load_once<T>(strip + tail.blocks[0] + p * entry_width<T>);
    other[p] = load_once<T>(strip + tail.blocks[1] + p * entry_width<T>);
  }
  twiddle_blocks<T, SelfOpposite>(tail, one, other);
  butterfly<T, 4>(one);
  butterfly<T, 4>(other);
  for_opposites<SelfOpposite>(one, other, [x](Index n, const Strip<T>& forwards, const Strip<T>& backwards) HWY_ATTR {
    x[2 * n] = forwards;
    x[2 * n + 1] = backwards;
  });
  if constexpr (SelfOpposite) opposites<T>(other[2], other[0], 1, x[6], x[7]);
}

/// The transpose of load_tail, except that the frequencies 0 and 2 L are halved. The second block is written last.
template <class T, bool SelfOpposite>
HWY_INLINE void store_tail(const Tail<T>& tail, const Strip<T>* x, T* strip) {
  const std::array<T*, 2> blocks{strip + tail.blocks[0], strip + tail.blocks[1]};
  Strip<T> one[4];
  Strip<T> other[4];
  for_opposites<SelfOpposite>(one, other, [x](Index n, Strip<T>& forwards, Strip<T>& backwards) HWY_ATTR {
    forwards = x[2 * n];
    backwards = x[2 * n + 1];
  });
  if constexpr (SelfOpposite) {
    other[2] = (x[6] + x[7]) * Register<T>::all(0.5);
    other[0] = swap_parts(x[6] - x[7]) * imaginary(T{-0.5});
  }
  butterfly<T, 4>(one);
  butterfly<T, 4>(other);
  twiddle_blocks<T, SelfOpposite>(tail, one, other);
  POISSON3D_UNROLL for (int p = 0; p < 4; ++p) one[p].store(blocks[0] + p * entry_width<T>);
  POISSON3D_UNROLL for (int p = 0; p < 4; ++p) other[p].store(blocks[1] + p * entry_width<T>);
}

template <class T>
HWY_INLINE void load_any_tail(const Tail<T>& tail, const T* strip, Strip<T>* x) {
  HWY_UNLIKELY(tail.self_opposite) ? load_tail<T, true>(tail, strip, x) : load_tail<T, false>(tail, strip, x);
}

template <class T>
HWY_INLINE void store_any_tail(const Tail<T>& tail, const Strip<T>* x, T* strip) {
  HWY_UNLIKELY(tail.self_opposite) ? store_tail<T, true>(tail, x, strip) : store_tail<T, false>(tail, x, strip);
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
  const auto norm = Register<T>::all(rotation.norm);
  const Strip<T> sum = subtract_product(tangent, other, one) * norm;
  const Strip<T> difference = swap_parts(multiply_add(tangent, one, other));
  one = subtract_product(difference, norm, sum);
  other = multiply_add(difference, norm, sum);
}

/// As separate_lines in untangling-inl.hpp, for the modes of a Rotation.
template <class T>
HWY_INLINE void separate_lines(const Rotation<T>& rotation, Strip<T>& one, Strip<T>& other) {
  const Strip<T> tangent = load_repeated(rotation.tangent.data());
  const Strip<T> even = subtract_product(one, imaginary(T{1}), other);
  const Strip<T> swapped = multiply_add(other, imaginary(T{1}), one);
  one = subtract_product(tangent, swap_parts(even), even);
  other = subtract_product(tangent, swapped, swap_parts(swapped));
}

template <class T>
HWY_INLINE void join_lines(const Rotation<T>& rotation, Strip<T>& one, Strip<T>& other) {
  const Strip<T> tangent = load_repeated(rotation.tangent.data());
  const auto norm = Register<T>::all(rotation.norm);
  const Strip<T> even = multiply_add(tangent, swap_parts(one), one) * norm;
  const Strip<T> swapped = subtract_product(tangent, other, swap_parts(other)) * norm;
  one = multiply_add(swapped, imaginary(T{1}), even);
  other = subtract_product(even, imaginary(T{1}), swapped);
}

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
