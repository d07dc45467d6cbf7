#include "iterative/flux_engine.hpp"

#include "iterative/terrain/terrain_system.hpp"

namespace poisson3d::detail {
namespace {

const Subdomain& checked(const Subdomain& domain) {
  if (!domain.problem.has_local_equations()) {
    fail(ErrorCode::unsupported,
         "an open end cannot be combined with a variable k, a solid or terrain. Make that end Dirichlet, far enough "
         "away");
  }
  require_fluxes(domain, "a variable k, a solid or terrain");
  return domain;
}

const Vector* altitudes_of(const TerrainLevels* levels) {
  return levels != nullptr ? levels->altitudes.get() : nullptr;
}

}  // namespace

// Conjugate gradients need a definite preconditioner, so its lambda is not positive.
FluxEngine::FluxEngine(const Subdomain& domain)
    : Engine(checked(domain), 0.0 - std::abs(domain.problem.lambda), /*restart=*/0) {}

FluxEngine::HeldMedium::HeldMedium(const AnyMedium& given) : medium(given) {
  for (AnyView* view : medium.views()) {
    if (!view->given()) continue;
    const Box points{{}, view->extents()};
    const View<double> copy = packed_view(arrays.emplace_back(points.count()).data(), points.extents());
    for_each_point(points, [&](const Indices& at) { copy[at] = (*view)[at]; });
    *view = AnyView(View<const double>(copy));
  }
}

TerrainSystem* FluxEngine::terrain() const { return has_terrain_ ? &static_cast<TerrainSystem&>(system()) : nullptr; }

void FluxEngine::set_medium(const AnyMedium& medium) {
  const KernelFloatingPoint mode(Denormals::kept);
  const TerrainLevels* const levels = has_terrain_ ? &terrain()->fluxes().levels() : nullptr;
  std::shared_ptr<const FaceCoefficients> faces;
  std::unique_ptr<HeldMedium> held;
  if (!is_empty(domain(), medium)) {
    faces = std::make_shared<const FaceCoefficients>(domain(), context().grid, medium, altitudes_of(levels));
  }
  domain().ranks.together([&] {
    if (faces && faces->has_heights()) held = std::make_unique<HeldMedium>(medium);
  });
  take(std::move(faces), levels);
  held_ = std::move(held);
}

void FluxEngine::set_terrain(const AnyTerrain& terrain) {
  const KernelFloatingPoint mode(Denormals::kept);
  std::optional<TerrainLevels> found;
  if (!is_empty(domain(), terrain)) found.emplace(domain(), context().grid, terrain);
  const TerrainLevels* const levels = found ? &*found : nullptr;
  take(held_ ? std::make_shared<const FaceCoefficients>(domain(), context().grid, held_->medium, altitudes_of(levels))
             : faces_,
       levels);
}

template <class T>
void FluxEngine::label_regions(View<T> labels) const {
  require(has_regions(), no_regions);
  const auto& fluxes = static_cast<const FluxSystem&>(system());
  check_view(labels, box().extents(), "the labels");
  lines_of(domain(), grid(), own_box(domain())).each_point([&](const Indices& at) {
    labels[at] = fluxes.is_solid(grid().offset(at)) ? -1 : -2;
  });
  fluxes.unknowns().each([&](const Run& run) {
    for (Index i = 0; i < run.length; ++i) labels[fluxes.unknowns().place(run, i)] = static_cast<T>(run.group);
  });
}

template void FluxEngine::label_regions(View<double>) const;
template void FluxEngine::label_regions(View<float>) const;

void FluxEngine::take(std::shared_ptr<const FaceCoefficients> faces, const TerrainLevels* levels) {
  if (levels != nullptr) {
    adopt(std::make_unique<TerrainSystem>(context(), *levels, faces));
  } else if (faces) {
    adopt(std::make_unique<FaceSystem>(context(), faces));
  } else {
    const AnyMedium nothing{Medium<double>()};
    adopt(std::make_unique<FaceSystem>(
        context(), std::make_shared<const FaceCoefficients>(domain(), context().grid, nothing, nullptr)));
  }
  has_terrain_ = levels != nullptr;
  faces_ = std::move(faces);
}

}  // namespace poisson3d::detail
