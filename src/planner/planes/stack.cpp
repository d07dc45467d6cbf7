#include "planner/planes/stack.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/planes/cell_passes.hpp"
#include "kernels/transform/factorisation.hpp"
#include "kernels/transform/transform.hpp"

namespace poisson3d::detail {
namespace {

constexpr Index cached_field_bytes = 12 << 20;
constexpr Index cached_plane_bytes = 1 << 20;
/// In fields, from that size on.
constexpr double most_work_memory = 1.345;
constexpr Index least_frugal_points = Index{64} * 64 * 64;

void add_transform(const SecondDifference& side, double points, Workload& work) {
  if (const std::optional<double> passes = cost_of_cell_passes(side))
    return work.add(Work::plane_passes, points * *passes);
  const TransformWork amounts = transform_work(side, false, points);
  work.add(Work::plane_fftw, points);
  work.add(Work::fft, amounts.fft);
  work.add(Work::sparse_stage, amounts.sparse);
}

}  // namespace

bool lies_in_planes(const AxisStencil& axis) {
  const Tridiagonal& matrix = axis.matrix;
  const auto is_even = [&](double volume) { return std::abs(volume * static_cast<double>(axis.size()) - 1) < 1e-9; };
  return has_fast_transform(matrix) && matrix.uniform->stiffness > 0 && axis.row_scale[0] > 0 &&
         !matrix.has_own_eigenvalues() && !matrix.has_open_end() && !axis.unknown_data[0] && !axis.unknown_data[1] &&
         (matrix.uniform->periodic || std::ranges::all_of(matrix.uniform->ends, on_cells)) &&
         std::ranges::count(axis.row_scale, axis.row_scale[0]) == axis.size() &&
         std::ranges::all_of(axis.volume, is_even);
}

Index Stack::width() const { return entry_bytes / value_bytes; }

Index Stack::blocks() const { return ceil_div(sides[1].size, width()); }

Index Stack::room() const {
  if (points() < least_frugal_points) return 4 * modes() + 16 * plane();
  return static_cast<Index>(most_work_memory * static_cast<double>(points()));
}

bool Stack::has_far_planes() const { return plane() * value_bytes > cached_plane_bytes; }

bool Stack::is_far(const PlanRequest& request) const {
  return modes() * value_bytes * std::ssize(request.boxes) > cached_field_bytes;
}

Workload Stack::transforms(const PlanRequest& request, int row_axis) const {
  const auto in_rows = static_cast<double>(ceil_div(sides[0].size, width()) * width() * sides[1].size * levels);
  const auto in_blocks = static_cast<double>(modes());
  Workload work;
  work.add(Work::plane_moves, (in_rows + in_blocks) / 2);
  add_transform(sides[0], in_blocks, work);
  add_transform(sides[1], in_rows, work);
  work.add(Work::plane_level, static_cast<double>(levels * width()) / entry_width<double>);
  if (row_axis != request.options.contiguous_axis) {
    work.add(is_far(request) ? Work::far_restacking : Work::restacking, static_cast<double>(points()));
  }
  if (is_far(request)) work.add(Work::far_modes, in_blocks);
  if (has_far_planes()) work.add(Work::far_planes, in_blocks);
  return work;
}

}  // namespace poisson3d::detail
