#pragma once

#include <memory>
#include <optional>

#include "iterative/fluxes/flux_system.hpp"
#include "iterative/fluxes/k_scaling.hpp"
#include "iterative/fluxes/wall_smoother.hpp"

namespace poisson3d::detail {

/// div(rho k grad u) + lambda rho u = f in a Medium. The preconditioner is the direct solve of the whole box, with a
/// KScaling, inside a WallSmoother.
class FaceSystem final : public FluxSystem {
 public:
  /// Collective.
  FaceSystem(SystemContext context, std::shared_ptr<const FaceCoefficients> faces);

  void apply(Vector& u, Vector& result) override;
  double apply_and_dot(Vector& u, Vector& result, const Runs& rows) override;
  void precondition(Vector& r, Vector& z) override;
  [[nodiscard]] const Runs* inexact_rows() const override { return inexact_rows_ ? &*inexact_rows_ : nullptr; }
  [[nodiscard]] bool is_solved_directly() const override { return !faces_->has_k() && !faces_->has_walls(); }
  void rebalance(Vector& r) override;
  void row_sizes(const Run& run, double* sizes) const override;
  void join_copies(Vector& values) const override;

  void load_right_side(const AnyView& rhs, const AnyFaces& faces, WorkVectors& work) override;
  [[nodiscard]] std::unique_ptr<BoxSystem> in(SystemContext context) const override;
  [[nodiscard]] bool has_given_values() const override { return has_given_values_; }
  [[nodiscard]] bool is_solid(Index offset) const override { return faces_->is_solid(offset); }
  [[nodiscard]] Index bytes() const override;

  [[nodiscard]] const FaceCoefficients& faces() const { return *faces_; }

 private:
  void find_unknowns();
  template <class OfRun>
  [[nodiscard]] std::array<double, 2> pole_means(const OfRun& of_run) const;
  void find_pole_row_sizes();
  [[nodiscard]] std::vector<double> singular_volumes(const Runs& unknowns);
  void plan_preconditioner(const Vector& nearness);
  void find_inexact_rows(const Vector& nearness);
  void subtract_face(int axis, int side, const AnyView& g, Vector& b) const;
  void subtract_given_values(const AnyView& rhs, const AnyFaces& faces, WorkVectors& work);

  std::shared_ptr<const FaceCoefficients> faces_;
  FaceRows rows_;
  bool has_given_values_ = false;
  /// The copies of the two pole nodes, by side.
  Runs poles_;
  std::array<double, 2> pole_row_sizes_{};
  std::optional<KScaling> scaling_;
  std::optional<WallSmoother> smoother_;
  std::optional<Runs> inexact_rows_;
  /// By group: the volume of those rows, and scratch.
  std::vector<double> inexact_volumes_;
  std::vector<double> imbalances_;
};

}  // namespace poisson3d::detail
