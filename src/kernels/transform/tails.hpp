#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "kernels/fft/batch_fft.hpp"
#include "kernels/fft/radices.hpp"
#include "kernels/transform/kernels.hpp"

// A kernel that reads a batch just after its Fourier transform can make the last pass itself, which spares the batch
// one trip through the cache. With the length 4 L, block k of that pass gives the frequencies k + L q, for q from 0 to
// 3, and block L - k gives their opposites. A tail is those two blocks. For the length 24:
//
//   blocks 1 and 5:   1, 7, 13, 19   and   23, 17, 11, 5
//   blocks 2 and 4:   2, 8, 14, 20   and   22, 16, 10, 4
//   blocks 3 and 0:   3, 9, 15, 21   and   0, 6, 12, 18      each of these holds its own opposites
namespace poisson3d::detail {

/// An Untangling up to a factor for each mode, which takes half the products. With c = F + G and s = i (F - G), the
/// modes are c + t s and s - t c. The way back turns them the other way, and multiplies by 1 / (1 + t^2).
template <class T>
struct Rotation {
  /// -t and t in turn.
  std::array<T, 16 / sizeof(T)> tangent;
  T norm;

  explicit Rotation(T t) : tangent(Twiddle<T>({0, t}).imaginary), norm(static_cast<T>(1 / (1 + 1.0 * t * t))) {}
};

template <class T>
struct Tail {
  static constexpr int radix = tail_radix;
  static constexpr int entries = 2 * radix;

  /// Where the two blocks start in a batch, in values.
  std::array<std::int32_t, 2> blocks;
  /// Those of block k. The other's are their conjugates.
  std::array<Twiddle<T>, radix - 1> twiddles;
  /// Whether the blocks are L / 2 and 0. The frequencies U = 2 L and V = 0 have no opposite. They come last, as the
  /// made-up opposites U - i V and U + i V.
  bool self_opposite;
};

/// The last pass of a Fourier transform and the untangling of its frequencies, tail by tail. Going there and back
/// through all the passes multiplies a line by twice its length.
template <class T>
struct Tails {
  std::vector<Tail<T>> passes;
  /// For each mode, its entry after the whole transform.
  std::vector<std::int32_t> entries;
  /// For each pair of modes.
  std::vector<Rotation<T>> rotations;

  [[nodiscard]] bool empty() const { return passes.empty(); }
};

/// Blocks k and L - k. For k = 0 or L / 2 that is one block twice.
template <class T>
Tail<T> tail_of(const BatchFft<T>& fft, Index k);

/// `to_modes` must untangle in place. The result is empty unless has_tails(length), and each Pair joins k and -k.
template <class T>
Tails<T> tails_of(const BatchFft<T>& fft, const std::vector<Pair<T>>& to_modes);

}  // namespace poisson3d::detail
