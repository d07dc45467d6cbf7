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

/// A weighted sum of one component's values for each point of a box, to second order. A component's absent face is a
/// wall if that end is Neumann.
class WindTerm {
 public:
  /// A component, by how its array holds each axis, and the axis along which it blows.
  struct Component {
    const Grid& grid;
    std::array<IndexMap, 3> index_map;
    int along;
  };

  /// The component at the points, and 0 on a pole.
  static WindTerm value(const Component& component, const Box& box);
  /// Its derivative along an axis, as in the formulas above with a = 1. The differences are centred, and one-sided at
  /// the ends.
  static WindTerm derivative(const Component& component, const Box& box, int axis);
  /// Its value on an end, times cos lat if that is a meridian. It is the one that makes the last cell's fluxes balance
  /// `derivative`, so the sums of the two agree as their integrals do. It is a box with one point along that axis.
  static WindTerm at_end(const Component& component, const Box& box, Face face);

  /// Adds the indices that it needs to lists that are in increasing order.
  void add_picks(Picks& picks) const;
  /// Prepares it for a wind whose (i, j, k) is the component at (picks[0][i], picks[1][j], picks[2][k]).
  void bind(const Picks& picks);
  /// Adds `factor` times the term to `f`, which covers the box. It is quickest if both have their lines alike.
  void add(View<const double> wind, View<double> f, double factor) const;

  /// One value in a weighted sum along an axis.
  struct Share {
    Index index;
    double weight;
  };
  using Sum = std::vector<Share>;

 private:
  /// One share of the sums at consecutive points, whose indices are consecutive too.
  struct Diagonal {
    Index point;
    Index index;
    std::vector<double> weights;
  };

  /// sum_at(axis, point) gives the sums.
  template <class SumAt>
  WindTerm(const Grid& grid, const Box& box, const SumAt& sum_at);

  /// For each axis, and each of the box's points along it.
  std::array<std::vector<Sum>, 3> sums_;
  /// The same, for vector registers.
  std::array<std::vector<Diagonal>, 3> diagonals_;
};

}  // namespace poisson3d::labelled
