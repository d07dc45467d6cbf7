#pragma once

#include <array>
#include <complex>
#include <cstdint>
#include <span>

#include "kernels/simd/prefetches.hpp"
#include "kernels/simd/targets.hpp"

// The passes of a complex Fourier transform, on a batch. A batch is `length` entries in a row, with one real line in
// each lane. Two neighbouring lanes are taken as one complex line, so entry i of lines a, b, c, d, ... holds
//
//   [ a[i] b[i] c[i] d[i] ... ]   as   a[i] + i b[i],  c[i] + i d[i],  ...
namespace poisson3d::detail {

/// A complex factor, laid out so that two loads spread it over a vector.
template <class T>
struct Twiddle {
  /// Minus the imaginary part and the imaginary part, in turn.
  std::array<T, 16 / sizeof(T)> imaginary;
  T real;

  explicit Twiddle(std::complex<double> value) : imaginary{}, real(static_cast<T>(value.real())) {
    for (std::size_t i = 0; i < imaginary.size(); ++i) {
      imaginary[i] = static_cast<T>(i % 2 == 0 ? -value.imag() : value.imag());
    }
  }
};

/// The same as two whole vectors of AVX2, whose few registers cannot hold the twiddles of radix 8.
template <class T>
struct alignas(entry_bytes) SpreadTwiddle {
  std::array<T, entry_width<T> / 2> imaginary;
  std::array<T, entry_width<T> / 2> real;

  explicit SpreadTwiddle(const Twiddle<T>& value) : imaginary{}, real{} {
    for (std::size_t i = 0; i < imaginary.size(); ++i) imaginary[i] = value.imaginary[i % 2];
    real.fill(value.real);
  }
};

/// The entry scale in[from].
template <class T>
struct Move {
  std::int32_t from;
  T scale;
};

/// The SpreadTwiddles of more blocks than this would crowd a batch out of the first-level cache.
constexpr Index most_spread_blocks = 16;

constexpr int largest_radix = 127;

/// Butterflies on blocks of `radix` rows, each of `row` entries. With t the block's twiddles, and t[0] = 1 left out:
///
///   out[q] = sum over p of exp(-2 pi i p q / radix) t[p] in[p]
template <class T>
struct Butterflies {
  /// 2, 4, 6, 8 or an odd number.
  int radix;
  Index blocks;
  Index row;
  const Twiddle<T>* twiddles;
  /// A second copy of the twiddles, in passes of radix 8 with few blocks. Otherwise null.
  const SpreadTwiddle<T>* spread_twiddles;
  /// For an odd radix above 7: cos and sin of 2 pi p q / radix, for p and q from 1 to radix / 2.
  const T* circle;
};

/// Multiplies rows of frequencies, each by its factor.
template <class T>
struct Filter {
  const Twiddle<T>* factors;
  /// If not null, the first row is frequency 0. This row is then added to it after the factor, and `total` gets the
  /// sum of the two before the factor.
  const T* offset;
  T* total;
};

template <class T>
struct FftKernels {
  /// `split` makes a pass, and `merge` its transpose. `in` may be `out`.
  void (*split)(const Butterflies<T>& pass, const T* in, T* out, Prefetches& ahead);
  void (*merge)(const Butterflies<T>& pass, const T* in, T* out, Prefetches& ahead);
  /// The middle of a convolution: the last `split`, the filter, and the first `merge`.
  void (*filter)(const Butterflies<T>& pass, const Filter<T>& filter, T* rows, Prefetches& ahead);
  /// One output entry for each Move.
  void (*permute)(std::span<const Move<T>> rows, const T* in, T* out);
};

template <class T>
FftKernels<T> fft_kernels(const SimdTarget& target);

}  // namespace poisson3d::detail
