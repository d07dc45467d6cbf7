#pragma once

#include <cstdint>
#include <vector>

#include "kernels/transform/batch_fft.hpp"

namespace poisson3d::detail {

/// The last pass of a Fourier transform and the untangling of its frequencies, in the order of the Tails.
/// There and back, they and the other passes multiply a line by twice its length.
template <class T>
struct Tails {
  std::vector<Tail<T>> passes;
  /// For each mode, its entry after the whole transform.
  std::vector<std::int32_t> entries;
  /// For each pair of modes.
  std::vector<Rotation<T>> rotations;

  [[nodiscard]] bool empty() const { return passes.empty(); }
};

/// Block k and its opposite, which may be the same.
template <class T>
Tail<T> tail_of(const BatchFft<T>& fft, Index k);

/// The Pairs must untangle in place. The result is empty unless the transform has tails and they join opposites.
template <class T>
Tails<T> tails_of(const BatchFft<T>& fft, const std::vector<Pair<T>>& to_modes);

}  // namespace poisson3d::detail
