#pragma once

#include <algorithm>
#include <cmath>

#include "iterative/krylov/cycle.hpp"

namespace poisson3d::detail {

/// Chooses the precision of a solve's cycles. Single precision halves what an iteration reads, but a cycle can then
/// lower the residual by only some decades, and the next has to start afresh. The residual between cycles is in double,
/// so the result is as accurate either way.
class CyclePrecision {
 public:
  /// Without `restarts`, single precision is taken only for a cycle that can end the solve.
  CyclePrecision(bool is_possible, bool restarts) : is_possible_(is_possible), restarts_(restarts) {}

  /// For a cycle that starts from a residual of this norm.
  void choose(Cycle& cycle, double residual) const {
    if (!is_possible_ || cycle.measures_change || cycle.shortfall || !std::isnormal(residual)) return;
    const double depth = cycle.target / residual;
    if (depth < deepest && !restarts_) return;
    // Equal cycles lose the least by their restarts.
    if (depth < deepest) cycle.target = residual * std::pow(depth, 1 / std::ceil(std::log(depth) / std::log(deepest)));
    cycle.most_iterations = std::min(cycle.most_iterations, most_iterations);
    cycle.single_scale = std::ldexp(1.0, -std::ilogb(residual));
  }

  /// Takes that cycle once it has run, and the true residual after it. If it was slow or its own estimate was far out,
  /// the rest of the solve is in double.
  void judge(const Cycle& cycle, double residual) {
    if (cycle.single_scale == 0) return;
    is_possible_ = cycle.estimate <= cycle.target && residual * cycle.single_scale < worst_gain;
  }

 private:
  static constexpr double deepest = 3e-6;
  static constexpr double worst_gain = 1e-2;
  static constexpr int most_iterations = 50;

  bool is_possible_;
  bool restarts_;
};

}  // namespace poisson3d::detail
