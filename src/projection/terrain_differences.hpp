#pragma once

#include <vector>

#include "iterative/flux_engine.hpp"
#include "iterative/terrain/terrain_system.hpp"

namespace poisson3d::detail {

/// The differences over terrain, for a wind (u, v, w) in Cartesian components. What crosses a level's face is
///
///   w - s . (the mean of the adjacent u and v, weighted by their cells' masses)
///
/// The gradient takes TerrainFluxes from the mass fluxes. What crosses the ground becomes Neumann data for p, so the
/// gradient removes that too, and turns the lowest wind along the ground.
template <class T>
class TerrainDifferences {
 public:
  /// Local. `solver` must have terrain. `ground_data` is scratch, with one value a column.
  TerrainDifferences(Engine& solver, std::vector<double>& ground_data);

  /// Both are collective, and use the solver's work vectors.
  template <class F>
  void divergence(const FaceViews<const T>& wind, View<F> f, double dt);
  void subtract_gradient(View<const double> p, const FaceViews<T>& wind, double dt);

  /// The w of a wind that follows the level.
  [[nodiscard]] double along_level(const FaceViews<const T>& wind, const Indices& face) const;
  /// As Enclosure::weight, at an end of the grid.
  [[nodiscard]] double weight(int axis, int side, const Indices& cell) const;

 private:
  [[nodiscard]] AnyFaces find_crossing_winds(const FaceViews<const T>& wind, double dt);
  template <class Work>
  void each_face(int axis, const Work& work) const;

  const Subdomain& domain_;
  const VectorGrid& grid_;
  TerrainSystem& system_;
  TerrainFluxes& fluxes_;
  WorkVectors& work_;
  int up_;
  View<double> ground_data_;
};

}  // namespace poisson3d::detail
