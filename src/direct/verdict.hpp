#pragma once

#include <algorithm>
#include <optional>
#include <span>

#include "direct/scheme.hpp"
#include "kernels/simd/magnitude.hpp"

namespace poisson3d::detail {

/// The counts of ranks that end a scheme's sums: those with each Magnitude, and last those that refuse their arguments.
constexpr int verdict_counts = static_cast<int>(Magnitude::not_finite) + 2;

/// Collective: a solve's first global sum. Returns the largest Magnitude on any rank, or nothing if any has refused its
/// arguments. An iteration's data are ordinary, so for them it sums only if `shares_sums`.
inline std::optional<Magnitude> sum_with_verdict(const Ranks& ranks, std::span<double> sums, bool shares_sums,
                                                 Magnitude mine, Origin origin, Stopwatch& watch) {
  constexpr int refused = verdict_counts - 1;
  const std::span<double> counts = sums.last(verdict_counts);
  std::ranges::fill(counts, 0);
  counts[origin == Origin::refused_caller ? refused : static_cast<int>(mine)] = 1;
  watch.lap(&StageSeconds::forward);
  if (origin != Origin::iteration || shares_sums) ranks.sum(sums);
  watch.lap_collective(&StageSeconds::forward);
  if (origin == Origin::iteration) return Magnitude::ordinary;
  int largest = refused;
  while (counts[largest] == 0) --largest;
  return largest == refused ? std::nullopt : std::optional(static_cast<Magnitude>(largest));
}

}  // namespace poisson3d::detail
