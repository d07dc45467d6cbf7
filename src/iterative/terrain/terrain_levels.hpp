#pragma once

#include <memory>

#include "iterative/fluxes/inputs.hpp"
#include "iterative/vector_grid.hpp"

namespace poisson3d::detail {

/// A Terrain, checked. A level's face has the offset of the cell above it, so the lid lies in the ghosts. The ghosts
/// beside the box are filled, by extrapolation beyond the ends of the grid.
struct TerrainLevels {
  /// Collective.
  TerrainLevels(const Subdomain& domain, VectorGrid& grid, const AnyTerrain& terrain);

  /// Collective. The same in a problem that may have another density profile.
  [[nodiscard]] TerrainLevels in(const Subdomain& domain, VectorGrid& grid) const;

  /// Of the faces.
  std::shared_ptr<const Vector> altitudes;
  /// Each cell's density times its thickness.
  std::shared_ptr<const Vector> masses;
  bool has_own_density = false;
  /// Each column is the flat one, squeezed.
  bool is_squeezed = false;
};

/// Local. Fills the ghosts of an array whose columns have so many points. One on the levels' faces has the lid's too.
Halo halo_of_columns(const Subdomain& domain, const VectorGrid& grid, Index height);

}  // namespace poisson3d::detail
