#include "poisson3d/problem.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "grid/geometry.hpp"
#include "support/errors.hpp"

namespace poisson3d {
namespace detail {

const GeometryTraits& traits(Geometry geometry) {
  using enum Metric;
  static constexpr std::array<GeometryTraits, 8> table{{
      {0, {"x", "y", "z"}, {flat, flat, flat}, -1, -1},
      {2, {"r", "theta", ""}, {cylindrical_radius, flat, flat}, 1, 0},
      {3, {"r", "theta", "z"}, {cylindrical_radius, flat, flat}, 1, 0},
      {2, {"r", "z", ""}, {cylindrical_radius, flat, flat}, -1, 0},
      {3, {"r", "theta", "phi"}, {spherical_radius, colatitude, flat}, 2, 1},
      {2, {"r", "theta", ""}, {spherical_radius, colatitude, flat}, -1, 1},
      {2, {"theta", "phi", ""}, {colatitude, flat, flat}, 1, 0},
      {3, {"theta", "phi", "z"}, {colatitude, flat, flat}, 1, 0},
  }};
  const auto row = static_cast<std::size_t>(geometry);
  require(row < table.size(), "unknown geometry ", static_cast<int>(geometry));
  return table[row];
}

bool is_pole(Metric metric, double x) {
  constexpr double typed_pi_error = 1e-6;
  if (metric == Metric::flat) return false;
  if (metric != Metric::colatitude) return x == 0;
  return std::abs(x) < 1e-14 || std::abs(x - std::numbers::pi) < typed_pi_error;
}

}  // namespace detail

Problem Problem::with_lambda(double value) const {
  Problem changed = *this;
  changed.lambda = value;
  return changed;
}

Problem Problem::with_order(int value) const {
  Problem changed = *this;
  changed.order = value;
  return changed;
}

bool Problem::has_local_equations() const {
  return order == 2 && std::ranges::all_of(axes, [](const Axis& axis) {
           const Axis::Definition& given = axis.definition();
           return traits(given.ends[0]).local && traits(given.ends[1]).local && given.bands.empty() &&
                  given.stencil.empty() && !given.spectral;
         });
}

Indices Problem::extents() const {
  Indices sizes{1, 1, 1};
  for (int axis = 0; axis < std::min(dimensions(), 3); ++axis) sizes[axis] = axes[axis].size();
  return sizes;
}

std::string_view Problem::axis_name(int axis) const { return detail::traits(geometry).names.at(axis); }

Problem cartesian(const Axis& x) { return {Geometry::cartesian, {x}}; }
Problem cartesian(const Axis& x, const Axis& y) { return {Geometry::cartesian, {x, y}}; }
Problem cartesian(const Axis& x, const Axis& y, const Axis& z) { return {Geometry::cartesian, {x, y, z}}; }
Problem polar(const Axis& r, const Axis& theta) { return {Geometry::polar, {r, theta}}; }
Problem cylindrical(const Axis& r, const Axis& theta, const Axis& z) { return {Geometry::cylindrical, {r, theta, z}}; }
Problem spherical(const Axis& r, const Axis& theta, const Axis& phi) { return {Geometry::spherical, {r, theta, phi}}; }

Problem axisymmetric_cylindrical(const Axis& r, const Axis& z, double mode_lambda) {
  return {.geometry = Geometry::axisymmetric_cylindrical, .axes = {r, z}, .mode_lambda = mode_lambda};
}

Problem axisymmetric_spherical(const Axis& r, const Axis& theta, double mode_lambda) {
  return {.geometry = Geometry::axisymmetric_spherical, .axes = {r, theta}, .mode_lambda = mode_lambda};
}

Problem sphere(const Axis& theta, const Axis& phi, double radius) {
  return {.geometry = Geometry::sphere, .axes = {theta, phi}, .radius = radius};
}

Problem layer(const Axis& theta, const Axis& phi, const Axis& z, double radius) {
  return {.geometry = Geometry::layer, .axes = {theta, phi, z}, .radius = radius};
}

}  // namespace poisson3d
