#pragma once

#include <array>
#include <cstdint>

#include "kernels/reduction/band.hpp"
#include "kernels/simd/prefetches.hpp"
#include "kernels/simd/targets.hpp"
#include "kernels/transform/kernels.hpp"
#include "poisson3d/box.hpp"
#include "support/entry.hpp"

// These kernels solve (K + t diag(weight) + s) x = b along lines of entries, without pivoting. K is minus a diagonally
// dominant Tridiagonal, t is the eigenvalue of a lane's mode, and s is a shift from the reduction axis.
//
// With g the part of a pivot that is not coupling, no step subtracts, so a shift far below round-off beside the
// diagonal still counts in full:
//
//   g[i] = excess[i] + t weight[i] + s + lower[i] g[i-1] / pivot[i-1],    pivot[i] = g[i] + upper[i]
//
// On a ring the last unknown X is carried along. Row i becomes x[i] = y[i] + c[i] x[i+1] + spike[i] X, where c is
// upper / pivot, and z = 1 - c - spike has a recurrence like that of g / pivot. With w[i] = upper[last] c[0] ...
// c[i-1], the last row then gives X, again with no subtraction:
//
//   X = (b + lower y[last-1] + sum of w y) / (excess + t weight + s + lower z[last-1] + sum of w z)
namespace poisson3d::detail {

template <class T>
struct LineMatrix {
  Index size;
  const T* lower;
  const T* upper;
  const T* excess;
  const T* weight;
  bool cyclic;
  /// In a singular problem, the row that gets an excess of 1 where t = s = 0; otherwise -1. That system is
  /// consistent, so this only selects the solution that is 0 in that row.
  Index anchor;
  /// Only the sweeps take open ends: each end's OpenEnd::coupling and stiffness. Its mu is t + s + `shift`.
  std::array<std::array<T, 2>, 2> open{};
  T shift = 0;
};

constexpr int max_sources = 5;
constexpr int max_targets = 4;

/// Where a term's numbers stand: the shift, then a weight for each source and for each target.
constexpr Index term_sources = 1;
constexpr Index term_targets = term_sources + max_sources;
constexpr Index term_size = term_targets + max_targets;

/// target[j] = sum over terms of out[j] (K + t diag(weight) + s)^-1 sum over i of in[i] source[i]
template <class T>
struct TermSum {
  std::array<const T*, max_sources> sources;
  std::array<T*, max_targets> targets;
  int source_count;
  int target_count;
  /// Adds to the targets, which then must not be sources.
  bool accumulate;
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
  /// The terms are those of a uniform block in four equal parts. They come in threes, whose weights on the separators
  /// are (r, 1, r), (1, 0, -1) and (-r, 1, -r), where r^2 = 1/2; as targets, times a factor that all terms have in
  /// common. The second term of each three has opposite weights on the two bounding lines, and the others equal ones.
  /// A whole ring has four separators, whose weights are (1, s, 1, s), (1, 0, -1, 0) and (0, 1, 0, -1), where s is 1 or
  /// -1; as targets, times a factor of each term's own.
  bool quartered = false;
  /// If not null, where the terms' pivots stay for a later sum with the same shifts: shared_pivot_lines() such lines.
  T* shared_pivots = nullptr;
  /// An earlier sum has left them there.
  bool pivots_known = false;
};

/// The most terms that a kernel takes at once.
constexpr int largest_group = 6;

constexpr Index term_sum_lines(Index term_count) { return term_count > 1 ? 2 * largest_group + max_targets : 4; }

constexpr Index shared_pivot_lines(Index term_count, bool ring) {
  return ring ? 4 * (3 * ceil_div(term_count, 3)) : 2 * (term_count <= 3 ? 3 : term_count + 2);
}

/// Row `index` of the line systems, for a plane of `count` entries that each have a shift.
template <class T>
struct SweepRow {
  const LineMatrix<T>* matrix;
  Index index;
  const T* modes;
  const T* shifts;
  Index count;
  /// Multiplies the matrix, which takes a transform's factor out of the right side at no cost.
  T scale;
  /// The paired kernels only. They take neighbouring lanes, whose t must be equal, as complex Fourier coefficients.
  /// `count` is the number of pairs of entries, which hold opposite frequencies and share a shift. It is even, for
  /// which the last pair may stand twice. Their places are counted in values.
  const std::array<std::int32_t, 2>* pairs;
  /// The tangled kernels only. Their right side and their solution stand in `frequencies`, which may be y, and which
  /// these pairs untangle in place.
  std::span<const Pair<T>> tangled_pairs;
  T* frequencies;
  /// The tailed kernels are paired or tangled ones whose `frequencies` lack their last pass. The shifts and the
  /// rotations are then in the order of the Tails. A paired Tail may have one block twice, but is not self_opposite.
  std::span<const Tail<T>> tails;
  const Rotation<T>* rotations;
  /// The values that hold one number for each pivot of the row.
  Index pivots;
  /// On a ring: z, w and the sum of w z for each pivot, and then a plane with the sum of w y, which ends as X.
  T* ring;
};

template <class T>
struct SweepKernels {
  /// y = (y + lower previous) / pivot. `kept` gets g / pivot, and then on a ring the spike.
  /// `kept_before` is the row before's.
  void (*eliminate)(const SweepRow<T>& row, const T* previous, T* y, const T* kept_before, T* kept, Prefetches& ahead);
  /// x = y + (1 - kept) next + spike X. The paired kernel swaps opposite frequencies in `next` and `x`, so that a
  /// forward Fourier transform of x is its inverse one.
  void (*substitute)(const SweepRow<T>& row, const T* y, const T* kept, const T* next, T* x, Prefetches& ahead);
  /// SweepRow::pivots for each of SweepRow::count.
  Index pivot_width;
};

/// A line of single values, or null.
template <class T>
struct LaneTarget {
  T* line = nullptr;
  bool add = false;
};

template <class T>
struct ReductionKernels {
  void (*solve_bands)(const BandLines<T>& lines);
  void (*sum_terms)(const LineMatrix<T>& matrix, const TermSum<T>& sum, Prefetches& ahead);
  SweepKernels<T> sweep;
  /// Without Tails, and with them.
  std::array<SweepKernels<T>, 2> paired_sweeps;
  std::array<SweepKernels<T>, 2> tangled_sweeps;
  /// x[i] /= modes + offset + shifts[i], for `count` entries; 0 where that is 0.
  void (*divide)(T* x, Index count, const T* modes, T offset, const T* shifts);
  /// Puts lines of single values side by side, one in each lane; and takes points [begin, end) back, lane by lane.
  void (*to_lanes)(const std::array<const T*, entry_width<T>>& lines, Index size, T* entries);
  void (*from_lanes)(const T* entries, Index begin, Index end,
                     const std::array<LaneTarget<T>, entry_width<T>>& targets);
};

template <class T>
ReductionKernels<T> reduction_kernels(const SimdTarget& target);

}  // namespace poisson3d::detail
