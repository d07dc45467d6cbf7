#pragma once

#include <array>

#include "kernels/simd/prefetches.hpp"
#include "kernels/simd/targets.hpp"
#include "kernels/sweep/line_matrix.hpp"

// The one kernel of cyclic reduction. Up to five lines go in and four come out. Each term mixes the sources into a
// right side, solves one line system with its own shift s, and adds the solution to the targets:
//
//   target[j] = sum over terms of out[j] (K + t diag(weight) + s)^-1 sum over i of in[i] source[i]
//
// For example, a block of three lines passes its effect up with three sources, three terms and two targets.
namespace poisson3d::detail {

constexpr int max_sources = 5;
constexpr int max_targets = 4;

/// Where a term's numbers stand: the shift, then a weight for each source and for each target.
constexpr Index term_sources = 1;
constexpr Index term_targets = term_sources + max_sources;
constexpr Index term_size = term_targets + max_targets;

/// The kinds of sum, each with a kernel of its own.
enum class SumShape {
  /// Any weights, on at most so many sources and targets.
  lone_line,  ///< 1 and 1
  up,         ///< 3 and 2
  down,       ///< 5 and 3
  ring_top,   ///< 4 and 4
  /// A uniform block in four equal parts, whose weights need fewer products. Its terms come in threes, with the weights
  /// (r, 1, r), (1, 0, -1) and (-r, 1, -r) on the separators, where r^2 = 1/2. As targets those are multiplied by one
  /// common factor. The second term has opposite weights on the two bounding lines, and the others have equal ones.
  quartered_up,
  quartered_down,
  /// A whole ring in four equal parts. The weights on its separators are (1, s, 1, s), (1, 0, -1, 0) and (0, 1, 0, -1),
  /// where s is 1 or -1. As targets those are multiplied by a factor for each term.
  quartered_ring,
};

constexpr SumShape shape_of(int sources, int targets, bool quartered) {
  if (quartered && sources == 4) return SumShape::quartered_ring;
  if (quartered) return sources == 3 ? SumShape::quartered_up : SumShape::quartered_down;
  if (sources == 1 && targets == 1) return SumShape::lone_line;
  if (sources <= 3 && targets <= 2) return SumShape::up;
  return targets <= 3 ? SumShape::down : SumShape::ring_top;
}

/// Sums with the same shifts have the same pivots, so the first may save them for the others.
enum class PivotUse { discard, save, reuse };

template <class T>
struct TermSum {
  SumShape shape;
  std::array<const T*, max_sources> sources;
  std::array<T*, max_targets> targets;
  int source_count;
  int target_count;
  /// Adds to the targets, which then must not be sources.
  bool accumulate;
  /// term_size numbers for each term.
  const T* terms;
  Index term_count;
  /// Each of a term's numbers is a whole entry, so that every lane has terms of its own.
  bool per_lane;
  /// An entry of t.
  const T* modes;
  /// The two halves of `modes` are equal, as for the cosines and sines of a periodic axis, and share their pivots.
  bool equal_halves;
  /// term_sum_lines(term_count) lines, with one entry more each.
  T* work;
  PivotUse pivot_use;
  /// Where they are saved: shared_pivot_lines() such lines.
  T* shared_pivots;
};

/// The most terms that a kernel takes at once.
constexpr int largest_group = 6;

constexpr Index term_sum_lines(Index term_count) { return term_count > 1 ? 2 * largest_group + max_targets : 4; }

constexpr Index shared_pivot_lines(Index term_count, bool ring) {
  return ring ? 4 * (3 * ceil_div(term_count, 3)) : 2 * (term_count <= 3 ? 3 : term_count + 2);
}

template <class T>
using TermSumKernel = void (*)(const LineMatrix<T>& matrix, const TermSum<T>& sum, Prefetches& ahead);

/// For lines with ends, and for rings. They are slow to compile, so each has a source file for each precision.
template <class T>
TermSumKernel<T> open_sum_kernel(const SimdTarget& target);
template <class T>
TermSumKernel<T> ring_sum_kernel(const SimdTarget& target);

}  // namespace poisson3d::detail
