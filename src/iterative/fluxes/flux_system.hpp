#pragma once

#include <memory>
#include <vector>

#include "iterative/direct_problem.hpp"
#include "iterative/fluxes/any_view.hpp"
#include "iterative/krylov/method.hpp"
#include "iterative/padded_grid.hpp"
#include "poisson3d/solver.hpp"
#include "poisson3d/variable.hpp"

namespace poisson3d::detail {

/// What a solver lends to its equations. The grid and the direct solver must outlive them.
struct FluxContext {
  std::shared_ptr<const Subdomain> domain;
  PaddedGrid& grid;
  Solver<double>& direct;
};

/// Equations that balance the fluxes between neighbours, and so are symmetric.
///
/// A row is stiff if it is over 1000 times the size of the least, as in a thin cell or a good conductor. Stiff rows
/// would make up |b| and hide the residual of the rest, so there they are scaled down to that size. In the residual
/// they count in full, since a source in them does; but not their round-off, which no iteration can remove.
class FluxSystem : public LinearSystem {
 public:
  [[nodiscard]] bool symmetric() const final { return true; }
  [[nodiscard]] bool works_on_differences() const final { return true; }
  [[nodiscard]] PreconditionerFit fit() const final;
  [[nodiscard]] double right_side_norm(const Vector& b) const final;
  [[nodiscard]] double residual_norm(const Vector& r, const Vector& u, bool settled) const final;
  [[nodiscard]] double norm_of_terms(const Vector& u, Vector& operand, Vector& product) final;

  /// Collective. As SolveData::load_right_side, from f and the boundary data that the rank reads.
  virtual void load_right_side(const AnyView& rhs, const AnyFaces& faces, WorkVectors& work) = 0;
  virtual void load_guess(const AnyView& guess, Vector& solution) { guess.read(unknowns(), solution); }

  /// Collective. The same medium or terrain in another problem on the same grid.
  [[nodiscard]] virtual std::unique_ptr<FluxSystem> in(FluxContext context) const = 0;

  /// What the direct solver must be given before `precondition` is called.
  [[nodiscard]] const Problem& direct_problem() const { return direct_problem_; }
  [[nodiscard]] std::vector<Region>& regions() { return regions_; }
  /// Apart from Dirichlet nodes.
  [[nodiscard]] const Runs& solids() const { return solids_; }
  [[nodiscard]] virtual bool has_given_values() const { return false; }
  [[nodiscard]] virtual bool is_solid(Index /*offset*/) const { return false; }
  [[nodiscard]] virtual Index bytes() const = 0;

 protected:
  explicit FluxSystem(FluxContext context)
      : owned_domain_(std::move(context.domain)),
        domain_(*owned_domain_),
        grid_(context.grid),
        direct_(context.direct) {}

  /// Collective. A row whose entry in `ignored` is not 0 may be as small as it likes. That may be empty.
  void find_stiff_rows(const Vector& ignored);

  std::shared_ptr<const Subdomain> owned_domain_;
  const Subdomain& domain_;
  PaddedGrid& grid_;
  Solver<double>& direct_;
  Problem direct_problem_;
  /// As it is for definite equations.
  PreconditionerFit fit_;
  std::vector<Region> regions_;
  Runs solids_;

 private:
  template <class Value>
  [[nodiscard]] double norm_of(const Value& value) const;

  /// Infinite if no row is stiff.
  double stiff_size_ = 0;
};

}  // namespace poisson3d::detail
