#pragma once

#include <span>
#include <vector>

#include "direct/direct_solver.hpp"
#include "iterative/general_2d/separable_fit.hpp"

namespace poisson3d::detail {

/// The inverse of a SeparableFit, changed as little as it takes to be regular and within the direct solver's reach.
class SeparablePreconditioner {
 public:
  SeparablePreconditioner(SeparableFit fit, const Options& options);

  /// z = M^-1 r over all the nodes, with z = 0 at those that are prescribed.
  void apply(std::span<const double> r, std::span<double> z);

  [[nodiscard]] const PlanInfo& info() const { return solver_.info(); }

 private:
  std::vector<double> inverse_scale_;
  DirectSolver<double> solver_;
};

}  // namespace poisson3d::detail
