#include "grid/penalties.hpp"

#include <algorithm>
#include <cmath>

namespace poisson3d::detail {

double extreme_weight(const Discretisation& equations, int axis, bool largest) {
  if (axis != equations.angle) return 1;
  double weight = 0;
  for (const double one : equations.angle_weight) {
    if (one > 0 && (weight == 0 || (one > weight) == largest)) weight = one;
  }
  return weight;
}

void limit_penalties(const Problem& problem, double epsilon, Discretisation& equations) {
  double others = std::abs(equations.shift);
  for (int axis = 0; axis < 3; ++axis) {
    const Tridiagonal& matrix = equations.axes[axis].matrix;
    double largest = 0;
    for (Index i = 0; i < matrix.size(); ++i) {
      const bool inside = i > 0 && i < matrix.size() - 1;
      largest = std::max(largest, matrix.size_of_couplings(i) + (inside ? std::abs(matrix.excess[i]) : 0));
    }
    others += extreme_weight(equations, axis, true) *
              (largest + std::abs(std::ranges::min(matrix.excess, {}, [](double value) { return std::abs(value); })));
  }
  for (int axis = 0; axis < problem.dimensions(); ++axis) {
    AxisStencil& stencil = equations.axes[axis];
    const Axis::Definition& given = problem.axes[axis].definition();
    const double limit = 64 * others / (epsilon * extreme_weight(equations, axis, false));
    const auto is_penalty = [&](int side) {
      const double excess = side == 0 ? stencil.matrix.excess.front() : stencil.matrix.excess.back();
      return given.points == Points::nodes && traits(given.ends[side]).takes_alpha && std::abs(excess) > limit;
    };
    // With no other unknown, f / alpha is the whole solution.
    if (stencil.size() < 2 || (stencil.size() == 2 && is_penalty(0) && is_penalty(1))) continue;
    for (int side = 0; side < 2; ++side) {
      if (!is_penalty(side)) continue;
      double& excess = side == 0 ? stencil.matrix.excess.front() : stencil.matrix.excess.back();
      stencil.face_term[side] *= limit / excess;
      excess = limit;
    }
  }
}

}  // namespace poisson3d::detail
