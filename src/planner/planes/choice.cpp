#include "planner/planes/choice.hpp"

#include <algorithm>
#include <cmath>

#include "planner/transposing/algorithm.hpp"
#include "support/entry.hpp"

namespace poisson3d::detail {
namespace {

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
  const auto [rows, columns] = stack.sides;
  const Index families = stack.blocks() - (columns.periodic ? (columns.size - 1) / 2 / stack.width() : 0);
  const Index table = families * stack.width() * (rows.periodic ? rows.size / 2 + 1 : rows.size);
  const Index pivots = table * stack.levels;
  // Beside the modes there are a few planes to work in, and for each half a window of pivots with its checkpoints.
  const double tables = 2 * (2 * std::sqrt(static_cast<double>(stack.levels) / 2) + 1);
  const Index least_memory =
      stack.modes() + 6 * stack.plane() + static_cast<Index>(tables * static_cast<double>(table));
  choice.room = stack.room();
  if (stack.levels < 2 || least_memory > choice.room) return std::nullopt;
  choice.spare_bytes = (choice.room - least_memory) * stack.value_bytes;
  const Index kept = std::min(choice.room - least_memory, pivots);
  choice.work_bytes = (least_memory + kept) * stack.value_bytes;
  choice.work = stack.transforms(request, row_axis);
  choice.work.add(Work::plane_sweep, static_cast<double>(stack.modes()));
  choice.work.add(Work::pivot_windows, static_cast<double>(pivots - kept));
  if (stack.has_far_planes()) choice.work.add(Work::far_planes, static_cast<double>(stack.modes()));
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
