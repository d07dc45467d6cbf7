#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "input/grid.hpp"
#include "input/input_variable.hpp"

namespace poisson3d::app {

/// How a variable holds the grid.
struct DimensionMatch {
  /// There is none for an expression.
  std::optional<InputVariable> variable;
  /// All of them, the slowest-varying first.
  std::vector<Dimension> dimensions;
  /// The dimension of each axis. It is empty for an axis of one point that the variable lacks.
  std::array<std::string, 3> axes;
  std::array<IndexMap, 3> index_map;
  /// The dimensions that are not axes, such as time, in their order.
  std::vector<Dimension> further;
  /// The file's coordinates, where they are the grid's.
  std::array<std::optional<InputVariable>, 3> coordinates;
  std::vector<std::string> warnings;
};

/// For an expression: the axes, in their order.
DimensionMatch match_of_axes(const Grid& grid);

/// Refuses a variable that does not fit. On a face it has one point along that axis, or is a whole field whose rim is
/// taken. `rhs`, which may be null, is the right side's match: a dimension with no coordinate has its order.
DimensionMatch match_dimensions(const InputVariable& variable, const Grid& grid, Face face, const DimensionMatch* rhs);

/// The same for a wind's components, which may be staggered. They are in the order of labelled::wind_axes.
std::vector<DimensionMatch> match_wind(const std::vector<InputVariable>& components, const std::vector<int>& axes,
                                       const Grid& grid);

/// What a field at the grid's own points would have, if it were stored beside that wind.
DimensionMatch match_beside_wind(const std::vector<DimensionMatch>& components, const Grid& grid);

/// Refuses further dimensions that the right side lacks, unless they have length 1, and coordinates along them that are
/// in another order than the right side's. It adds a warning if they differ otherwise.
void check_further(DimensionMatch& match, const DimensionMatch& rhs);

}  // namespace poisson3d::app
