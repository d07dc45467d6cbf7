#pragma once

#include <memory>
#include <optional>

#include "iterative/fluxes/face_system.hpp"
#include "iterative/terrain/terrain_fluxes.hpp"

namespace poisson3d::detail {

/// div(rho k grad u) + lambda rho u = f over terrain. Each row is multiplied by J, its cell's thickness over that above
/// flat ground, which makes the system symmetric in the flat grid's volumes. The preconditioner is that of flat ground,
/// with each level's mean coefficients as its density profile: the direct solve, or a FaceSystem's in a medium.
class TerrainSystem final : public FluxSystem {
 public:
  /// Collective. `faces` is null for no medium.
  TerrainSystem(SystemContext context, TerrainLevels levels, std::shared_ptr<const FaceCoefficients> faces);

  void apply(Vector& u, Vector& result) override { fluxes_.apply(u, {}, result); }
  double apply_and_dot(Vector& u, Vector& result, const Runs& /*rows*/) override { return multiply(u, result); }
  double apply_and_dot(SingleVector& u, SingleVector& result, const Runs& /*rows*/) override {
    return multiply(u, result);
  }
  void precondition(Vector& r, Vector& z) override { flat_ ? flat_->precondition(r, z) : solve_directly(r, z); }
  void precondition(SingleVector& r, SingleVector& z) override {
    flat_ ? flat_->precondition(r, z) : solve_directly(r, z);
  }
  [[nodiscard]] bool suits_single() const override {
    return (!flat_ || flat_->suits_single()) && FluxSystem::suits_single();
  }
  [[nodiscard]] bool can_strengthen() const override { return flat_ && flat_->can_strengthen(); }
  void strengthen() override { flat_->strengthen(); }

  void row_sizes(const Run& run, double* sizes) const override { fluxes_.row_sizes(run, sizes); }
  void subtract_constants(std::span<const double> constants, Vector& r) const override;
  void remove_means(Vector& u, std::span<double> means) const override;

  void load_right_side(const AnyView& rhs, const AnyFaces& faces, WorkVectors& work) override;
  [[nodiscard]] std::unique_ptr<BoxSystem> in(SystemContext context) const override;
  [[nodiscard]] bool has_given_values() const override { return flat_ && flat_->has_given_values(); }
  [[nodiscard]] bool is_solid(Index offset) const override { return faces_ && faces_->is_solid(offset); }
  [[nodiscard]] Index bytes() const override;

  [[nodiscard]] TerrainFluxes& fluxes() { return fluxes_; }

 private:
  /// A function that gives J at a run's point i.
  [[nodiscard]] auto stretches(const Run& run) const {
    const int up = fluxes_.vertical();
    return [z = &(*fluxes_.levels().altitudes)[run.offset], above = grid_.stride(up),
            inverse = &fluxes_.metric().inverse_thickness[run.start[up]], step = Index{grid_.order()[0] == up ? 1 : 0}](
               Index i) { return (z[i + above] - z[i]) * inverse[step * i]; };
  }
  [[nodiscard]] Problem flat_problem() const;
  void find_unknowns();
  template <class Real>
  double multiply(WorkArray<Real>& u, WorkArray<Real>& result);

  std::shared_ptr<const FaceCoefficients> faces_;
  TerrainFluxes fluxes_;
  /// The same medium over flat ground.
  std::optional<FaceSystem> flat_;
};

}  // namespace poisson3d::detail
