#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "direct/direct_solver.hpp"
#include "iterative/krylov/linear_system.hpp"
#include "iterative/vector_grid.hpp"
#include "poisson3d/variable.hpp"

namespace poisson3d::detail {

/// What an Engine lends to its equations. The grid and the direct solvers must outlive them.
struct SystemContext {
  std::shared_ptr<const Subdomain> domain;
  VectorGrid& grid;
  DirectSolver<double>& direct;
  /// The same problem's, where a system suits single precision and it can be planned.
  std::optional<DirectSolver<float>>& single_direct;
};

/// Equations on the ranks' boxes, whose preconditioner calls the direct solver.
class BoxSystem : public LinearSystem {
 public:
  /// Collective. The same medium, terrain or operator in another problem on the same grid.
  [[nodiscard]] virtual std::unique_ptr<BoxSystem> in(SystemContext context) const = 0;
  /// Collective, before each solve. Whether the matrix has changed since the last. It may use the work vectors.
  [[nodiscard]] virtual bool has_changed(WorkVectors& /*work*/) { return false; }

  /// Whether it would use a direct solver in single precision.
  [[nodiscard]] virtual bool suits_single() const { return false; }
  /// Whether it has a stronger preconditioner, which pays only if the iteration is slow without.
  [[nodiscard]] virtual bool can_strengthen() const { return false; }
  /// Collective. Takes that one.
  virtual void strengthen() {}

  /// What the direct solver must be given before `precondition` is called.
  [[nodiscard]] const Problem& direct_problem() const { return direct_problem_; }
  /// One for each group of the unknowns, or none.
  [[nodiscard]] std::vector<Region>& regions() { return regions_; }
  /// Apart from Dirichlet nodes.
  [[nodiscard]] const Runs& solids() const { return solids_; }
  /// Whether u at the solids is what the right side holds there, and not 0.
  [[nodiscard]] virtual bool has_given_values() const { return false; }
  [[nodiscard]] virtual Index bytes() const = 0;

 protected:
  explicit BoxSystem(SystemContext context)
      : owned_domain_(std::move(context.domain)),
        domain_(*owned_domain_),
        grid_(context.grid),
        direct_(context.direct),
        single_direct_(context.single_direct) {}

  /// z = the direct solver's u for the right side r, which may be z.
  void solve_directly(Vector& r, Vector& z) { direct_.precondition(grid_.view(r), grid_.view(z)); }
  void solve_directly(SingleVector& r, SingleVector& z) { single_direct_->precondition(grid_.view(r), grid_.view(z)); }

  std::shared_ptr<const Subdomain> owned_domain_;
  const Subdomain& domain_;
  VectorGrid& grid_;
  DirectSolver<double>& direct_;
  std::optional<DirectSolver<float>>& single_direct_;
  Problem direct_problem_;
  std::vector<Region> regions_;
  Runs solids_;
};

}  // namespace poisson3d::detail
