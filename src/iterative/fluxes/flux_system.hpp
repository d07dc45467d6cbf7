#pragma once

#include "iterative/box_system.hpp"
#include "iterative/direct_problem.hpp"

namespace poisson3d::detail {

/// Equations that balance the fluxes between neighbours, and so are symmetric.
///
/// A row is stiff if it is over 1000 times the size of the least, as in a thin cell or a good conductor. Stiff rows
/// would make up |b| and hide the residual of the rest, so there they are scaled down to that size. In the residual
/// they count in full, since a source in them does; but not their round-off, which no iteration can remove.
class FluxSystem : public BoxSystem {
 public:
  [[nodiscard]] bool symmetric() const final { return true; }
  [[nodiscard]] bool works_on_differences() const final { return true; }
  [[nodiscard]] PreconditionerFit fit() const final;
  [[nodiscard]] double right_side_norm(const Vector& b) const final;
  [[nodiscard]] double residual_norm(const Vector& r, const Vector& u, bool settled) const final;
  [[nodiscard]] double norm_of_terms(const Vector& u, Vector& operand, Vector& product) final;

  [[nodiscard]] virtual bool is_solid(Index /*offset*/) const { return false; }

 protected:
  using BoxSystem::BoxSystem;

  /// Collective. A row whose entry in `ignored` is not 0 may be as small as it likes. That may be empty.
  void find_stiff_rows(const Vector& ignored);

  /// As it is for definite equations.
  PreconditionerFit fit_;

 private:
  template <class Value>
  [[nodiscard]] double norm_of(const Value& value) const;

  /// Infinite if no row is stiff.
  double stiff_size_ = 0;
};

}  // namespace poisson3d::detail
