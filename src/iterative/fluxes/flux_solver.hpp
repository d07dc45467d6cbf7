#pragma once

#include <memory>
#include <optional>

#include "iterative/fluxes/flux_system.hpp"
#include "iterative/iteration.hpp"

namespace poisson3d::detail {

/// VariableSolver, apart from the type of the caller's arrays. Projection is built on it too. All but the accessors is
/// collective, and a call that is refused changes nothing.
class FluxSolver {
 public:
  FluxSolver(Subdomain domain, const Distribution& distribution);

  /// `keep_open` is as in FaceCoefficients.
  void set_medium(const AnyMedium& medium, bool keep_open);
  void set_terrain(const AnyTerrain& terrain);
  void remember_solutions(int count);
  void update(const Problem& problem);

  template <class T>
  IterationReport solve(const AnyView& rhs, View<T> solution, const BoundaryData<T>& boundary,
                        const IterationOptions& options);
  /// Local. Copies the unknowns of the last solve, before they were rounded to the caller's precision.
  void store(View<double> solution) const { iteration_->store(*system_, solution); }

  [[nodiscard]] const Subdomain& domain() const { return *domain_; }
  [[nodiscard]] const PaddedGrid& grid() const { return *grid_; }
  /// Throws before the first medium or terrain.
  [[nodiscard]] FluxSystem& system() const;
  [[nodiscard]] WorkVectors& work() { return iteration_->work(); }
  [[nodiscard]] const PlanInfo& info() const { return info_; }

 private:
  void adopt(std::unique_ptr<FluxSystem> system);
  void count_memory();

  std::shared_ptr<const Subdomain> domain_;
  std::optional<Solver<double>> direct_;
  std::optional<PaddedGrid> grid_;
  std::optional<Halo> ghosts_;
  std::optional<Iteration> iteration_;
  std::unique_ptr<FluxSystem> system_;
  PlanInfo info_;
};

}  // namespace poisson3d::detail
