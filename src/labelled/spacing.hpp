#pragma once

#include <array>
#include <optional>
#include <string>

#include "labelled/coordinate.hpp"
#include "labelled/grid.hpp"
#include "poisson3d/error.hpp"

namespace poisson3d::labelled {

/// An axis that has to reach round the globe, or to a pole, does not.
class RegionalGrid : public Error {
 public:
  explicit RegionalGrid(const std::string& message) : Error(ErrorCode::invalid_argument, message) {}
};

/// The axis "lat" or "lon" of a coordinate in degrees or radians. Without `ends` it must reach round the globe.
/// `points` says what a region's rows are. The axis gains a row for a pole if the coordinate has only the other, and
/// leaves out repeated longitudes: see its `index_map`.
GridAxis geographic_axis(const std::string& name, const Coordinate& coordinate,
                         const std::optional<std::array<Boundary, 2>>& ends = std::nullopt,
                         Points points = Points::nodes);

/// A Cartesian axis, in the coordinate's units. Cells take their edges from its bounds, or from `faces`, where a
/// staggered wind lies. Without either, the edges lie midway between the values.
GridAxis cartesian_axis(const std::string& name, const Coordinate& coordinate, const std::array<Boundary, 2>& ends,
                        Points points, const std::optional<Coordinate>& faces = std::nullopt);

}  // namespace poisson3d::labelled
