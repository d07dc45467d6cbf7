#pragma once

#include "iterative/box_system.hpp"
#include "iterative/direct_problem.hpp"

namespace poisson3d::detail {

/// Equations that balance the fluxes between neighbours, and so are symmetric.
///
/// A row is stiff if it is over 1000 times the size of the least, as in a thin cell or a good conductor. Stiff rows
/// would make up |b| and hide the residual of the rest, so there they are scaled down to that size. In the residual
/// they count in full, since a source in them does; but not their round-off, which no iteration can remove.
class FluxSystem : public BoxSystem, public Steps<float> {
 public:
  [[nodiscard]] bool symmetric() const final { return true; }
  [[nodiscard]] bool works_on_differences() const final { return true; }
  [[nodiscard]] PreconditionerFit fit() const final;
  [[nodiscard]] double right_side_norm(const Vector& b) const final;
  [[nodiscard]] double residual_norm(const Vector& r, const Vector& u, bool settled) const final;
  [[nodiscard]] double norm_of_terms(const Vector& u, Vector& operand, Vector& product) final;

  [[nodiscard]] bool suits_single() const override;
  [[nodiscard]] Steps<float>* in_single() final { return single_direct_ && suits_single() ? this : nullptr; }
  void rebalance(Vector& r) final { take_means(r); }
  void rebalance(SingleVector& r) final { take_means(r); }

  [[nodiscard]] virtual bool is_solid(Index /*offset*/) const { return false; }

 protected:
  using BoxSystem::BoxSystem;

  /// Collective. A row whose entry in `ignored` is not 0 may be as small as it likes. That may be empty.
  void find_stiff_rows(const Vector& ignored);

  /// Collective. Must follow each change of the inexact rows.
  void prepare_to_rebalance();

  /// Collective. Takes apply(the values that are given, result) from the residual. They are those of the Dirichlet
  /// nodes and the solids, which may be on another rank than the equation that holds them.
  template <class Apply>
  void subtract_given_values(const AnyView& rhs, const AnyFaces& faces, WorkVectors& work, const Apply& apply) {
    Vector& values = work.operand;
    unknowns().fill(values, 0);
    write_dirichlet_nodes(faces, values);
    if (has_given_values()) rhs.read(solids_, values);
    const bool finite = !has_given_values() || std::isfinite(solids_.largest(values));
    apply(values, work.product);
    write_dirichlet_nodes({}, values);
    solids_.fill(values, 0);
    if (!finite) fail(ErrorCode::not_finite, "there is a NaN or an infinity in the values given at solid points");
    unknowns().add(work.product, work.residual, -1);
  }

  /// As it is for definite equations.
  PreconditionerFit fit_;

 private:
  template <class Value>
  [[nodiscard]] double norm_of(const Value& value) const;

  template <class Real>
  void take_means(WorkArray<Real>& r);
  [[nodiscard]] const Runs& balanced_rows() const { return inexact_rows() != nullptr ? *inexact_rows() : unknowns(); }
  void write_dirichlet_nodes(const AnyFaces& data, Vector& values) const;

  /// Infinite if no row is stiff.
  double stiff_size_ = 0;
  bool is_in_single_range_ = false;
  /// By group: the volume of the balanced rows, and scratch.
  std::vector<double> balanced_volumes_;
  std::vector<double> imbalances_;
};

}  // namespace poisson3d::detail
