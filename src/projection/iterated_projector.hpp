#pragma once

#include <optional>
#include <vector>

#include "domain/padded_field.hpp"
#include "iterative/flux_engine.hpp"
#include "projection/box_differences.hpp"
#include "projection/projector.hpp"
#include "projection/terrain_differences.hpp"

namespace poisson3d::detail {

/// The projection in a medium, over terrain, or both. f and p are in double, whatever the wind's precision.
template <class T>
class IteratedProjector final : public Projector<T> {
 public:
  /// Collective. The domain is as for direct_projector. A medium or terrain must be set next.
  explicit IteratedProjector(const Subdomain& domain);

  /// These three are collective.
  void set_medium(const Medium<T>& medium) { solver_.set_medium(AnyMedium(medium)); }
  void set_terrain(const Terrain<T>& terrain);
  void remember_solutions(int count) { solver_.remember_solutions(count); }
  [[nodiscard]] bool has_medium() const { return solver_.medium() != nullptr; }
  [[nodiscard]] bool has_terrain() const { return solver_.terrain() != nullptr; }
  [[nodiscard]] const std::vector<Region>& regions() const { return solver_.system().regions(); }
  void label_regions(View<T> labels) const { solver_.label_regions(labels); }

  void divergence(const Wind<const T>& wind, View<T> f, double dt) override;
  void subtract_gradient(View<const T> p, const Wind<T>& wind, double dt) override;
  Survey take_divergence(const Wind<const T>& wind, View<T> p, double dt, double constant,
                         const std::array<double, 2>& riders) override;
  IterationReport correct(const Wind<T>& wind, View<T> p, double dt, const IterationOptions& options,
                          const Survey& before) override;
  void update(const Subdomain& changed) override;
  MassBalance<T> mass_balance() override;
  [[nodiscard]] MediumOnGrid medium() const override;
  [[nodiscard]] PlanInfo info() const override;

 private:
  [[nodiscard]] TerrainDifferences over_terrain() { return TerrainDifferences(solver_); }
  void subtract_wide_gradient(View<const double> p, const Wind<T>& wind, double dt);
  [[nodiscard]] bool is_settled(const Survey& before, double dt) const;

  const Subdomain& domain_;
  FluxEngine solver_;
  std::optional<BoxDifferences<T, double>> differences_;
  std::optional<PaddedField<double>> field_;
  std::optional<Surveyor> surveyor_;
  /// As the last survey was given it.
  double constant_ = 0;
  /// The root mean square of div(rho v) that the last iteration to the default tolerance left.
  double divergence_left_ = 0;
};

}  // namespace poisson3d::detail
