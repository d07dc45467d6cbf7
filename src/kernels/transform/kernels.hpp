#pragma once

#include <array>
#include <complex>
#include <cstdint>
#include <span>

#include "kernels/simd/prefetches.hpp"
#include "kernels/simd/targets.hpp"
#include "kernels/transform/dense_matrix.hpp"
#include "poisson3d/box.hpp"

// A batch is `length` entries in a row. Each lane holds one line of the field, and FFTW takes two neighbouring lanes
// as one complex line.
namespace poisson3d::detail {

/// Up to entry_width lines of an array. Point i of line j is at data[i * point_stride + j * line_stride].
template <class T>
struct StridedLines {
  T* data;
  Index length;
  Index count;
  Index point_stride;
  Index line_stride;
  /// The entry of the batch for each point, up to a whole number of squares. If null, they are in the points' order.
  const std::int32_t* entries = nullptr;
};

/// How two modes come out of two opposite frequencies F and G: mode n is real[n] (F + G) + imaginary[n] i (F - G).
template <class T>
struct Untangling {
  std::array<T, 2> real;
  std::array<T, 2> imaginary;
};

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

/// An Untangling up to a factor for each mode, which takes half the products. With c = F + G and s = i (F - G), the
/// modes are c + t s and s - t c. The way back turns them the other way, and multiplies by 1 / (1 + t^2).
template <class T>
struct Rotation {
  /// -t and t in turn.
  std::array<T, 16 / sizeof(T)> tangent;
  T norm;

  explicit Rotation(T t) : tangent(Twiddle<T>({0, t}).imaginary), norm(static_cast<T>(1 / (1 + 1.0 * t * t))) {}
};

/// Two blocks of a Fourier transform's last pass, of radix 4, for a kernel that makes that pass on its way.
/// With the length 4 L, block k gives the frequencies k + L q and block L - k their opposites.
template <class T>
struct Tail {
  static constexpr int radix = 4;
  static constexpr int entries = 2 * radix;

  /// Where they start in a batch, in values.
  std::array<std::int32_t, 2> blocks;
  /// Those of block k. The other's are their conjugates.
  std::array<Twiddle<T>, radix - 1> twiddles;
  /// The blocks are L / 2 and 0 instead, each of which holds its own opposites. The lone frequencies U = 2 L and V = 0
  /// come last, as if they were the opposites U - i V and U + i V.
  bool self_opposite;
};

/// Where a rank keeps a tile: entry (r, l) is at data + r * strides[0] + l * strides[1].
template <class T>
struct TileAddress {
  T* data;
  std::array<Index, 2> strides;
  /// Its lanes pair up as two modes, which the batch holds as two opposite frequencies. See TileRun.
  bool paired = false;

  [[nodiscard]] T* entry(const std::array<Index, 2>& at) const {
    return data + at[0] * strides[0] + at[1] * strides[1];
  }
};

/// The `count` entries of each tile that start at (r, l) = `at` and follow each other along direction `along`.
template <class T>
struct TileRun {
  std::span<const TileAddress<T>> tiles;
  /// The entry of the batch for each lane of each tile.
  const std::int32_t* rows;
  std::array<Index, 2> at;
  int along;
  Index count;
  /// Whether the tiles are too large for the caches, and so are written past them.
  bool stream;
  /// Partners are lanes j and j + entry_width / 2, and otherwise neighbours.
  bool pairs_in_halves = false;
  /// How each pair of lanes of each tile comes out of its frequencies F and G. Null stands for a cosine and a sine,
  /// which are F + G and i (F - G); on the way back, those modes m and n become m + i n and m - i n.
  const Untangling<T>* untanglings = nullptr;
  /// If not null, the batch lacks its last pass, and these give the pairs of every tile in turn, in place of `rows`.
  const Tail<T>* tails = nullptr;
  /// With `tails`, these stand for the `untanglings`.
  const Rotation<T>* rotations = nullptr;
};

/// The entry (real[0] + i imaginary[0]) in[from[0]] + (real[1] + i imaginary[1]) in[from[1]].
template <class T>
struct Combination {
  std::array<std::int32_t, 2> from;
  std::array<T, 2> real;
  std::array<T, 2> imaginary;
};

/// The entry scale in[from].
template <class T>
struct Move {
  std::int32_t from;
  T scale;
};

/// The entries of two opposite frequencies, and of their modes. A lone frequency is a pair of equals.
template <class T>
struct Pair {
  std::array<std::int32_t, 2> from;
  std::array<std::int32_t, 2> to;
  Untangling<T> factors;
};

/// Those of more blocks would crowd a batch out of the first-level cache.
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
  /// The same for radix 8, or null.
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

/// The `line_scale` of a gather that only copies.
template <class T>
constexpr auto entry_of_ones = [] {
  std::array<T, entry_width<T>> ones{};
  ones.fill(1);
  return ones;
}();

template <class T>
struct TransformKernels {
  void (*multiply)(const Product<T>& product);
  /// batch[i][j] = point_scale[i] line_scale[j] lines(i, j), and 0 in the lanes past the last line. A null
  /// `point_scale` stands for ones.
  void (*gather)(const StridedLines<const T>& lines, const T* point_scale, const T* line_scale, T* batch,
                 Prefetches& ahead);
  void (*scatter)(const T* batch, const StridedLines<T>& lines, Prefetches& ahead);
  /// The same past the caches, for lines whose points are adjacent. It reads the batch up to a whole number of
  /// squares, and `work` holds as much.
  void (*stream)(const T* batch, const StridedLines<T>& lines, T* work, Prefetches& ahead);
  /// An entry of a batch becomes one lane of a tile, and back.
  void (*to_tiles)(const T* batch, const TileRun<T>& run, Prefetches& ahead);
  void (*from_tiles)(const TileRun<T>& run, T* batch, Prefetches& ahead);
  /// One output entry for each combination.
  void (*combine)(std::span<const Combination<T>> rows, const T* in, T* out);
  void (*permute)(std::span<const Move<T>> rows, const T* in, T* out);
  /// `tangle` is the transpose, from `to` to `from`.
  void (*untangle)(std::span<const Pair<T>> pairs, const T* in, T* out);
  void (*tangle)(std::span<const Pair<T>> pairs, const T* in, T* out);
  /// The part of an odd number of entries that is even about the middle one, and then the odd part; and back.
  void (*fold)(const T* in, T* out, Index size);
  void (*unfold)(const T* in, T* out, Index size);
  /// `merge` is the transpose of `split`. `in` may be `out`.
  void (*split)(const Butterflies<T>& pass, const T* in, T* out, Prefetches& ahead);
  void (*merge)(const Butterflies<T>& pass, const T* in, T* out, Prefetches& ahead);
  /// A transform's last `split`, the filter, and `merge`.
  void (*filter)(const Butterflies<T>& pass, const Filter<T>& filter, T* rows, Prefetches& ahead);
};

template <class T>
TransformKernels<T> transform_kernels(const SimdTarget& target);

}  // namespace poisson3d::detail
