#pragma once

#include <algorithm>

namespace poisson3d::detail {

/// Whether the altitude of a solid's top seems to have been counted from the ground, and so lies under it. Maps mark a
/// column with no solid by 0, or by no more than the levels' first edge. A map of the surface may stray half a cell
/// from terrain that was smoothed.
inline bool is_lost_roof(double altitude, double first_edge, double ground, double top_of_first_cell,
                         bool has_terrain) {
  const bool is_roof = altitude != 0 && altitude > std::min(first_edge, 0.0);
  return is_roof && altitude < ground - (top_of_first_cell - ground) * (has_terrain ? 0.5 : 1e-3);
}

/// Whether a point lies under a solid's top. Unless the levels start below 0, a top of 0 is none, even where the
/// terrain dips below that.
inline bool is_buried(double altitude, double top, double first_edge) {
  return altitude < top && (top != 0 || first_edge < 0);
}

/// Ends a message that says what a solid's height must do.
constexpr const char* roof_rule =
    "not lie under the ground. It is an altitude, as the last axis's coordinates are, so add the ground's altitude to "
    "a height above it. Where there is no solid give 0, or the axis's first edge if that is lower. The ground is the "
    "terrain's as it was last set";

}  // namespace poisson3d::detail
