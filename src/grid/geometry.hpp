#pragma once

#include <array>
#include <string_view>

#include "poisson3d/problem.hpp"

namespace poisson3d::detail {

/// The m(x) of an axis's operator (m u')' / m.
enum class Metric {
  flat,                ///< 1
  cylindrical_radius,  ///< r
  spherical_radius,    ///< r^2
  colatitude,          ///< sin(theta)
};

/// All that tells one geometry from another.
struct GeometryTraits {
  int dimensions;  ///< 0 for any from 1 to 3
  std::array<std::string_view, 3> names;
  std::array<Metric, 3> metrics;
  int angle;    ///< The axis whose operator is divided by m^2 of `carrier`, or -1.
  int carrier;  ///< The axis that holds the poles of that angle, also where the problem lacks the angle; or -1.
};

using poisson3d::traits;
const GeometryTraits& traits(Geometry geometry);

/// Whether the first two axes are the colatitude and the longitude on a sphere of the problem's radius.
inline bool has_radius(Geometry geometry) { return geometry == Geometry::sphere || geometry == Geometry::layer; }

/// Whether x is r = 0, or a colatitude of 0 or pi to single-precision round-off.
bool is_pole(Metric metric, double x);

}  // namespace poisson3d::detail
