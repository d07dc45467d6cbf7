#include "direct/transposing/cores/upper_levels.hpp"

#include <algorithm>
#include <numeric>

namespace poisson3d::detail {
namespace {

constexpr Index lines_in_block = max_sources + max_targets;

/// The task's share of the terms, on a worker's copy of the lines.
Schedule schedule_of(const UpperTask& task, Direction direction, const Tridiagonal& axis) {
  ScheduleBuilder builder(axis);
  builder.add_step(task.block, direction, 0);
  Schedule schedule = builder.take();
  Step& step = schedule.steps.at(0);
  std::iota(step.sources.begin(), step.sources.end(), 0);
  std::iota(step.targets.begin(), step.targets.end(), max_sources);
  step.accumulate = false;
  step.first_term = step.term_count * task.term_part / task.term_parts;
  step.term_count = step.term_count * (task.term_part + 1) / task.term_parts - step.first_term;
  step.quartered = step.quartered && step.first_term % 3 == 0 && step.term_count % 3 == 0;
  return schedule;
}

}  // namespace

template <class T>
UpperLevels<T>::UpperLevels(const UpperRounds& plan, const Tridiagonal& axis, const Workspace<T>& workspace,
                            TileRunner<T>& runner)
    : workspace_(workspace),
      runner_(runner),
      tiles_(plan.tiles),
      has_after_(plan.after.has_value()),
      line_values_(workspace.layout.sizes[along_line] * workspace.layout.width),
      line_stride_(workspace.share.strides[along_reduction]) {
  const Layout& layout = workspace.layout;
  const auto lines = [&](const std::optional<int>& peer, Index offset, Index stride) {
    return peer ? std::vector{line_message(layout, *peer, offset, tiles_, stride)} : std::vector<Message>{};
  };
  const Index tile_stride = workspace.share.strides[along_modes];
  const std::vector<Message> ghosts = lines(plan.before, last_line(0) + line_stride_, tile_stride);
  ghost_to_owner_ = {workspace.ranks, ghosts, lines(plan.after, 0, line_values_), layout.max_message_bytes};
  owner_to_ghost_ = {workspace.ranks, lines(plan.after, last_line(0), tile_stride), ghosts, layout.max_message_bytes};

  Index most_tiles = 0;
  Index most_arrivals = tiles_;
  for (const UpperRound& round : plan.rounds) {
    rounds_.push_back(make_round(round, axis, runner));
    if (round.task) most_tiles = std::max(most_tiles, round.task->tiles);
    Index arrivals = 0;
    for (const LineTransfer& transfer : round.targets_in) arrivals += transfer.tiles;
    most_arrivals = std::max(most_arrivals, arrivals);
  }
  block_lines_ = Buffer<T>(most_tiles * lines_in_block * line_stride_);
  arrivals_ = Buffer<T>(most_arrivals * line_values_);
}

template <class T>
typename UpperLevels<T>::Round UpperLevels<T>::make_round(const UpperRound& plan, const Tridiagonal& axis,
                                                          TileRunner<T>& runner) {
  const Layout& layout = workspace_.layout;
  const auto messages = [&](const std::vector<LineTransfer>& transfers, Index stride, auto offset_of) {
    std::vector<Message> all;
    all.reserve(transfers.size());
    for (const LineTransfer& one : transfers)
      all.push_back(line_message(layout, one.peer, offset_of(one), one.tiles, stride));
    return all;
  };
  const Index block = lines_in_block * line_stride_;
  const auto owned = [&](const LineTransfer& one) { return last_line(one.first_tile); };
  const auto source = [&](const LineTransfer& one) { return one.place * line_stride_; };
  const auto target = [&](const LineTransfer& one) { return (max_sources + one.place) * line_stride_; };
  Index arrived = 0;
  const auto arrival = [&](const LineTransfer& one) {
    return std::exchange(arrived, arrived + one.tiles) * line_values_;
  };

  Round round{plan,
              {workspace_.ranks, messages(plan.sources_out, workspace_.share.strides[along_modes], owned),
               messages(plan.sources_in, block, source), layout.max_message_bytes},
              {workspace_.ranks, messages(plan.targets_out, block, target),
               messages(plan.targets_in, line_values_, arrival), layout.max_message_bytes},
              nullptr};
  if (plan.task) {
    const Schedule schedule = schedule_of(*plan.task, plan.direction, axis);
    if (schedule.steps[0].term_count > 0) round.executor = runner.executor_for(schedule);
  }
  return round;
}

template <class T>
void UpperLevels<T>::solve(const Coefficients<T>& coefficients, Stopwatch& watch) {
  T* tiles = workspace_.tiles.data();
  ghost_to_owner_.forward(tiles, arrivals_.data(), watch, &StageSeconds::modes);
  if (has_after_) add_to_last_lines(arrivals_.data(), 0, tiles_);
  for (const Round& round : rounds_) run(round, coefficients, watch);
  owner_to_ghost_.forward(tiles, tiles, watch, &StageSeconds::modes);
}

template <class T>
void UpperLevels<T>::run(const Round& round, const Coefficients<T>& coefficients, Stopwatch& watch) {
  round.sources.forward(workspace_.tiles.data(), block_lines_.data(), watch, &StageSeconds::modes);
  if (const auto& task = round.plan.task) {
    const Index first_tile = workspace_.share.box.begin[along_modes] + task->first_tile;
    runner_.for_each_tile(task->tiles, [&](Index tile, T* work, int /*thread*/) {
      T* lines = block_lines_.data() + tile * lines_in_block * line_stride_;
      if (round.executor) {
        round.executor->run(coefficients.line(), {lines, line_stride_, coefficients.modes(first_tile + tile)}, work);
      } else {
        std::fill_n(lines + max_sources * line_stride_, max_targets * line_stride_, T{0});
      }
    });
  }
  round.targets.forward(block_lines_.data(), arrivals_.data(), watch, &StageSeconds::modes);
  if (round.plan.direction == Direction::down && !round.plan.targets_in.empty()) {
    for (Index tile = 0; tile < tiles_; ++tile)
      std::fill_n(workspace_.tiles.data() + last_line(tile), line_values_, T{0});
  }
  const T* lines = arrivals_.data();
  for (const LineTransfer& one : round.plan.targets_in) lines = add_to_last_lines(lines, one.first_tile, one.tiles);
}

template <class T>
const T* UpperLevels<T>::add_to_last_lines(const T* lines, Index first_tile, Index tiles) const {
  for (Index tile = first_tile; tile < first_tile + tiles; ++tile, lines += line_values_) {
    T* last = workspace_.tiles.data() + last_line(tile);
    for (Index i = 0; i < line_values_; ++i) last[i] += lines[i];
  }
  return lines;
}

template <class T>
Index UpperLevels<T>::last_line(Index tile) const {
  const Storage& share = workspace_.share;
  return tile * share.strides[along_modes] + (share.box.extent(along_reduction) - 1) * line_stride_;
}

template <class T>
Traffic UpperLevels<T>::sent() const {
  Traffic total = ghost_to_owner_.one_way();
  total += owner_to_ghost_.one_way();
  for (const Round& round : rounds_) {
    total += round.sources.one_way();
    total += round.targets.one_way();
  }
  return total;
}

template class UpperLevels<double>;
template class UpperLevels<float>;

}  // namespace poisson3d::detail
