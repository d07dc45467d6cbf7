#pragma once

#include <array>
#include <memory>

#include "iterative/fluxes/face_coefficients.hpp"
#include "iterative/terrain/terrain_levels.hpp"

namespace poisson3d::detail {

/// Over terrain the axes go by *directions*: 0 and 1 are horizontal, and 2 is up. Lines of the work arrays lie along 0
/// or 2. In two dimensions, 1 is the axis that the problem lacks. This gives each direction's axis.
std::array<int, 3> terrain_directions(const Subdomain& domain, const VectorGrid& grid);

/// The shape of the cells that follow the ground, as the fluxes need it. A face has the offset of the cell above it.
template <class Real>
struct TerrainMetric {
  /// A horizontal direction, by the box's faces, but the last by its cells.
  struct Side {
    WorkArray<Real> inverse_gap;
    /// The shares of the cells below and above a face in mean(w), and halved in the term with s q.
    std::array<WorkArray<Real>, 2> share;
    std::array<WorkArray<Real>, 2> tilt_share;
    /// A face's factor on s^2 in m: a half, or 0 at a Neumann side, where g is given and takes no part in the form.
    WorkArray<Real> freedom;
    WorkArray<Real> inverse_width;
  };

  [[nodiscard]] Index bytes() const { return 4 * inverse_depths.bytes(); }

  std::array<Side, 2> sides;
  /// Of the levels over flat ground.
  WorkArray<Real> inverse_thickness;
  /// w, which is 0 under the ground and above the lid.
  std::shared_ptr<const WorkArray<Real>> masses;
  /// On the levels' faces: 1 / (t below + t above). At the ground and the lid, it is rho there over the one cell's w.
  WorkArray<Real> inverse_depths;
  std::array<WorkArray<Real>, 2> slopes;
  /// If the columns are squeezed alike, those last arrays on an inner level's faces are multiples of the first inner
  /// level's. These are the factors, by level. Otherwise they are empty.
  WorkArray<Real> depth_factors;
  WorkArray<Real> slope_factors;
};

/// Collective.
TerrainMetric<double> measure_terrain(const Subdomain& domain, VectorGrid& grid, const TerrainLevels& levels);
/// Local.
TerrainMetric<float> rounded(const TerrainMetric<double>& metric, int threads);

/// A medium's faces, by direction: the fraction that is open, and the k on that. With neither, all are empty.
struct TerrainMedium {
  TerrainMedium() = default;
  /// Collective.
  TerrainMedium(const Subdomain& domain, VectorGrid& grid, const FaceCoefficients& faces);

  [[nodiscard]] Index bytes() const { return level_mask.bytes() + 6 * k[0].bytes(); }

  /// Without a k, and in single precision. Only the levels need an array of their own, for the lid's ghosts.
  std::array<const float*, 3> mask{};
  WorkArray<float> level_mask;
  /// Otherwise.
  std::array<Vector, 3> open;
  std::array<Vector, 3> k;
};

}  // namespace poisson3d::detail
