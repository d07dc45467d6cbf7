#pragma once

#include <array>
#include <vector>

#include "labelled/grid.hpp"
#include "poisson3d/view.hpp"

namespace poisson3d::labelled {

/// On a plane, curl = dv/dx - du/dy and divergence = du/dx + dv/dy (+ dw/dz). On a sphere of radius a,
///
///   curl       = (dv/dlon - d(u cos lat)/dlat) / (a cos lat)
///   divergence = (du/dlon + d(v cos lat)/dlat) / (a cos lat)
///
/// On a pole they are the circulation and the flux round the cap, over its area. Winds on a pole are never read.
enum class WindDerivative { curl, divergence };

/// The axis along which each of the needed components blows: u, v, and for a divergence in three dimensions w.
std::vector<int> wind_axes(const Grid& grid, WindDerivative derivative);

/// For each axis, indices along an array's dimension.
using Picks = std::array<std::vector<Index>, 3>;

/// One component's share of the curl or the divergence at the points of a box, to second order. The differences are
/// centred, and one-sided at the ends. A component's absent face is a wall if that end is Neumann.
class WindTerm {
 public:
  /// `component` counts in wind_axes. `index_map` says how its array holds each axis. `radius` is 1 on a plane.
  WindTerm(const Grid& grid, double radius, WindDerivative derivative, int component,
           const std::array<IndexMap, 3>& index_map, const Box& box);

  /// The values that it needs, in increasing order.
  [[nodiscard]] const Picks& picks() const { return picks_; }
  /// Adds `factor` times the term to `f`, which covers the box. wind(i, j, k) is the component's value at
  /// (picks[0][i], picks[1][j], picks[2][k]).
  void add(View<const double> wind, View<double> f, double factor = 1) const;

  /// One value in a weighted sum along an axis.
  struct Share {
    Index index;
    double weight;
  };

 private:
  /// For each axis, and each of the box's points along it.
  std::array<std::vector<std::vector<Share>>, 3> sums_;
  Picks picks_;
  double factor_;
};

}  // namespace poisson3d::labelled
