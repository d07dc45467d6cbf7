#pragma once

#include <memory>

#include "direct/corrections/correction.hpp"

namespace poisson3d::detail {

/// The separable solve, with the correction that some problems need round it. It is what a Solver holds, and what the
/// other solvers call. All but the accessors is collective.
template <class T>
class DirectSolver {
 public:
  explicit DirectSolver(Subdomain domain) { plan(std::move(domain)); }

  /// One that is refused changes nothing.
  void update(const Problem& problem) { plan(domain().with(problem)); }

  Report solve(const View<const T>& rhs, const View<T>& solution, const BoundaryData<T>& boundary = {}) {
    if (!correction_) return plan_->solve(rhs, solution, boundary);
    const KernelFloatingPoint mode;
    const auto check = [&](const BoundaryData<T>& faces) { plan_->check(rhs, solution, faces); };
    return correction_->solve(rhs, solution, domain().checked(boundary, check));
  }

  /// For the data of Origin::iteration.
  void precondition(const View<const T>& rhs, const View<T>& solution) {
    if (!correction_) return plan_->precondition(rhs, solution);
    solve(rhs, solution);
  }

  [[nodiscard]] const Subdomain& domain() const { return plan_->domain(); }
  [[nodiscard]] const PlanInfo& info() const { return info_; }
  [[nodiscard]] bool has_correction() const { return correction_ != nullptr; }
  [[nodiscard]] bool near_resonance() const { return plan_->settled().near_resonance; }

 private:
  void plan(Subdomain domain) {
    const KernelFloatingPoint mode;
    auto plan = std::make_unique<Plan<T>>(std::move(domain), plan_.get());
    std::unique_ptr<Correction<T>> correction = plan_correction(*plan);
    info_ = plan->info();
    if (correction) correction->describe(info_);
    correction_ = std::move(correction);
    plan_ = std::move(plan);
  }

  std::unique_ptr<Plan<T>> plan_;
  std::unique_ptr<Correction<T>> correction_;
  PlanInfo info_;
};

}  // namespace poisson3d::detail
