#pragma once

#include "iterative/terrain/terrain_levels.hpp"

namespace poisson3d::detail {

/// The fluxes and the tilts on the ground and the lid. Those depend on the columns beside them, so the ranks exchange
/// them, where inner faces' tilts follow from p alone.
class TerrainEnds {
 public:
  enum Quantity { first_tilt, second_tilt, flux };
  static Quantity tilt(int h) { return h == 0 ? first_tilt : second_tilt; }

  /// Local.
  TerrainEnds(const Subdomain& domain, const VectorGrid& grid)
      : up_(domain.problem.dimensions() - 1),
        levels_(domain.equations.extents[up_]),
        values_(shape_of_ends(domain, up_)),
        halo_(halo_of_columns(domain, grid, Index{2} * flux)) {}

  /// Any level's index serves, and so do those of the columns round the box.
  [[nodiscard]] View<double> view(Quantity quantity, int side) const {
    View<double> plane = values_.view();
    plane.data += (2 * quantity + side) * std::exchange(plane.strides[up_], 0);
    return plane;
  }
  /// Collective. Fills the tilts of the columns round the box.
  void exchange() { halo_.fill_around(values_.view()); }

  [[nodiscard]] Index levels() const { return levels_; }
  [[nodiscard]] Index bytes() const { return values_.bytes() + halo_.bytes(); }

 private:
  /// The quantities of both ends take the place of the levels.
  static PaddedShape shape_of_ends(const Subdomain& domain, int up) {
    Box held = grown(own_box(domain), up, 1);
    held.end[up] = 6;
    return {domain, held};
  }

  int up_;
  Index levels_;
  PaddedField<double> values_;
  Halo halo_;
};

}  // namespace poisson3d::detail
