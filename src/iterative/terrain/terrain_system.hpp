#pragma once

#include <optional>

#include "iterative/fluxes/flux_system.hpp"
#include "iterative/terrain/terrain_fluxes.hpp"

namespace poisson3d::detail {

/// div(rho grad u) + lambda rho u = f over terrain. Each row is multiplied by J, its cell's thickness over that above
/// flat ground, which makes the system symmetric in the flat grid's volumes. The preconditioner is the direct solve
/// over flat ground, with each level's mean coefficients as its density profile.
class TerrainSystem final : public FluxSystem {
 public:
  /// Collective.
  TerrainSystem(SystemContext context, TerrainLevels levels);

  void apply(Vector& u, Vector& result) override { apply(u, {}, result); }
  /// With boundary data.
  void apply(Vector& u, const AnyFaces& data, Vector& result);
  void precondition(Vector& r, Vector& z) override { solve_directly(r, z); }
  void row_sizes(const Run& run, double* sizes) const override;
  void subtract_constants(std::span<const double> constants, Vector& r) const override;
  void remove_means(Vector& u, std::span<double> means) const override;

  void load_right_side(const AnyView& rhs, const AnyFaces& faces, WorkVectors& work) override;
  [[nodiscard]] std::unique_ptr<BoxSystem> in(SystemContext context) const override;
  [[nodiscard]] Index bytes() const override { return fluxes_->bytes() + unknowns().bytes(); }

  [[nodiscard]] TerrainFluxes& fluxes() { return *fluxes_; }

 private:
  /// J at a run's point i.
  [[nodiscard]] double stretch(const Run& run, Index i) const {
    const int up = fluxes_->vertical();
    const Index level = run.start[up] + (grid_.order()[0] == up ? i : 0);
    return fluxes_->thickness(run.offset + i) * fluxes_->inverse_flat_thickness(level);
  }
  [[nodiscard]] Problem flat_problem() const;

  std::optional<TerrainFluxes> fluxes_;
};

}  // namespace poisson3d::detail
