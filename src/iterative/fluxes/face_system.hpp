#pragma once

#include <memory>
#include <optional>

#include "iterative/coarse/coarse_space.hpp"
#include "iterative/fluxes/flux_system.hpp"
#include "iterative/fluxes/k_scaling.hpp"
#include "iterative/fluxes/poles.hpp"
#include "iterative/fluxes/wall_smoother.hpp"

namespace poisson3d::detail {

/// div(rho k grad u) + lambda rho u = f in a Medium. The preconditioner is the direct solve of the whole box, with a
/// KScaling, inside a CoarseSpace if that pays, inside a WallSmoother.
class FaceSystem final : public FluxSystem {
 public:
  /// Collective.
  FaceSystem(SystemContext context, std::shared_ptr<const FaceCoefficients> faces);

  void apply(Vector& u, Vector& result) override;
  double apply_and_dot(Vector& u, Vector& result, const Runs& rows) override { return multiply(u, result, rows); }
  double apply_and_dot(SingleVector& u, SingleVector& result, const Runs& rows) override {
    return multiply(u, result, rows);
  }
  void precondition(Vector& r, Vector& z) override;
  void precondition(SingleVector& r, SingleVector& z) override;
  [[nodiscard]] bool suits_single() const override { return !coarse_ && FluxSystem::suits_single(); }
  /// Not with Options::reproducible, since the coarse space depends on the ranks.
  [[nodiscard]] bool can_strengthen() const override { return smoother_ && !domain_.options.reproducible; }
  void strengthen() override;
  [[nodiscard]] const Runs* inexact_rows() const override { return inexact_rows_ ? &*inexact_rows_ : nullptr; }
  [[nodiscard]] bool is_solved_directly() const override { return !faces_->has_k() && !faces_->has_walls(); }
  void row_sizes(const Run& run, double* sizes) const override;
  void join_copies(Vector& values) const override { poles_.join(values); }

  void load_right_side(const AnyView& rhs, const AnyFaces& faces, WorkVectors& work) override;
  [[nodiscard]] std::unique_ptr<BoxSystem> in(SystemContext context) const override;
  [[nodiscard]] bool has_given_values() const override { return has_given_values_; }
  [[nodiscard]] bool is_solid(Index offset) const override { return faces_->is_solid(offset); }
  [[nodiscard]] Index bytes() const override;

  /// Collective.
  [[nodiscard]] Vector nearness_to_walls() const { return find_nearness_to_walls(domain_, grid_, rows_, unknowns()); }

 private:
  void find_unknowns();
  void find_pole_row_sizes();
  [[nodiscard]] std::vector<double> singular_volumes(const Runs& unknowns);
  void plan_preconditioner(const Vector& nearness);
  void find_inexact_rows(const Vector& nearness);
  void subtract_face(int axis, int side, const AnyView& g, Vector& b) const;
  template <class Real>
  double multiply(WorkArray<Real>& u, WorkArray<Real>& result, const Runs& rows);
  template <class Real>
  void solve_box(WorkArray<Real>& r, WorkArray<Real>& z);
  void solve_box_and_coarse_space(Vector& r, Vector& z);

  std::shared_ptr<const FaceCoefficients> faces_;
  FaceRows rows_;
  bool has_given_values_ = false;
  Poles poles_;
  std::vector<double> pole_row_sizes_;
  std::optional<KScaling> scaling_;
  std::optional<WallSmoother> smoother_;
  std::optional<Runs> inexact_rows_;
  std::optional<CoarseSpace> coarse_;
  /// What that and the direct solver have added up so far. It is 0 at the other points.
  Vector coarse_sum_;
};

}  // namespace poisson3d::detail
