#include "direct/corrections/correction.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "parallel/messages.hpp"

namespace poisson3d::detail {
namespace {

/// By how much a row's excess, and so its right side, can outweigh its couplings, as at a penalty end. Its neighbours
/// get their share of that right side from tiny components of eigenvectors or tiny multipliers.
double penalty_ratio(const Tridiagonal& matrix) {
  const auto size = [](double value) { return std::abs(value); };
  const double least = size(std::ranges::min(matrix.excess, {}, size));
  double ratio = 1;
  for (Index i = 0; i < matrix.size(); ++i) {
    const double couplings = matrix.size_of_couplings(i);
    if (couplings > 0) ratio = std::max(ratio, size(matrix.excess[i]) / (couplings + least));
  }
  return ratio;
}

/// The largest factor between neighbours in a list, zeros aside.
double largest_step(const std::vector<double>& sizes) {
  double factor = 1;
  for (std::size_t i = 1; i < sizes.size(); ++i) {
    const auto [less, more] = std::minmax(sizes[i - 1], sizes[i]);
    if (less > 0) factor = std::max(factor, more / less);
  }
  return factor;
}

/// By how much a row can outweigh the next one, as where a thin cell lies beside a thick one.
double abruptness(const Discretisation& equations) {
  double factor = largest_step(equations.angle_weight);
  for (const AxisStencil& axis : equations.axes) {
    const Tridiagonal& matrix = axis.matrix;
    std::vector<double> rows(matrix.size());
    for (Index i = 0; i < matrix.size(); ++i) rows[i] = matrix.size_of_couplings(i) + std::abs(matrix.excess[i]);
    factor = std::max(factor, largest_step(rows));
  }
  return factor;
}

/// Whether an end's data set the value of u more than its slope.
bool holds_value(const Axis& axis) {
  const Axis::Definition& given = axis.definition();
  const auto holds = [&](int side) {
    if (given.ends[side] != Boundary::robin) return traits(given.ends[side]).gives_value;
    return std::abs(given.alpha[side]) * (axis.edge(given.intervals) - axis.edge(0)) > 1;
  };
  return holds(0) || holds(1);
}

}  // namespace

double round_off_growth(const Subdomain& domain, int axis) {
  const AxisStencil& stencil = domain.equations.axes[axis];
  if (stencil.matrix.uniform) return 1;
  std::vector<double> weights = domain.problem.axes[axis].definition().density_points;
  if (domain.problem.geometry == Geometry::cartesian) {
    const auto symmetrising = stencil.matrix.symmetrising_weights();
    if (!symmetrising) return std::numeric_limits<double>::infinity();
    // Small cells have small weights too, but the eigenvectors keep their relative accuracy there.
    weights = *symmetrising;
    for (Index i = 0; i < stencil.size(); ++i) weights[i] /= stencil.volume[i];
  }
  return weights.empty() ? 1 : std::sqrt(std::ranges::max(weights) / std::ranges::min(weights));
}

template <class T>
std::unique_ptr<Correction<T>> plan_correction(Plan<T>& plan) {
  const Subdomain& domain = plan.domain();
  const std::array<AxisStencil, 3>& axes = domain.equations.axes;
  if (domain.equations.unknowns().empty()) return nullptr;
  const auto lacks_data = [](const AxisStencil& axis) { return axis.unknown_data[0] || axis.unknown_data[1]; };
  double growth = 1;
  double penalty = 1;
  for (int axis = 0; axis < domain.problem.dimensions(); ++axis) {
    if (plan.info().strategy.roles[axis] != Role::line) growth *= round_off_growth(domain, axis);
    penalty = std::max(penalty, penalty_ratio(axes[axis].matrix));
  }
  // A given value makes a heavy row's right side as heavy, and its round-off reaches the light row beside it. Without
  // one the operator may be so nearly singular that a refinement would do harm.
  if (domain.problem.has_local_equations() && std::ranges::any_of(domain.problem.axes, holds_value)) {
    growth = std::max(growth, abruptness(domain.equations));
  }
  if (std::max(growth, penalty) > harmless_growth) return refinement(plan, penalty > harmless_growth);
  if (domain.problem.order == 4) return fourth_order(plan);
  if (std::ranges::any_of(axes, lacks_data)) return free_space(plan);
  const auto is_open = [](const AxisStencil& axis) { return axis.matrix.has_open_end(); };
  return domain.options.fill_ghosts && std::ranges::any_of(axes, is_open) ? open_ghosts(plan) : nullptr;
}

void add_solve(const Report& later, Report& report) {
  using Seconds = StageSeconds;
  for (const auto stage :
       {&Seconds::forward, &Seconds::modes, &Seconds::backward, &Seconds::communication, &Seconds::total}) {
    report.seconds.*stage += later.seconds.*stage;
  }
  report.sent += later.sent;
  report.perturbation = later.perturbation;
}

Report with_own_time(Report report, Stopwatch& watch) {
  watch.lap(&StageSeconds::modes);
  const StageSeconds& whole = watch.seconds();
  report.seconds.communication += whole.communication;
  report.seconds.modes += std::max(0.0, whole.total - whole.communication - report.seconds.total);
  report.seconds.total = whole.total;
  return report;
}

template std::unique_ptr<Correction<double>> plan_correction(Plan<double>&);
template std::unique_ptr<Correction<float>> plan_correction(Plan<float>&);

}  // namespace poisson3d::detail
