#pragma once

#include <array>
#include <vector>

#include "kernels/simd/targets.hpp"
#include "poisson3d/box.hpp"

namespace poisson3d::detail {

/// An axis's equations for a mode that adds mu to their diagonal, made symmetric by weights:
///
///   link[i-1] (u[i] - u[i-1]) + link[i] (u[i] - u[i+1]) + (ground[i] + weight[i] mu) u[i] = source[i]
///
/// The last link leads to the first point, and is 0 unless the axis is a ring. Nothing here is negative.
struct Ladder {
  std::vector<double> weight;
  std::vector<double> ground;
  std::vector<double> link;

  [[nodiscard]] Index size() const { return std::ssize(weight); }
  [[nodiscard]] bool is_ring() const { return link.back() != 0; }
};

/// How many modes are solved together: two entries, so that one's division overlaps the other's.
constexpr Index line_lanes = 16;
using Lanes = std::array<double, line_lanes>;

/// The ladders of `line_lanes` modes of an axis x, at one mode of an axis y. With p each mode at its open end,
///
///   source[i][lane] = p_x[lane] charge_x[i] + p_y charge_y[i][lane]
///
/// The solution adds p_y u to potential_y, and the sum of p_x u over the lanes to potential_x.
struct ModeLines {
  Lanes mu;
  const double* p_x;
  double p_y;
  const double* charge_x;
  double* potential_x;
  /// Both are null if y is closed.
  const double* charge_y;
  double* potential_y;
  /// More ground and more source for the first and the last point. u there takes the place of the source.
  std::array<Lanes, 2> end_ground;
  std::array<Lanes, 2> ends;
};

/// `work` holds two sets of lanes for each point, or three on a ring.
using CoupleFaces = void (*)(const Ladder& ladder, ModeLines& lines, double* work);

CoupleFaces couple_faces_kernel(const SimdTarget& target);

}  // namespace poisson3d::detail
