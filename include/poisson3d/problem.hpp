#pragma once

#include <string_view>
#include <vector>

#include "poisson3d/axis.hpp"
#include "poisson3d/box.hpp"

namespace poisson3d {

/// Angles are in radians. In the last four, theta is the colatitude and phi the longitude.
enum class Geometry {
  cartesian,                 ///< x, (x, y) or (x, y, z)
  polar,                     ///< r, theta
  cylindrical,               ///< r, theta, z
  axisymmetric_cylindrical,  ///< r, z
  spherical,                 ///< r, theta, phi
  axisymmetric_spherical,    ///< r, theta
  sphere,                    ///< theta, phi, on the surface
  layer,                     ///< theta, phi, z, in a thin layer round a sphere
};

/// The equation div(rho grad u) + lambda rho u = f on a grid, without its data f and g.
struct Problem {
  /// The coordinates, which set the number and the order of the axes.
  Geometry geometry = Geometry::cartesian;
  /// One to three axes. Index n of a View belongs to axis n.
  std::vector<Axis> axes;
  /// The Helmholtz term, in 1 / length^2. A positive one may make the problem indefinite.
  double lambda = 0;
  /// The axisymmetric geometries only. Adds mode_lambda u / r^2, or mode_lambda u / (r sin theta)^2, which is what
  /// one Fourier mode in the missing angle contributes.
  double mode_lambda = 0;
  /// Geometry::sphere and Geometry::layer only.
  double radius = 1;
  /// 2, or 4 for a solution that is accurate to fourth order on uniform Cartesian axes, for about two solves' time.
  int order = 2;

  /// A copy whose lambda is `value`.
  [[nodiscard]] Problem with_lambda(double value) const;
  /// A copy whose order is `value`.
  [[nodiscard]] Problem with_order(int value) const;
  /// The number of axes.
  [[nodiscard]] int dimensions() const { return static_cast<int>(axes.size()); }
  /// The number of values stored along each axis.
  [[nodiscard]] Indices extents() const;
  /// All stored points.
  [[nodiscard]] Box box() const { return {{0, 0, 0}, extents()}; }
  /// The name that error messages give `axis`, counted from 0.
  [[nodiscard]] std::string_view axis_name(int axis) const;
  /// Whether each equation holds only a point and its nearest neighbours, as Operator and the iterative solvers need.
  /// That rules out open ends, an axis's own stencil or bands, and order 4.
  [[nodiscard]] bool has_local_equations() const;

  /// Whether all members are equal.
  bool operator==(const Problem& other) const;
  /// Whether any member differs.
  bool operator!=(const Problem& other) const { return !(*this == other); }
};

/// Throws the Error that says why `problem` has no meaning, if it has none. Solvers do this themselves.
void validate(const Problem& problem);

/// A problem on a line. This and the following copy their axes, and have lambda = 0.
Problem cartesian(const Axis& x);
/// A problem on a rectangle.
Problem cartesian(const Axis& x, const Axis& y);
/// A problem in a box.
Problem cartesian(const Axis& x, const Axis& y, const Axis& z);
/// A problem on a disk, an annulus or a sector, with the radius `r` and the angle `theta`.
Problem polar(const Axis& r, const Axis& theta);
/// A problem in a cylinder or a pipe, with the radius `r`, the angle `theta` and the length `z`.
Problem cylindrical(const Axis& r, const Axis& theta, const Axis& z);
/// The same without the angle. See Problem::mode_lambda.
Problem axisymmetric_cylindrical(const Axis& r, const Axis& z, double mode_lambda = 0);
/// A problem in a ball or a shell, with the radius `r`, the colatitude `theta` and the longitude `phi`.
Problem spherical(const Axis& r, const Axis& theta, const Axis& phi);
/// The same without the longitude. See Problem::mode_lambda.
Problem axisymmetric_spherical(const Axis& r, const Axis& theta, double mode_lambda = 0);
/// A problem on the surface of a sphere of this `radius`, with the colatitude `theta` and the longitude `phi`.
Problem sphere(const Axis& theta, const Axis& phi, double radius = 1);
/// A problem in a thin layer round that sphere, such as an atmosphere: the sphere's operator plus a Cartesian `z`.
Problem layer(const Axis& theta, const Axis& phi, const Axis& z, double radius);

}  // namespace poisson3d
