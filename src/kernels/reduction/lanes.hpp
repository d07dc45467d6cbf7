#pragma once

#include <array>

#include "kernels/simd/targets.hpp"
#include "support/entry.hpp"

namespace poisson3d::detail {

/// A line of single values to replace or add to. It is null for an idle lane.
template <class T>
struct LaneTarget {
  T* line = nullptr;
  bool add = false;
};

template <class T>
struct LaneMoves {
  /// Puts lines of single values side by side: point i of line j goes to lane j of entry i.
  void (*to_lanes)(const std::array<const T*, entry_width<T>>& lines, Index size, T* entries);
  /// The way back, for the points [begin, end).
  void (*from_lanes)(const T* entries, Index begin, Index end,
                     const std::array<LaneTarget<T>, entry_width<T>>& targets);
};

template <class T>
LaneMoves<T> lane_moves(const SimdTarget& target);

}  // namespace poisson3d::detail
