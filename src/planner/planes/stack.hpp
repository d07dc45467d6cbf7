#pragma once

#include <array>

#include "planner/fitted_costs.hpp"
#include "planner/request.hpp"

namespace poisson3d::detail {

/// Whether the axis can lie in a plane: it is uniform, and periodic or of cells between plain walls.
bool lies_in_planes(const AxisStencil& axis);

/// A rank's unknowns as a stack of planes, as streaming by planes and substructuring both transform them.
struct Stack {
  /// Along a plane's rows and its columns.
  std::array<SecondDifference, 2> sides;
  Index levels = 0;
  Index value_bytes = 0;

  [[nodiscard]] Index width() const;
  [[nodiscard]] Index points() const { return sides[0].size * sides[1].size * levels; }
  [[nodiscard]] Index blocks() const;
  /// The values in a level of the work array, with the lanes that have no mode, and in all of it.
  [[nodiscard]] Index plane() const { return blocks() * width() * sides[0].size; }
  [[nodiscard]] Index modes() const { return plane() * levels; }
  /// In values: the most work memory that one rank's solver may take.
  [[nodiscard]] Index room() const;
  [[nodiscard]] bool has_far_planes() const;
  /// Whether the modes are outside the caches, in which the other ranks' have had their turn.
  [[nodiscard]] bool is_far(const PlanRequest& request) const;
  /// There and back. `row_axis` is the axis along the rows.
  [[nodiscard]] Workload transforms(const PlanRequest& request, int row_axis) const;
  [[nodiscard]] double seconds_of(const Workload& work) const {
    return work.seconds() * static_cast<double>(value_bytes) / sizeof(double);
  }

  bool operator==(const Stack&) const = default;
};

}  // namespace poisson3d::detail
