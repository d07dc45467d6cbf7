#include "planner/planes/choice.hpp"

#include <algorithm>

#include "planner/transposing/algorithm.hpp"
#include "support/entry.hpp"

namespace poisson3d::detail {
namespace {

constexpr Index least_frugal_points = Index{64} * 64 * 64;
/// With fewer, the few planes that it works in would add too much to the work array.
constexpr Index least_frugal_levels = 24;

std::optional<PlanesChoice> with_rows_along(int row_axis, const PlanRequest& request) {
  const Discretisation& equations = request.equations;
  PlanesChoice choice;
  choice.candidate = row_axis;
  std::swap(choice.axes[0], choice.axes.at(row_axis));
  const Tridiagonal& line = equations.axes[choice.axes[2]].matrix;
  if (!lies_in_planes(equations.axes[choice.axes[0]]) || !lies_in_planes(equations.axes[choice.axes[1]]) ||
      line.cyclic || line.reach() > 1 || line.has_own_eigenvalues()) {
    return std::nullopt;
  }
  const Stack stack{choice.sides(equations), line.size(), value_bytes_of(request.precision)};
  choice.points = stack.points();
  const bool is_frugal = choice.points >= least_frugal_points;
  if (is_frugal && (stack.levels < least_frugal_levels || stack.modes() > choice.points * 6 / 5)) return std::nullopt;
  const Index in_planes = 4 * stack.modes() / stack.levels;
  choice.room_for_pivots = is_frugal ? choice.points * 13 / 10 - stack.modes() - in_planes : 4 * choice.points;

  const auto [rows, columns] = stack.sides;
  const Index families = stack.blocks() - (columns.periodic ? (columns.size - 1) / 2 / stack.width() : 0);
  const Index pivots = families * stack.width() * (rows.periodic ? rows.size / 2 + 1 : rows.size) * stack.levels;
  const Index kept = std::clamp<Index>(choice.room_for_pivots, 0, pivots);
  choice.work_bytes = (stack.modes() + kept) * stack.value_bytes;
  choice.work = stack.transforms(request, row_axis);
  choice.work.add(Work::plane_sweep, static_cast<double>(stack.modes()));
  choice.work.add(Work::pivot_windows, static_cast<double>(pivots - kept));
  choice.score = stack.seconds_of(choice.work);
  return choice;
}

}  // namespace

std::optional<PlanesChoice> PlanesChoice::best(const PlanRequest& request, std::optional<Index> candidate) {
  const Options& options = request.options;
  if (request.boxes.size() > 1 || options.reproducible || request.problem.geometry != Geometry::cartesian ||
      request.equations.dimensions < 3 || is_indefinite(request.equations) ||
      (options.method != Method::automatic && options.method != Method::fourier)) {
    return std::nullopt;
  }
  if (candidate) return with_rows_along(static_cast<int>(*candidate), request);
  const std::optional<PlanesChoice> as_stored = with_rows_along(options.contiguous_axis, request);
  return as_stored ? as_stored : with_rows_along(0, request);
}

bool PlanesChoice::alike(const PlanRequest& one, const PlanRequest& other) {
  return best(one, std::nullopt) == best(other, std::nullopt);
}

Strategy PlanesChoice::strategy(const Discretisation& equations) const {
  Strategy strategy{.method = Method::fourier, .singular = equations.singular()};
  strategy.roles.fill(Role::transform);
  strategy.roles[axes[2]] = Role::line;
  return strategy;
}

void PlanesChoice::predict(const Options& /*options*/, int threads, Prediction& prediction) const {
  prediction.compute_seconds = score / threads;
  prediction.ranks[0].work_bytes = work_bytes;
  prediction.ranks[0].points = points;
}

}  // namespace poisson3d::detail
