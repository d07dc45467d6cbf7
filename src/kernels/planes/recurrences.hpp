#pragma once

#include <array>
#include <cstdint>

#include "kernels/planes/lookahead.hpp"
#include "kernels/simd/targets.hpp"

// The line solves of a plane's modes, a level at a time. Each value is a mode with the eigenvalue mu, and obeys
//
//   lower (u - u below) + upper (u - u above) + (excess + mu) u = b
namespace poisson3d::detail {

constexpr Index most_blocks_at_once = 16;

/// One level's step for some neighbouring blocks, which lie alike in every array.
///
///   up:    y = pivot (b + coupling neighbour)          `neighbour` is y of the level below
///   down:  u = y + coupling pivot neighbour            `neighbour` is u of the level above, and becomes this u
template <class T>
struct SweepStep {
  T* y;
  T* neighbour;
  T coupling;
  /// Where each entry's pivots are among its block's, in values.
  const std::int32_t* slots;
  std::array<const T*, most_blocks_at_once> pivots;
};

template <class T>
struct Recurrences {
  /// With e = mu + excess + lower ratio: pivot = 1 / (e + upper), and then ratio = e pivot. No step subtracts, so a
  /// tiny mu keeps its digits.
  void (*factorise)(Index entries, const T* mu, T excess, T lower, T upper, const T* ratios, T* next_ratios, T* pivots);
  /// The step up from the b in `values`, and the step down to a u there. The block starts at `offset` in every array.
  std::array<void (*)(const SweepStep<T>& step, Index block, Index offset, Index entries, T* values), 2> sweep;
};

template <class T>
Recurrences<T> recurrences(const SimdTarget& target);

}  // namespace poisson3d::detail
