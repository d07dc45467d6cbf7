#pragma once

#include <algorithm>
#include <functional>
#include <limits>

#include "iterative/krylov/progress.hpp"
#include "parallel/ranks.hpp"
#include "poisson3d/iteration.hpp"
#include "support/errors.hpp"
#include "support/floating_point.hpp"

namespace poisson3d::detail {

/// Beside its first residual. Round-off gives the residual of a singular problem a mean that no step can remove, and
/// near it the steps go astray.
constexpr double deepest_cycle = 1e-13;

/// One run of a Krylov method from a residual that was computed afresh: when it is to end, and what it did.
struct Cycle {
  /// Collective. Counts an iteration that left this estimate of |b - A u|, and says whether the cycle goes on.
  [[nodiscard]] bool advance(const Ranks& ranks, double norm) {
    if (options->interrupted != nullptr) {
      ranks.together([&] {
        const HostFloatingPoint callers_mode;
        if (options->interrupted(options->context)) fail(ErrorCode::not_converged, "the iteration was interrupted");
      });
    }
    estimate = norm;
    ++iterations;
    if (progress != nullptr) progress->count(norm);
    return !is_spent() && estimate > target;
  }

  /// Collective. For a method that keeps its residual as a vector, once `advance` has said no: lowers the target if
  /// that vector falls short, and says whether the cycle goes on after all. A new cycle would have to find the weak
  /// modes again.
  [[nodiscard]] bool extend() {
    if (!shortfall || iterations < 2 || is_spent() || !(estimate > lowest_target)) return false;
    const double factor = shortfall();
    if (!(factor > 1)) return false;
    target = std::max(estimate / factor / 2, lowest_target);
    return true;
  }

  [[nodiscard]] bool is_spent() const {
    return iterations >= most_iterations || (progress != nullptr && progress->has_stalled());
  }

  const IterationOptions* options;
  /// The estimate that ends it.
  double target;
  int most_iterations;
  /// Whether `change` is wanted. It costs a pass in each iteration.
  bool measures_change = false;
  double lowest_target = 0;
  /// The factor by which the residual in the work vectors has yet to fall. It may be empty.
  std::function<double()> shortfall{};
  /// Of all the cycles so far. It may be null.
  Progress* progress = nullptr;
  /// If not 0, the cycle is in single precision, and holds the residual times this.
  double single_scale = 0;

  int iterations = 0;
  double estimate = std::numeric_limits<double>::infinity();
  /// No element of u has changed by more.
  double change = 0;
};

}  // namespace poisson3d::detail
