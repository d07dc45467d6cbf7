#pragma once

#include "iterative/engine.hpp"
#include "iterative/fluxes/face_system.hpp"
#include "iterative/terrain/terrain_system.hpp"

namespace poisson3d::detail {

/// An Engine for a medium or terrain: what VariableSolver is, and what a Projection iterates with.
class FluxEngine : public Engine {
 public:
  /// Conjugate gradients need a definite preconditioner, so its lambda is not positive.
  explicit FluxEngine(const Subdomain& domain)
      : Engine(checked(domain), 0.0 - std::abs(domain.problem.lambda), /*restart=*/0) {}

  /// `keep_open` is as in FaceCoefficients.
  void set_medium(const AnyMedium& medium, bool keep_open) {
    const KernelFloatingPoint mode(Denormals::kept);
    auto faces = std::make_shared<const FaceCoefficients>(domain(), context().grid, medium, keep_open);
    adopt(std::make_unique<FaceSystem>(context(), std::move(faces)));
  }

  void set_terrain(const AnyTerrain& terrain) {
    const KernelFloatingPoint mode(Denormals::kept);
    adopt(std::make_unique<TerrainSystem>(context(), TerrainLevels(domain(), context().grid, terrain)));
  }

 private:
  static const Subdomain& checked(const Subdomain& domain) {
    require_fluxes(domain, "a variable k, a solid or terrain");
    return domain;
  }
};

}  // namespace poisson3d::detail
