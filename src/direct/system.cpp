#include "direct/system.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace poisson3d::detail {
namespace {

double largest_magnitude(std::span<const double> values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  return largest;
}

/// A power of two, which rounds nothing, in wide steps, so that a new lambda seldom changes it.
double normalising_factor(double norm) {
  return norm == 0 ? 1 : std::ldexp(1.0, -8 * static_cast<int>(std::floor((std::ilogb(norm) + 4) / 8.0)));
}

/// At a pole only the constant mode is not 0. An enormous weight says so, and leaves that mode, whose t is 0, alone.
double pole_weight(std::span<const double> modes) {
  double least = std::numeric_limits<double>::infinity();
  for (const double t : modes) {
    if (t != 0) least = std::min(least, std::abs(t));
  }
  return std::isfinite(least) ? std::min(1e18 / least, 1e36) : 1;
}

/// An angle that is reduced cannot have a weight, so each row is divided by it. A pole's row, which has none, is
/// kept in scale with the others.
void divide_by_angle_weight(std::span<const double> angle_weight, System& system) {
  const double heaviest = largest_magnitude(angle_weight);
  for (Index i = 0; i < system.line.size() && heaviest > 0; ++i) {
    const double weight = angle_weight[i] == 0 ? heaviest : angle_weight[i];
    system.row_factor[i] = 1 / weight;
    for (auto* values : {&system.line.lower, &system.line.upper, &system.line.excess}) (*values)[i] /= weight;
  }
}

/// The size of the terms in an eigenvalue near zero. Its eigenvector vanishes where the excess is huge, as at a penalty
/// end, and holds none of an angle's highest modes, which are huge beside a pole. A huge negative excess counts on a
/// transformed axis, since all its eigenvalues are found as offsets from that.
double resonant_norm(const Discretisation& equations, int line) {
  double norm = std::max(-equations.shift, 0.0);
  for (int axis = 0; axis < 3; ++axis) {
    const Tridiagonal& matrix = equations.axes[axis].matrix;
    double largest = 0;
    for (Index i = 0; i < matrix.size() && axis != equations.angle; ++i) {
      const double couplings = matrix.size_of_couplings(i);
      const bool end_of_line = axis == line && matrix.size() > 2 && (i == 0 || i == matrix.size() - 1);
      const double deficit = std::max(-matrix.excess[i], 0.0);
      largest = std::max(largest, 2 * couplings + (end_of_line ? std::min(deficit, couplings) : deficit));
    }
    norm += largest;
  }
  return norm;
}

void scale_right_side(const Discretisation& equations, System& system) {
  system.gain = -1;
  for (int d = 0; d < 3; ++d) {
    std::vector<double>& scale = system.scale[d] = equations.axes[system.axes[d]].row_scale;
    for (Index i = 0; d == along_line && i < std::ssize(scale); ++i) scale[i] *= system.row_factor[i];
    const double largest = largest_magnitude(scale);
    for (double& value : scale) value /= largest;
    system.gain *= largest;
  }
}

void pin_shared_points(const Discretisation& equations, System& system) {
  const auto needs_pin = [&](const SharedPoint& point) {
    const bool pole = point.axis == equations.carrier && equations.angle >= 0;
    return !pole || equations.angle != system.axes[along_modes];
  };
  for (const SharedPoint& point : equations.shared) {
    if (needs_pin(point)) system.mean_line_direction = direction_of(system.axes, point.axis);
  }
  Tridiagonal& matrix = system.mean_line_direction == along_line ? system.line : system.reduced;
  system.mean_line = matrix;
  for (const SharedPoint& point : equations.shared) {
    if (!needs_pin(point)) continue;
    pin(matrix, point.side);
    system.pinned.push_back(point.side == 0 ? 0 : matrix.size() - 1);
  }
}

}  // namespace

void pin(Tridiagonal& matrix, int side) {
  const Index row = side == 0 ? 0 : matrix.size() - 1;
  const double coupling = matrix.size_of_couplings(row);
  matrix.excess[row] = coupling > 0 ? coupling : 1;
  matrix.lower[row] = matrix.upper[row] = 0;
  matrix.uniform.reset();
  if (matrix.size() == 1) return;
  const Index neighbour = side == 0 ? 1 : row - 1;
  matrix.excess[neighbour] += std::exchange((side == 0 ? matrix.lower : matrix.upper)[neighbour], 0);
}

int direction_of(const std::array<int, 3>& axes, int axis) {
  return static_cast<int>(std::ranges::find(axes, axis) - axes.begin());
}

Index heaviest_row(const Tridiagonal& matrix) {
  // A row's weight over the heaviest's is fraction 2^exponent. No logarithm is taken, since ranks must agree on ties.
  Index heaviest = 0;
  double fraction = 1;
  Index exponent = 0;
  for (Index i = 1; i < matrix.size(); ++i) {
    int above = 0;
    int below = 0;
    int carry = 0;
    const double ratio = std::frexp(std::abs(matrix.upper[i - 1]) + 1e-300, &above) /
                         std::frexp(std::abs(matrix.lower[i]) + 1e-300, &below);
    fraction = std::frexp(fraction * ratio, &carry);
    exponent += above - below + carry;
    if (exponent < 1) continue;
    heaviest = i;
    fraction = 1;
    exponent = 0;
  }
  return heaviest;
}

System make_system(const Discretisation& equations, const std::array<int, 3>& axes,
                   std::span<const double> eigenvalues) {
  System system;
  system.axes = axes;
  system.singular = equations.singular();
  system.reduced = equations.axes[axes[along_reduction]].matrix;
  system.line = system.line_without_shift = equations.axes[axes[along_line]].matrix;
  system.line.uniform.reset();
  for (double& excess : system.line.excess) excess += equations.shift;
  system.modes.assign(eigenvalues.begin(), eigenvalues.end());
  system.weight.assign(system.line.size(), 1.0);
  system.row_factor = system.weight;
  if (equations.angle == axes[along_reduction]) divide_by_angle_weight(equations.angle_weight, system);
  const bool weighted = equations.angle == axes[along_modes];
  const double heaviest = weighted ? std::max(largest_magnitude(equations.angle_weight), 1e-300) : 1;

  const double norm = heaviest * equations.axes[axes[along_modes]].matrix.norm() + system.reduced.norm() +
                      system.line.norm() + std::max(system.line.open[0].coupling, system.line.open[1].coupling);
  const double factor = normalising_factor(std::max(norm, std::abs(equations.shift)));
  for (Tridiagonal* matrix : {&system.reduced, &system.line, &system.line_without_shift}) matrix->scale(factor);
  for (double& t : system.modes) t *= factor * heaviest;
  for (double& value : system.row_factor) value *= factor;
  system.shift = factor * equations.shift;
  system.factor = factor;
  system.norm = factor * resonant_norm(equations, axes[along_line]);
  const double deficit = dominance_deficit(equations);
  system.cancelling = deficit > 0 ? std::min(factor * deficit, system.norm) : system.norm;
  for (Index i = 0; weighted && i < system.line.size(); ++i) {
    const double weight = equations.angle_weight[i];
    system.weight[i] = weight == 0 ? pole_weight(system.modes) : weight / heaviest;
  }

  scale_right_side(equations, system);
  pin_shared_points(equations, system);
  if (system.singular && system.pinned.empty()) system.anchor = heaviest_row(system.line);
  return system;
}

}  // namespace poisson3d::detail
