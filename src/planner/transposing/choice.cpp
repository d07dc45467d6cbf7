#include "planner/transposing/choice.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>

#include "kernels/transform/transform.hpp"
#include "parallel/messages.hpp"
#include "planner/transposing/arrangement.hpp"
#include "planner/transposing/pipeline.hpp"
#include "support/entry.hpp"
#include "support/errors.hpp"

namespace poisson3d::detail {
namespace {

constexpr int ranks_sampled = 5;

/// What a rank sends on the way in comes back to it, and the other way round. So its time follows from both.
double seconds_sending(const Layout& layout, const Network& network, int rank) {
  double seconds = 0;
  layout.for_each_send(rank, [&](int peer, const Traffic& sent) { seconds += network.seconds_of(rank, peer, sent); });
  return seconds;
}

/// From a few ranks. Each is taken to receive for so many seconds, or with 0 as much as it sends.
double estimated_communication(const Layout& layout, const ComputeSeconds& compute, const Network& network,
                               double receiving) {
  const auto ranks = std::ssize(*layout.owned);
  const Index samples = ranks > 1 ? std::min<Index>(ranks, ranks_sampled) : 0;
  double slowest = 0;
  for (Index sample = 0; sample < samples; ++sample) {
    const int rank = layout.modes.order->rank_at[(ranks - 1) * sample / (samples - 1)];
    const double sending = seconds_sending(layout, network, rank);
    const double both = sending + (receiving > 0 ? receiving : sending);
    slowest = std::max(slowest, communication_seconds(layout, both, core_traffic(layout, rank), compute, network));
  }
  return slowest;
}

/// Of the rank with the largest share of the modes, which receives the most. It looks at every rank.
double seconds_of_busiest_receiver(const Layout& layout, const Network& network) {
  Indices position{};
  for (int d = 0; d < 3; ++d) {
    const Cuts& cuts = layout.modes.cuts[d];
    while (cuts[position[d] + 1] - cuts[position[d]] < largest_part(cuts)) ++position[d];
  }
  const int rank = layout.modes.rank_of(position);
  double seconds = 0;
  layout.for_each_receive(rank, [&](int peer, const Traffic& got) { seconds += network.seconds_of(rank, peer, got); });
  return seconds;
}

/// Nothing if it is sure to be no less than `to_beat`.
std::optional<double> score_of(const Layout& layout, const ComputeSeconds& compute, const Options& options,
                               std::optional<double> to_beat) {
  const auto loses = [&](double score) { return to_beat && score >= *to_beat; };
  if (loses(compute.total)) return std::nullopt;
  const Network network(options, std::ssize(*layout.owned));
  const double idleness = static_cast<double>(layout.owned->size()) / static_cast<double>(layout.modes.rank_count());
  // One who asks for FACR wants halvings wherever the grid allows them.
  const double unhalved = options.method == Method::facr && layout.algorithm.levels == 0 ? 8 : 1;
  // One who asks for cyclic reduction wants it to reach every rank that it can.
  const double idle = options.method == Method::cyclic_reduction ? std::pow(idleness, 16) : 1;
  const auto score = [&](double receiving) {
    return (compute.total + estimated_communication(layout, compute, network, receiving)) * idle * unhalved;
  };
  const double sampled = score(0);
  if (loses(sampled)) return std::nullopt;
  const double worst = std::max(sampled, score(seconds_of_busiest_receiver(layout, network)));
  return loses(worst) ? std::nullopt : std::optional(worst);
}

bool moves_data(const Layout& layout, Transpose transpose) {
  for (int rank = 0; rank < std::ssize(*layout.owned) && layout.slices_of(transpose) > 0; ++rank) {
    const Box box = layout.source_of(transpose, rank);
    if (!box.empty() && box.intersection(layout.target_of(transpose).box_of(rank)) != box) return true;
  }
  return false;
}

/// The direction whose neighbouring lines are nearest in the caller's array, or else in the tiles.
int direction_across(const Algorithm& algorithm, const Indices& sizes, const Options& options) {
  const int adjacent = algorithm.stores_lines() ? along_line : along_reduction;
  const int across = algorithm.axes[3 - adjacent] == options.contiguous_axis ? 3 - adjacent : adjacent;
  return sizes[across] < std::min(entry_width<double>, sizes[3 - across]) ? 3 - across : across;
}

TransposingChoice choose_among(const std::vector<Algorithm>& algorithms, const PlanRequest& request,
                               std::optional<Index> candidate) {
  const Discretisation& equations = request.equations;
  const Options& options = request.options;
  std::optional<TransposingChoice> best;
  Index considered = -1;
  std::map<std::array<int, 3>, Pencils> pencils_for;
  for (const Algorithm& algorithm : algorithms) {
    Layout layout;
    layout.algorithm = algorithm;
    layout.sizes = unknowns_by_role(equations.unknowns(), equations, algorithm.axes).end;
    layout.value_bytes = value_bytes_of(request.precision);
    layout.max_message_bytes = options.max_message_bytes;
    layout.ring = equations.axes[algorithm.axes[along_reduction]].matrix.cyclic;
    layout.across = direction_across(algorithm, layout.sizes, options);
    layout.reproducible = options.reproducible;
    if (!pencils_for.contains(algorithm.axes)) {
      const bool cuts_evenly = options.reproducible && layout.sizes[along_modes] > 1;
      pencils_for[algorithm.axes] = choose_pencils(request.boxes, equations, algorithm.axes,
                                                   cuts_evenly ? std::optional(layout.across) : std::nullopt);
    }
    const Pencils& pencils = pencils_for[algorithm.axes];
    layout.owned = pencils.owned;
    if (pencils.moved) layout.pencils = pencils.grid;
    for (const Arrangement& arrangement : arrangements(layout, equations, pencils, request.search)) {
      ++considered;
      if (candidate && considered != *candidate) continue;
      arrange(arrangement, pencils, layout);
      const ComputeSeconds compute = compute_seconds(layout, equations, pencils.largest, options);
      const auto to_beat = best ? std::optional(best->score) : std::nullopt;
      if (const auto score = score_of(layout, compute, options, to_beat)) best = {*score, considered, layout, compute};
    }
  }
  return *std::move(best);
}

/// One rank's choice, from those with a second transform if there are any, since they divide among the most ranks.
Algorithm reproducible_algorithm(std::vector<Algorithm> algorithms, const PlanRequest& request) {
  if (request.options.method == Method::automatic && !std::ranges::all_of(algorithms, &Algorithm::stores_lines)) {
    std::erase_if(algorithms, std::mem_fn(&Algorithm::stores_lines));
  }
  const Box grid{{0, 0, 0}, request.equations.extents};
  const PlanRequest alone{request.problem, request.equations, {&grid, 1}, request.options, request.precision};
  return choose_among(algorithms, alone, std::nullopt).layout.algorithm;
}

std::vector<Algorithm> algorithms_for(const PlanRequest& request) {
  return possible_algorithms(request.problem, request.equations, request.options, epsilon_of(request.precision));
}

Index points_solved(const Layout& layout, int rank) {
  if (!layout.modes.includes(rank)) return 0;
  const Index group = layout.modes.position_of(rank)[along_modes];
  const Box box = layout.modes.box_of(rank);
  return (layout.mode_cuts[group + 1] - layout.mode_cuts[group]) * box.extent(along_reduction) * box.extent(along_line);
}

}  // namespace

std::optional<TransposingChoice> TransposingChoice::best(const PlanRequest& request, std::optional<Index> candidate) {
  if (request.options.method == Method::substructuring) return std::nullopt;
  std::vector<Algorithm> algorithms = algorithms_for(request);
  if (request.options.reproducible) algorithms = {reproducible_algorithm(algorithms, request)};
  return choose_among(algorithms, request, candidate);
}

bool TransposingChoice::alike(const PlanRequest& one, const PlanRequest& other) {
  if (one.options.method == Method::substructuring) return true;
  const auto shape = [](const AxisStencil& axis) {
    return std::pair(axis.matrix.cyclic, axis.matrix.uniform ? std::optional(axis.matrix.uniform->ends) : std::nullopt);
  };
  return algorithms_for(one) == algorithms_for(other) && one.equations.unknowns() == other.equations.unknowns() &&
         one.equations.shared.empty() == other.equations.shared.empty() &&
         std::ranges::equal(one.equations.axes, other.equations.axes, {}, shape, shape);
}

Strategy TransposingChoice::strategy(const Discretisation& equations) const {
  const Algorithm& algorithm = layout.algorithm;
  Strategy strategy;
  strategy.method = algorithm.method;
  strategy.facr_levels = algorithm.levels;
  for (int d = 0; d < 3; ++d) {
    const int axis = algorithm.axes[d];
    if (axis >= equations.dimensions) continue;
    Role& role = strategy.roles[axis];
    role = has_fast_transform(equations.axes[axis].matrix) ? Role::transform : Role::dense_transform;
    if (d == along_reduction && (algorithm.method == Method::cyclic_reduction || algorithm.levels > 0))
      role = Role::reduction;
    if (d == along_line && algorithm.core != CoreKind::diagonal) role = Role::line;
  }
  strategy.singular = equations.singular();
  strategy.indefinite = is_indefinite(equations);
  strategy.ranks = static_cast<int>(layout.owned->size());
  strategy.busy_ranks = static_cast<int>(layout.modes.rank_count());
  strategy.mode_groups = static_cast<int>(part_count(layout.mode_cuts));
  strategy.line_groups = strategy.busy_ranks / strategy.mode_groups;
  for (const Transpose transpose : all_transposes) strategy.transposes += moves_data(layout, transpose) ? 2 : 0;
  return strategy;
}

void TransposingChoice::predict(const Options& options, int threads, Prediction& prediction) const {
  const auto ranks = static_cast<int>(prediction.ranks.size());
  const Network network(options, ranks);
  std::vector<double> seconds(ranks);
  prediction.compute_seconds = compute.on_threads(threads);
  for (int rank = 0; rank < ranks; ++rank) {
    RankPrediction& own = prediction.ranks[rank];
    layout.for_each_send(rank, [&](int peer, const Traffic& traffic) {
      for (const int end : {rank, peer}) {  // The peer sends it back on the way out.
        prediction.ranks[end].sent += traffic;
        seconds[end] += network.seconds_of(rank, peer, traffic);
      }
    });
    own.work_bytes = (layout.staging_size(rank) + layout.share_of(rank).size) * layout.value_bytes;
    own.points = points_solved(layout, rank);
  }
  for (int rank = 0; rank < ranks; ++rank) {
    const Traffic in_core = core_traffic(layout, rank);
    prediction.communication_seconds = std::max(
        prediction.communication_seconds, communication_seconds(layout, seconds[rank], in_core, compute, network));
    prediction.ranks[rank].sent += in_core;
  }
}

}  // namespace poisson3d::detail
