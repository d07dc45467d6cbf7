#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "linalg/tridiagonal.hpp"
#include "poisson3d/options.hpp"
#include "poisson3d/problem.hpp"

namespace poisson3d::detail {

/// The value one point beyond an end is end * u[end] + inner * u[its neighbour] + data * g. Beyond a Dirichlet node
/// that is a linear extrapolation, and beyond a pole a mirror image. It does not apply to a periodic end.
struct GhostRule {
  double end = 0;
  double inner = 0;
  double data = 0;
};

/// One axis's part in the difference equations. An axis that the problem lacks has one unknown and a zero operator.
struct AxisStencil {
  /// The stored points [first, first + matrix.size()) are the unknowns, and index every list here. The others are
  /// Dirichlet nodes.
  Index first = 0;
  Tridiagonal matrix;
  /// The first and last rows of the operator also hold face_term * g.
  std::array<double, 2> face_term{0, 0};
  std::array<GhostRule, 2> ghost{};
  /// What this axis contributes to the factor on f: 1 / rho, or the r^2 of spherical coordinates.
  std::vector<double> row_scale;
  /// Each unknown's share of the axis's volume. They add up to 1.
  std::vector<double> volume;

  /// An open end is closed in one of two ways. If no other axis is open, the line solves close each mode exactly, by
  /// Tridiagonal::open. Otherwise it is marked here, and is a Dirichlet end whose g the solver has to find.
  std::array<bool, 2> unknown_data{};

  [[nodiscard]] Index size() const { return matrix.size(); }
};

/// A node at a pole, on the axis of a cylinder or at the centre of a ball. It is one unknown, of which the array
/// holds a copy for each index of the `across` axes. In its equation those axes' operators and face terms drop out,
/// and f and its neighbour along `axis` are means over them, weighted by AxisStencil::volume.
struct SharedPoint {
  int axis = 0;
  int side = 0;
  std::array<bool, 3> across{};
  /// The flux through a Neumann face of an `across` axis adds flux[a][s][k] * g to the left side of that equation.
  /// g is read one point along `axis` from the shared point, at unknown k of the remaining axis. The terms are
  /// summed over k if that axis is `across` too, and otherwise belong to the equation at k. Other faces' lists are
  /// empty.
  std::array<std::array<std::vector<double>, 2>, 3> flux;
};

/// The difference equations of any problem, at the unknowns:
///
///   sum over axes a of w_a (A_a u + face terms) - shift u = row_scale_0 row_scale_1 row_scale_2 f
///
/// w_a is angle_weight, indexed along the axis `carrier`, for a = angle; and otherwise 1.
struct Discretisation {
  int dimensions = 0;
  Indices extents{};
  std::array<AxisStencil, 3> axes;
  /// -lambda, and any constant part of the axes' diagonals. In spherical coordinates lambda r^2 is in A_r instead.
  double shift = 0;
  int angle = -1;
  int carrier = -1;
  /// 1 / r^2 or 1 / sin^2 theta, and 0 at a shared point.
  std::vector<double> angle_weight;
  /// The centre of a ball comes first. Its equation overrides the poles'.
  std::vector<SharedPoint> shared;

  [[nodiscard]] Box unknowns() const;
  /// Whether constants solve the homogeneous equations.
  [[nodiscard]] bool singular() const;
  /// Every number here that is computed, in a fixed order.
  [[nodiscard]] std::vector<std::span<double>> numbers();
};

/// Validates the problem first. `epsilon` is that of the field. It matters only for lists that were rounded to single
/// precision: see given_epsilon. Spectral `eigenvalues` make every axis spectral.
Discretisation discretise(const Problem& problem, double epsilon, Eigenvalues eigenvalues = Eigenvalues::second_order);

/// A hash of everything in the problem, by which ranks check that they agree.
std::uint64_t fingerprint(const Problem& problem);

}  // namespace poisson3d::detail
