#pragma once

#include "labelled/grid.hpp"

namespace poisson3d::app {

using labelled::Grid;
using labelled::GridAxis;
using labelled::IndexMap;

/// A low estimate of the memory that each point of an axis takes, in its lists, its stencil and the plan.
constexpr double bytes_an_axis_point = 200;

inline Indices shifted(const Indices& at, const Indices& by) { return {at[0] + by[0], at[1] + by[1], at[2] + by[2]}; }

inline bool is_within(const Indices& point, const Box& box) {
  return !box.intersection({point, shifted(point, {1, 1, 1})}).empty();
}

/// One end of an axis.
struct Face {
  int axis = -1;
  int side = 0;
  /// False for a field over the other axes, such as the ground's height, which belongs to neither end.
  bool is_boundary = true;

  /// The box with one point, at index 0, along this face's axis.
  [[nodiscard]] Box flatten(Box box) const {
    box.begin.at(axis) = 0;
    box.end.at(axis) = 1;
    return box;
  }
};

/// Where a field over all axes but the last lies.
inline Face ground_plane(const Grid& grid) { return {static_cast<int>(grid.size()) - 1, 0, false}; }

}  // namespace poisson3d::app
