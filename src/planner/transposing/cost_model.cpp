#include "planner/transposing/cost_model.hpp"

#include <algorithm>
#include <bit>

#include "kernels/planes/cell_passes.hpp"
#include "kernels/sweep/sweeps.hpp"
#include "planner/transposing/pipeline.hpp"
#include "support/entry.hpp"

namespace poisson3d::detail {
namespace {

constexpr double cached_bytes = 12e6;
/// Of the time in which slices could travel unseen. Within a node the ranks themselves do the copying, and hide
/// nothing.
constexpr double hidden_share = 0.4;
/// What each doubling of the ranks along the reduction axis adds to cyclic reduction, whose upper levels copy their
/// lines and wait for each other. It comes from the simulated cluster, and fades on shares of more points than this.
constexpr double upper_level_penalty = 0.125;
constexpr double small_share = 131072;
/// What any split of that axis adds, as measured on two real ranks.
constexpr double split_penalty = 0.2;

double ratio(Index numerator, Index denominator) {
  return static_cast<double>(numerator) / static_cast<double>(denominator);
}

/// Linear between the powers of two. The maths library's would let ranks disagree on a tie.
double rough_log2(Index number) {
  const Index power = static_cast<Index>(std::bit_floor(static_cast<std::uint64_t>(number)));
  return std::countr_zero(static_cast<std::uint64_t>(power)) + ratio(number - power, power);
}

void add_transform(const Tridiagonal& matrix, bool fused, double points, Workload& work) {
  const TransformWork amounts = transform_work(matrix, fused, points);
  work.add(Work::batch, points / static_cast<double>(matrix.size()));
  work.add(Work::fft, amounts.fft);
  work.add(Work::sparse_stage, amounts.sparse);
  work.add(Work::dense_transform, amounts.dense);
}

/// The first or the second transform, by the Algorithm's means.
void add_transform(const Algorithm& algorithm, int direction, const Discretisation& equations, bool fused,
                   double points, Workload& work) {
  const Tridiagonal& matrix = equations.axes[algorithm.axes[direction]].matrix;
  if (!algorithm.butterflies.at(direction)) return add_transform(matrix, fused, points, work);
  work.add(Work::batch, points / static_cast<double>(matrix.size()));
  work.add(Work::batch_passes, points * cost_of_cell_passes(matrix.uniform.value()).value());
}

void add_first_transform(const Layout& layout, const Discretisation& equations, const Options& options, double points,
                         Workload& work) {
  const Algorithm& algorithm = layout.algorithm;
  work.add(Work::moves, points);
  if (layout.pencils) work.add(Work::packing, points);
  const bool far = points * static_cast<double>(layout.value_bytes * std::ssize(*layout.owned)) > cached_bytes;
  if (far) work.add(Work::far_memory, points);
  if (algorithm.axes[along_modes] != options.contiguous_axis) {
    const int adjacent = algorithm.axes[algorithm.stores_lines() ? along_line : along_reduction];
    const bool matched = adjacent == options.contiguous_axis || layout.sizes[along_reduction] == 1;
    // The middle axis is the next fastest, so its lines lie in fewer pages.
    const bool slowest = algorithm.axes[along_modes] != 1 && equations.dimensions == 3;
    work.add(Work::strided_lines, (far ? points : points / 2) * (slowest ? 1.5 : 1));
    if (!matched) work.add(Work::strided_tiles, far ? points : points / 2);
  }
  if (layout.sizes[along_modes] == 1 && layout.width == 1) return;
  const Index lanes = entry_bytes / layout.value_bytes;
  const double waste = ratio(ceil_div(layout.sizes[layout.across], lanes) * lanes, layout.sizes[layout.across]);
  add_transform(algorithm, along_modes, equations, layout.width > 1, waste * points, work);
}

void add_core(const Layout& layout, const Discretisation& equations, double points, Workload& work) {
  const Algorithm& algorithm = layout.algorithm;
  const Tridiagonal& reduced = equations.axes[algorithm.axes[along_reduction]].matrix;
  const Tridiagonal& line = equations.axes[algorithm.axes[along_line]].matrix;
  const auto add_terms = [&](Work kind, double terms) {
    work.add(kind, terms * points);
    work.add(Work::batch, terms * points / static_cast<double>(line.size()));
    if (line.cyclic) work.add(Work::ring_term, terms * points);
    if (layout.width == 1) work.add(Work::narrow_term, terms * points);
  };
  const bool fused = algorithm.core == CoreKind::sweep && !layout.lines;
  const Tridiagonal& first = equations.axes[algorithm.axes[along_modes]].matrix;
  const bool shared =
      fused && !algorithm.butterflies[along_reduction] && sweeps_share_pivots(first, reduced, layout.reproducible);
  if (!algorithm.stores_lines()) add_transform(algorithm, along_reduction, equations, fused, points, work);
  const double upper_levels =
      (layout.reduction_groups() > 1 ? split_penalty : 0) +
      upper_level_penalty * rough_log2(layout.reduction_groups()) * std::min(1.0, small_share / points);
  switch (algorithm.core) {
    case CoreKind::tree:
      if (reduced.size() < 3) return add_terms(Work::lone_term, 1);
      // On a uniform axis a quarter of the terms vanish at the separators.
      return add_terms(Work::term, rough_log2(reduced.size()) * (reduced.uniform ? 0.66 : 0.85) * (1 + upper_levels));
    case CoreKind::coarse:
      add_terms(algorithm.levels > 1 ? Work::term : Work::lone_term, 1);
      add_terms(Work::term, 0.75 * algorithm.levels);
      work.add(Work::coarse_lines, points / (1 << algorithm.levels));
      return add_transform(reduced, false, points / (1 << algorithm.levels), work);
    case CoreKind::diagonal:
      work.add(Work::division, points);
      return add_transform(line, false, points, work);
    case CoreKind::pivoted:
      return work.add(Work::pivoted_line, line.cyclic ? 5 * points : points);
    default:
      work.add(shared ? Work::shared_sweep : Work::sweep, points);
      if (line.cyclic) work.add(Work::ring_sweep, points);
  }
}

/// The ends with gaps, there and back, times the share of the points that travel.
double datatype_copies(const Layout& layout) {
  const Index groups = part_count(layout.mode_cuts);
  const bool stays = layout.writes_in_place(layout.modes.rank_of({0, 0, 0}));
  return 2 * ((stays ? ratio(groups - 1, groups) : 1) + (layout.lines ? 2 : 0));
}

}  // namespace

ComputeSeconds compute_seconds(const Layout& layout, const Discretisation& equations, Index largest_pencil,
                               const Options& options) {
  const auto pencil_points = static_cast<double>(largest_pencil);
  double core_points = static_cast<double>(layout.width);
  for (const Cuts& cuts : layout.modes.cuts) core_points *= static_cast<double>(largest_part(cuts));
  if (layout.pipelined()) core_points /= Pipeline(layout, layout.modes.rank_of({0, 0, 0})).efficiency();

  ComputeSeconds seconds;
  const auto so_far = [&] { return seconds.work.seconds() * ratio(layout.value_bytes, sizeof(double)); };
  seconds.work.add(Work::datatype_copy, pencil_points * datatype_copies(layout));
  seconds.serial = so_far();
  add_first_transform(layout, equations, options, pencil_points, seconds.work);
  seconds.overlapping = so_far() - seconds.serial;
  add_core(layout, equations, core_points, seconds.work);
  seconds.total = so_far();
  if (layout.line_slices > 1) seconds.overlapping = seconds.total - seconds.serial;
  return seconds;
}

double communication_seconds(const Layout& layout, double transposes, const Traffic& core,
                             const ComputeSeconds& compute, const Network& network) {
  const double hidden =
      hidden_share * std::min(transposes, compute.overlapping) * ratio(layout.slices - 1, layout.slices);
  Index rounds = core.messages;  // Each of those waits for the one before.
  for (const Transpose transpose : all_transposes) rounds += 2 * layout.slices_of(transpose);
  return network.waiting_in(rounds, compute.total) + transposes - hidden + network.seconds_of(core);
}

}  // namespace poisson3d::detail
