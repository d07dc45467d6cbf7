#pragma once

#include <array>
#include <span>

#include "kernels/simd/targets.hpp"
#include "support/entry.hpp"

// The line solves of substructuring, a *quad* at a time: four entries of a block, through all the levels. Each value is
// a mode (i, j), with i in the entry and j in the lane, and obeys
//
//   lower (u - u below) + upper (u - u above) + (excess + mu) u = b
//
// The pivots are found on the way, since reading them would cost as much. Along both directions the modes are even and
// odd in turn, and each parity meets the seams through a *channel* of its own. With w the modes' weights:
//
//   b(i, j) = w(i) source_0(parity of i, j) + w(j) source_1(i, parity of j)
//   sum_0(parity, j) += w(i) u(i, j)        sum_1(i, parity) += w(j) u(i, j)        over the modes of that parity
namespace poisson3d::detail {

constexpr Index quad_entries = 4;

enum SeamPass {
  /// b is the field, which becomes u. It gives the sums.
  of_box,
  /// b comes from the sources, and u gives the sums.
  of_class,
  /// b comes from the sources, and u is added to the field.
  of_seams,
};

/// A weight for each entry, and one for each lane.
template <class T>
struct QuadWeights {
  const T* entries;
  const T* lanes;
};

template <class T>
struct Quad {
  Index levels;
  const T* lower;
  const T* upper;
  const T* excess;
  /// The next three are in planes that have a row for each entry, `pitch` apart.
  Index pitch;
  const T* mu;
  /// For the first and the last level, if that is open, and otherwise null. The box is closed there with a Dirichlet
  /// end of this coupling. `of_seams` adds the values to b. `of_class` adds the leak to mu and (coupling - leak) values
  /// to b, and leaves (coupling - leak) (values + u).
  std::array<T*, 2> end_values;
  std::array<const T*, 2> leaks;
  std::array<T, 2> couplings;

  /// The entries at the first level, those to fetch for later, and the distance to the next level.
  std::array<T*, quad_entries> field;
  std::array<const T*, quad_entries> wanted;
  Index level_gap;

  /// For each direction, at the first level; null if it has no seams. The next level is an entry further on. Direction
  /// 0 has an entry for each channel, `channel_gap` apart. Direction 1 has both channels of each entry side by side.
  std::array<const T*, 2> sources;
  std::array<T*, 2> sums;
  Index channel_gap;
  QuadWeights<T> weights;

  /// Null unless `of_box` is to take means[level] of_one(i) of_one(j) from b, and add to_mean(i) u to `mean_sums`. Odd
  /// modes have no part in either.
  const T* means;
  QuadWeights<T> of_one;
  const T* to_mean;
  T* mean_sums;

  /// Three times the quad, for every level.
  T* scratch;
};

template <class T>
struct QuadKernels {
  /// For a line that ends and for a ring, by SeamPass.
  std::array<std::array<void (*)(const Quad<T>& quad), 3>, 2> sweep;
  /// The sum over a block's entries at `places` and its lanes, with those weights.
  double (*weighted_sum)(const T* block, std::span<const Index> places, QuadWeights<T> weights);
};

template <class T>
QuadKernels<T> quad_kernels(const SimdTarget& target);

}  // namespace poisson3d::detail
