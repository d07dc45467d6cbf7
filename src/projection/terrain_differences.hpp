#pragma once

#include <variant>

#include "iterative/flux_engine.hpp"
#include "projection/box_differences.hpp"

namespace poisson3d::detail {

class TerrainFluxes;

/// The differences over terrain, for a wind (u, v, w) in Cartesian components. What crosses a level's face is
///
///   w - s . (the mean of the adjacent u and v, weighted by their cells' masses)
///
/// The gradient takes the TerrainFormulas' fluxes from the mass fluxes. What crosses the ground becomes Neumann data
/// for p, so the gradient removes that too, and turns the lowest wind along the ground.
class TerrainDifferences {
 public:
  /// The passes are in double, and are compiled once for both precisions of the caller's arrays.
  template <template <class> class Array>
  using Either = std::variant<Array<double>, Array<float>>;
  using ReadWind = std::variant<Wind<const double>, Wind<const float>>;

  /// Local. `solver` must have terrain.
  explicit TerrainDifferences(FluxEngine& solver);

  /// Both are collective. The second uses the solver's work vectors.
  void divergence(const ReadWind& wind, const Either<View>& f, double dt, const Tally& tally = {});
  void subtract_gradient(View<const double> p, const Either<Wind>& wind, double dt);

  /// The w of a wind that follows the lid.
  [[nodiscard]] double along_lid(const ReadWind& wind, const Indices& face) const;
  /// As Enclosure::weight, at an end of the grid.
  [[nodiscard]] double weight(int axis, int side, const Indices& cell) const;

 private:
  /// Writes the mass flux through the ground, over dt, to the fluxes' ends. With `turns`, it also writes the tilts that
  /// this flux would have for a p of 0.
  template <class T>
  void find_ground_flux(const Wind<const T>& wind, double dt, bool turns);

  FluxEngine& solver_;
  TerrainFluxes& fluxes_;
};

}  // namespace poisson3d::detail
