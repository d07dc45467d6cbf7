#pragma once

#include <array>
#include <map>
#include <span>
#include <utility>
#include <vector>

#include "kernels/reduction/term_sum.hpp"
#include "linalg/tridiagonal.hpp"

// Cyclic reduction in partial-solution form (Rossi and Toivanen, 1999). For a block of consecutive lines, with
// eigenpairs (s_k, v_k) of its part of the reduction axis's operator and symmetrising weights w,
//
//   u[t] = sum over k of v_k[t] (K + s_k)^-1 sum over i of w[i] v_k[i] b[i]
//
// which is cheap when few lines i have a right side and few lines t are wanted. Separator lines split each block
// into smaller ones. On the way up, a block passes its separators' effect to the two lines that bound it. On the way
// down, it finds its separators from those lines.
namespace poisson3d::detail {

using Term = std::array<double, term_size>;

/// One TermSum, with its lines by index.
struct Step {
  std::array<Index, max_sources> sources{};
  std::array<Index, max_targets> targets{};
  int source_count = 0;
  int target_count = 0;
  bool accumulate = false;
  Index first_term = 0;
  Index term_count = 0;
  /// Steps of one stage are independent, and need only those of lower stages.
  int stage = 0;
  /// See SumShape.
  bool quartered = false;
};

/// Steps in an order that respects their stages' needs and keeps lines in cache.
struct Schedule {
  std::vector<Step> steps;
  std::vector<Term> terms;
};

/// The lines [begin, end), and the separators among them.
struct Block {
  Index begin = 0;
  Index end = 0;
  std::vector<Index> separators;
};

enum class Direction { up, down };

/// The number of parts, at most 4, into which to split so many intervals. Any short radix comes at the top, so that
/// the many blocks at the bottom are full.
Index radix_for(Index intervals);

/// Builds the steps for blocks of one axis, whose operator must have symmetrising weights.
class ScheduleBuilder {
 public:
  explicit ScheduleBuilder(const Tridiagonal& axis);

  /// Lines are numbered along the whole axis, and the line before the first of a ring is -1. An upward step's targets,
  /// and a downward step's sources after the separators, are the bounding lines that exist, the lower one first.
  void add_step(const Block& block, Direction direction, int stage);
  /// Reduces the lines [begin, end) to the lines that bound them, or solves for them from those.
  void add_tree(Index begin, Index end, Direction direction, int depth = 0);
  /// The steps added so far. The builder starts afresh.
  Schedule take();

 private:
  [[nodiscard]] bool is_whole(const Block& block) const { return block.end - block.begin == axis_.size(); }
  /// Whether its equations, and their couplings to the bounding lines, are the same in every line.
  [[nodiscard]] bool is_even(const Block& block) const;
  [[nodiscard]] Block split(Index begin, Index end) const;
  [[nodiscard]] std::vector<Term> terms_of(const Block& block, Direction direction, std::span<const int> sides) const;

  const Tridiagonal& axis_;
  std::vector<double> weights_;
  Schedule schedule_;
  /// On a uniform axis, equal blocks share their terms: the first and the count.
  std::map<std::pair<Direction, std::vector<Index>>, std::array<Index, 2>> known_;
};

/// Counts a schedule's lines from `begin`. The line before that is found at `before`.
Schedule renumbered(Schedule schedule, Index begin, Index before);

/// FACR's systems on the lines that remain after halvings, every `spacing`-th from `first`, once they are transformed.
/// A coarse eigenvector, with zeros between its values, is the mean of the `spacing` fine ones that alias to it.
/// `coarse` has the fine axis's stiffness, and `order` names the eigenvector in each line.
Schedule coarse_schedule(const SecondDifference& coarse, std::span<const Index> order, Index first, Index spacing);

}  // namespace poisson3d::detail
