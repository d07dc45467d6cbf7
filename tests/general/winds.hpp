#pragma once

// Winds that a projection must refuse or mend, and their divergence written out.

#include "general/media.hpp"

namespace poisson3d::testing {

/// Of div(rho v) - constant over a box's cells, by plain differences in double. Infinite if there is a NaN.
template <class T>
double divergence_norm(const Problem& problem, const Box& box, FaceFields<T>& wind, double constant = 0) {
  const std::vector<double>& points = problem.axes.back().definition().density_points;
  const std::vector<double>& edges = problem.axes.back().definition().density_edges;
  const int up = problem.dimensions() - 1;
  double squares = 0;
  for_each_point(box, [&](const Indices& at) {
    double sum = -constant;
    for (int axis = 0; axis <= up; ++axis) {
      const auto flux = [&](Index side) {
        const double density = points.empty() ? 1 : (axis == up ? edges[at[up] + side] : points[at[up]]);
        return density * wind[axis][detail::moved(at, axis, side)];
      };
      sum += (flux(1) - flux(0)) / (problem.axes[axis].edge(at[axis] + 1) - problem.axes[axis].edge(at[axis]));
    }
    squares += sum * sum;
  });
  return std::isnan(squares) ? INFINITY : std::sqrt(squares / static_cast<double>(std::max<Index>(box.count(), 1)));
}

/// Between Neumann ends in x and z, with stretched levels and a density.
inline Problem tunnel() {
  return cartesian(Axis::cells(12, 0, 1).neumann(), Axis::cells(6, 0, 1).periodic(),
                   thinning(Axis::cells(stretched(8)).neumann()));
}

/// Gusts that enter the tunnel at 2 and leave at `leaving`. The lid's wind is 0 only to round-off.
template <class T = double>
FaceFields<T> through_flow(const Box& box, double leaving) {
  const auto value = [&](int axis, const Indices& at) {
    if (axis == 0 && at[0] % 12 == 0) return at[0] == 0 ? 2 : leaving;
    if (axis == 2 && at[2] % 8 == 0) return at[2] == 0 ? 0 : std::numeric_limits<T>::epsilon() * noise(3, at);
    return noise(10 + axis, at) - 0.5;
  };
  return {tunnel(), box, value};
}

enum class Ground { flat, blocked, hilly, town };
constexpr std::array all_grounds{Ground::flat, Ground::blocked, Ground::hilly, Ground::town};

inline bool has_block(Ground ground) { return ground == Ground::blocked || ground == Ground::town; }
inline bool has_hills(Ground ground) { return ground == Ground::hilly || ground == Ground::town; }

/// The block stands on the outlet.
template <class T>
void lay_ground(Projection<T>& projection, Ground ground) {
  Field<T> solid(projection.box());
  solid.fill([](const Indices& at) { return at[0] >= 10 && at[1] < 3 && at[2] < 4; });
  if (has_block(ground)) projection.set_medium({.solid = solid.view()});
  Field<T> height(projection.box().empty() ? Box{} : detail::layer(projection.box(), 2, 0));
  height.sample(projection.problem(), [](const Place& x) { return hills(x) + 0.1 * x[0]; });
  if (has_hills(ground)) projection.set_terrain({.height = height.view()});
}

}  // namespace poisson3d::testing
