#include "planner/planes/choice.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/planes/cell_transform.hpp"
#include "planner/transposing/algorithm.hpp"

namespace poisson3d::detail {
namespace {

constexpr Index least_frugal_points = Index{64} * 64 * 64;
/// A larger plane does not stay in the second cache with its neighbours, and the transposing scheme is then as fast.
constexpr Index most_plane_bytes = 96 << 10;
constexpr Index cached_field_bytes = 12 << 20;

/// The passes of its transform, if its points are all alike and all unknowns.
std::optional<double> passes_along(const AxisStencil& axis) {
  const auto is_even = [&](double volume) { return std::abs(volume * static_cast<double>(axis.size()) - 1) < 1e-9; };
  if (!axis.matrix.uniform || axis.unknown_data[0] || axis.unknown_data[1] || axis.matrix.has_open_end() ||
      std::ranges::count(axis.row_scale, axis.row_scale[0]) < axis.size() ||
      !std::ranges::all_of(axis.volume, is_even)) {
    return std::nullopt;
  }
  return cell_transform_passes(*axis.matrix.uniform);
}

}  // namespace

std::optional<PlanesChoice> PlanesChoice::best(const PlanRequest& request, std::optional<Index> /*candidate*/) {
  const Discretisation& equations = request.equations;
  const Options& options = request.options;
  if (request.boxes.size() > 1 || options.reproducible || request.problem.geometry != Geometry::cartesian ||
      equations.dimensions < 3 || (options.method != Method::automatic && options.method != Method::fourier)) {
    return std::nullopt;
  }
  PlanesChoice choice;
  std::swap(choice.axes[0], choice.axes.at(options.contiguous_axis));
  const AxisStencil& rows = equations.axes[choice.axes[0]];
  const AxisStencil& columns = equations.axes[choice.axes[1]];
  const Tridiagonal& line = equations.axes[choice.axes[2]].matrix;
  const Index value_bytes = request.precision == Precision::float32 ? sizeof(float) : sizeof(double);
  const Index width = entry_bytes / value_bytes;
  const std::optional<double> along_rows = passes_along(rows);
  const std::optional<double> along_columns = passes_along(columns);
  if (!along_rows || !along_columns || rows.size() < width || line.cyclic || line.reach() > 1 ||
      line.has_own_eigenvalues() || is_indefinite(equations)) {
    return std::nullopt;
  }
  choice.points = equations.unknowns().count();
  choice.room_for_pivots = choice.points < least_frugal_points ? 4 * choice.points : choice.points * 3 / 10;

  const Index blocks = ceil_div(columns.size(), width);
  const auto in_strips = static_cast<double>(ceil_div(rows.size(), width) * width * columns.size() * line.size());
  const auto in_blocks = static_cast<double>(blocks * width * rows.size() * line.size());
  const Index families = columns.matrix.uniform->periodic ? blocks - (columns.size() - 1) / 2 / width : blocks;
  const Index pivots = families * width * (rows.matrix.uniform->periodic ? rows.size() / 2 + 1 : rows.size());
  const bool keeps_pivots = pivots * (line.size() + 3) <= choice.room_for_pivots;
  const Index plane_bytes = blocks * rows.size() * entry_bytes;
  if (plane_bytes > most_plane_bytes) return std::nullopt;
  choice.work_bytes = (plane_bytes + (keeps_pivots ? pivots * value_bytes : 0)) * line.size();

  Workload& work = choice.work;
  work.add(Work::plane_moves, (in_strips + 2 * in_blocks) / 3);
  work.add(Work::plane_passes, in_strips * *along_columns + in_blocks * *along_rows);
  work.add(Work::plane_level, static_cast<double>(line.size() * width) / entry_width<double>);
  if (plane_bytes * line.size() > cached_field_bytes) work.add(Work::far_modes, in_blocks);
  if (!keeps_pivots) work.add(Work::pivot_windows, static_cast<double>(pivots * line.size()));
  choice.score = work.seconds() * static_cast<double>(value_bytes) / sizeof(double);
  return choice;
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
