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
    const double couplings = size(matrix.lower[i]) + size(matrix.upper[i]);
    if (couplings > 0) ratio = std::max(ratio, size(matrix.excess[i]) / (couplings + least));
  }
  return ratio;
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
