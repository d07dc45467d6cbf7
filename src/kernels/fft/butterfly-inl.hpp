// Compiled once for each Highway target, hence the toggled guard.
#if defined(POISSON3D_FFT_BUTTERFLY_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef POISSON3D_FFT_BUTTERFLY_INL
#undef POISSON3D_FFT_BUTTERFLY_INL
#else
#define POISSON3D_FFT_BUTTERFLY_INL
#endif

#include <algorithm>
#include <array>
#include <numbers>

#include "kernels/fft/kernels.hpp"
#include "kernels/simd/chunk-inl.hpp"

// Fourier transforms of lengths 2 to 8 on values in the registers, and the products with twiddles between them.
HWY_BEFORE_NAMESPACE();
namespace poisson3d::detail::HWY_NAMESPACE {

template <class T>
struct LoadedTwiddle {
  Register<T> real;
  Strip<T> imaginary;

  static HWY_INLINE LoadedTwiddle of(const Twiddle<T>& factor) {
    return {Register<T>::all(factor.real), load_repeated(factor.imaginary.data())};
  }
};

/// The swap runs beside the first product, which shortens the chain of dependence.
template <class T, int N>
HWY_INLINE Pack<T, N> times(const Pack<T, N>& x, const LoadedTwiddle<T>& factor) {
  return multiply_add(swap_parts(x), factor.imaginary, x * factor.real);
}

template <class T, int N>
HWY_INLINE Pack<T, N> times(const Pack<T, N>& x, const Twiddle<T>& factor) {
  return times(x, LoadedTwiddle<T>::of(factor));
}

template <class T>
HWY_INLINE Strip<T> times(const Strip<T>& x, const SpreadTwiddle<T>& factor) {
  return multiply_add(swap_parts(x), Strip<T>::load(factor.imaginary.data()), x * Strip<T>::load(factor.real.data()));
}

/// Two opposite frequencies: forwards = even - i sine odd, and backwards = even + i sine odd.
template <class T, class Values>
HWY_INLINE void opposites(const Values& even, const Values& odd, T sine, Values& forwards, Values& backwards) {
  const Values swapped = swap_parts(odd);
  forwards = subtract_product(swapped, imaginary(sine), even);
  backwards = multiply_add(swapped, imaginary(sine), even);
}

/// x[q] = sum over p of exp(-2 pi i p q / Radix) x[p]
template <class T, int Radix>
HWY_INLINE void butterfly(Strip<T>* x) {
  const Strip<T> first = x[0];
  if constexpr (Radix == 2) {
    x[0] = first + x[1];
    x[1] = first - x[1];
  } else if constexpr (Radix == 3) {
    const auto sum = x[1] + x[2];
    x[0] = first + sum;
    opposites<T>(multiply_add(Register<T>::all(-0.5), sum, first), x[1] - x[2], std::numbers::sqrt3_v<T> / 2, x[1],
                 x[2]);
  } else if constexpr (Radix == 4) {
    const auto even_sum = first + x[2];
    const auto odd_sum = x[1] + x[3];
    opposites<T>(first - x[2], x[1] - x[3], 1, x[1], x[3]);
    x[0] = even_sum + odd_sum;
    x[2] = even_sum - odd_sum;
  } else if constexpr (Radix == 8) {
    // The odd outputs are cosine and sine sums of the differences, which makes the chains of dependence short.
    Strip<T> sums[4];
    Strip<T> differences[4];
    POISSON3D_UNROLL for (Index p = 0; p < 4; ++p) {
      sums[p] = x[p] + x[p + 4];
      differences[p] = x[p] - x[p + 4];
    }
    const auto root_half = Register<T>::all(std::numbers::sqrt2_v<T> / 2);
    const auto even = differences[1] - differences[3];
    const auto odd = differences[1] + differences[3];
    butterfly<T, 4>(sums);
    POISSON3D_UNROLL for (Index q = 0; q < 4; ++q) x[2 * q] = sums[q];
    opposites<T>(multiply_add(root_half, even, differences[0]), multiply_add(root_half, odd, differences[2]), 1, x[1],
                 x[7]);
    opposites<T>(subtract_product(root_half, even, differences[0]), subtract_product(root_half, odd, differences[2]), 1,
                 x[5], x[3]);
  } else if constexpr (Radix == 6) {
    // Factors with no common divisor need no twiddles (Good, 1958).
    constexpr int rest = Radix / 3;
    Strip<T> y[3][rest];
    POISSON3D_UNROLL for (int a = 0; a < 3; ++a) {
      POISSON3D_UNROLL for (int b = 0; b < rest; ++b) y[a][b] = x[(rest * a + 3 * b) % Radix];
      butterfly<T, rest>(y[a]);
    }
    POISSON3D_UNROLL for (int b = 0; b < rest; ++b) {
      Strip<T> z[3]{y[0][b], y[1][b], y[2][b]};
      butterfly<T, 3>(z);
      POISSON3D_UNROLL for (int q = b; q < Radix; q += rest) x[q] = z[q % 3];
    }
  } else if constexpr (Radix == 7) {
    constexpr std::array<double, 4> cosines{1, 0.62348980185873353, -0.22252093395631440, -0.90096886790241913};
    constexpr std::array<double, 4> sines{0, 0.78183148246802981, 0.97492791218182361, 0.43388373911755812};
    const Strip<T> sums[3]{x[1] + x[6], x[2] + x[5], x[3] + x[4]};
    const Strip<T> differences[3]{x[1] - x[6], x[2] - x[5], x[3] - x[4]};
    x[0] = (first + sums[0]) + (sums[1] + sums[2]);
    POISSON3D_UNROLL for (int q = 1; q <= 3; ++q) {
      Strip<T> even = first;
      Strip<T> odd = differences[0];
      POISSON3D_UNROLL for (int p = 1; p <= 3; ++p) {
        const int turn = p * q % 7;
        const int mirrored = std::min(turn, 7 - turn);
        const double ratio = (turn == mirrored ? 1 : -1) * sines[mirrored] / sines[q];
        even = multiply_add(Register<T>::all(static_cast<T>(cosines[mirrored])), sums[p - 1], even);
        if (p > 1) odd = multiply_add(Register<T>::all(static_cast<T>(ratio)), differences[p - 1], odd);
      }
      opposites<T>(even, odd, static_cast<T>(sines[q]), x[q], x[7 - q]);
    }
  } else {
    static_assert(Radix == 5);
    constexpr double inverse_phi = std::numbers::phi - 1;  // 2 cos 72 degrees, and sin 144 / sin 72
    constexpr auto sine = static_cast<T>(0.95105651629515357);
    const auto cosine = Register<T>::all(static_cast<T>(inverse_phi / 2));
    const auto second_cosine = Register<T>::all(static_cast<T>(-std::numbers::phi / 2));
    const auto ratio = Register<T>::all(static_cast<T>(inverse_phi));
    const auto outer_sum = x[1] + x[4];
    const auto inner_sum = x[2] + x[3];
    const auto outer = x[1] - x[4];
    const auto inner = x[2] - x[3];
    x[0] = first + outer_sum + inner_sum;
    opposites<T>(multiply_add(cosine, outer_sum, multiply_add(second_cosine, inner_sum, first)),
                 multiply_add(ratio, inner, outer), sine, x[1], x[4]);
    opposites<T>(multiply_add(second_cosine, outer_sum, multiply_add(cosine, inner_sum, first)), ratio * outer - inner,
                 sine, x[2], x[3]);
  }
}

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
