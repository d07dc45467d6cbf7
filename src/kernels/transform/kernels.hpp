#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "kernels/simd/targets.hpp"
#include "kernels/transform/dense_matrix.hpp"

// The steps before and after a complex Fourier transform that make a real transform of it. Each reads a batch and
// writes one. The transform of a + i b mixes the two real lines a and b, and to untangle is to part them again. On a
// periodic axis, with F and G the frequencies k and -k, the cosine's coefficient is F + G and the sine's i (F - G).
// Each has line a's value in its real part, and line b's in its imaginary part.
namespace poisson3d::detail {

/// How two modes come out of two opposite frequencies F and G: mode n is real[n] (F + G) + imaginary[n] i (F - G).
template <class T>
struct Untangling {
  std::array<T, 2> real;
  std::array<T, 2> imaginary;
};

/// The entries `from` of two opposite frequencies, and `to` of their modes. A frequency that is its own opposite, such
/// as 0, has the same entry twice.
template <class T>
struct Pair {
  std::array<std::int32_t, 2> from;
  std::array<std::int32_t, 2> to;
  Untangling<T> factors;
};

/// The entry (real[0] + i imaginary[0]) in[from[0]] + (real[1] + i imaginary[1]) in[from[1]].
template <class T>
struct Combination {
  std::array<std::int32_t, 2> from;
  std::array<T, 2> real;
  std::array<T, 2> imaginary;
};

template <class T>
struct TransformKernels {
  void (*multiply)(const Product<T>& product);
  void (*multiply_listed)(const Product<T>& product, const ListedRows& rows);
  /// One output entry for each combination.
  void (*combine)(std::span<const Combination<T>> rows, const T* in, T* out);
  /// `tangle` is the transpose, from `to` to `from`.
  void (*untangle)(std::span<const Pair<T>> pairs, const T* in, T* out);
  void (*tangle)(std::span<const Pair<T>> pairs, const T* in, T* out);
  /// Splits an odd number of entries into the part that is even about the middle one, followed by the odd part:
  /// (a, b, c) becomes ((a + c) / 2, b, (a - c) / 2). `unfold` is the inverse.
  void (*fold)(const T* in, T* out, Index size);
  void (*unfold)(const T* in, T* out, Index size);
};

template <class T>
TransformKernels<T> transform_kernels(const SimdTarget& target);

}  // namespace poisson3d::detail
