#include "planner/transposing/upper_rounds.hpp"

#include "parallel/messages.hpp"
#include "support/entry.hpp"

namespace poisson3d::detail {
namespace {

/// The groups [first, last) of the reduction axis.
struct Span {
  Index first;
  Index last;

  [[nodiscard]] Index size() const { return last - first; }
  [[nodiscard]] bool holds(Index group) const { return first <= group && group < last; }
};

class UpperRoundsBuilder {
 public:
  UpperRoundsBuilder(const Layout& layout, int rank)
      : layout_(layout),
        cuts_(layout.modes.cuts[along_reduction]),
        groups_(part_count(cuts_)),
        position_(layout.modes.position_of(rank)),
        me_(position_[along_reduction]),
        tiles_(layout.modes.box_of(rank).extent(along_modes)) {}

  [[nodiscard]] UpperRounds plan() const {
    UpperRounds result;
    result.tiles = tiles_;
    if (me_ > 0 || layout_.ring) result.before = rank_of(me_ - 1);
    if (me_ + 1 < groups_ || layout_.ring) result.after = rank_of(me_ + 1);

    // At each depth, the blocks that this rank works on or bounds from below.
    std::vector<std::vector<Span>> levels{{{0, groups_}}};
    for (;;) {
      std::vector<Span> below;
      for (const Span& span : levels.back()) {
        for (const Span& child : children(span)) {
          if (child.size() > 1 && (child.holds(me_) || child.holds((me_ + 1) % groups_))) below.push_back(child);
        }
      }
      if (below.empty()) break;
      levels.push_back(below);
    }
    for (Index depth = std::ssize(levels) - 1; depth > 0; --depth) {
      result.rounds.push_back(round(levels[depth], Direction::up));
    }
    for (const auto& spans : levels) result.rounds.push_back(round(spans, Direction::down));
    return result;
  }

 private:
  [[nodiscard]] int rank_of(Index group) const {
    return layout_.modes.rank_of({position_[along_modes], (group + groups_) % groups_, 0});
  }

  static std::vector<Span> children(const Span& span) {
    Index part = 1;
    while (4 * part < span.size()) part *= 4;
    const Index parts = ceil_div(span.size(), part);
    std::vector<Span> all;
    for (Index p = 0; p < parts; ++p) {
      all.push_back({span.first + span.size() * p / parts, span.first + span.size() * (p + 1) / parts});
    }
    return all;
  }

  /// Of worker `index` of `workers`, without the block.
  [[nodiscard]] UpperTask share(Index index, Index workers) const {
    const Index first = tiles_ * index / workers;
    if (tiles_ >= workers) return {{}, first, tiles_ * (index + 1) / workers - first, 0, 1};
    const Index first_worker = ceil_div(first * workers, tiles_);
    return {{}, first, 1, index - first_worker, ceil_div((first + 1) * workers, tiles_) - first_worker};
  }

  /// Lists this rank's transfers of the lines that `owners` own, as an owner and as a worker.
  void add_transfers(const Span& span, const std::vector<Index>& owners, std::vector<LineTransfer>& as_owner,
                     std::vector<LineTransfer>& as_worker) const {
    for (int place = 0; place < std::ssize(owners); ++place) {
      for (Index worker = span.first; owners[place] == me_ && worker < span.last; ++worker) {
        const UpperTask theirs = share(worker - span.first, span.size());
        as_owner.push_back({rank_of(worker), place, theirs.first_tile, theirs.tiles});
      }
      if (!span.holds(me_)) continue;
      const UpperTask mine = share(me_ - span.first, span.size());
      as_worker.push_back({rank_of(owners[place]), place, mine.first_tile, mine.tiles});
    }
  }

  [[nodiscard]] UpperRound round(const std::vector<Span>& spans, Direction direction) const {
    UpperRound result;
    result.direction = direction;
    for (const Span& span : spans) {
      const bool whole = span.size() == groups_;
      const bool bounded_above = !whole && (span.last < groups_ || layout_.ring);
      std::vector<Index> separators;
      for (const Span& child : children(span)) {
        if (child.last < span.last || (whole && layout_.ring)) separators.push_back(child.last - 1);
      }
      std::vector<Index> bounds;
      if (!whole && (span.first > 0 || layout_.ring)) bounds.push_back((span.first + groups_ - 1) % groups_);
      if (bounded_above) bounds.push_back(span.last - 1);

      std::vector<Index> sources = separators;
      if (direction == Direction::down) sources.insert(sources.end(), bounds.begin(), bounds.end());
      add_transfers(span, sources, result.sources_out, result.sources_in);
      add_transfers(span, direction == Direction::up ? bounds : separators, result.targets_in, result.targets_out);
      if (!span.holds(me_)) continue;
      UpperTask task = share(me_ - span.first, span.size());
      task.block = {cuts_[span.first], cuts_[span.last] - (bounded_above ? 1 : 0), {}};
      for (const Index owner : separators) task.block.separators.push_back(cuts_[owner + 1] - 1);
      result.task = task;
    }
    return result;
  }

  const Layout& layout_;
  const Cuts& cuts_;
  Index groups_;
  Indices position_;
  Index me_;
  Index tiles_;
};

}  // namespace

UpperRounds upper_rounds(const Layout& layout, int rank) {
  if (layout.reduction_groups() == 1 || !layout.modes.includes(rank)) return {};
  return UpperRoundsBuilder(layout, rank).plan();
}

Message line_message(const Layout& layout, int peer, Index offset, Index tiles, Index tile_stride) {
  const Index bytes = layout.value_bytes;
  return {peer, offset * bytes, layout.sizes[along_line] * layout.width * bytes, {tiles, 1}, {tile_stride * bytes, 0}};
}

Traffic upper_traffic(const Layout& layout, int rank) {
  const UpperRounds plan = upper_rounds(layout, rank);
  Traffic traffic;
  const auto count = [&](int peer, Index tiles) {
    const Message message = line_message(layout, peer, 0, tiles, 0);
    if (peer != rank) traffic += {message.bytes(), piece_count(message, layout.max_message_bytes)};
  };
  for (const auto& neighbour : {plan.before, plan.after}) {
    if (neighbour) count(*neighbour, plan.tiles);
  }
  for (const UpperRound& round : plan.rounds) {
    for (const LineTransfer& transfer : round.sources_out) count(transfer.peer, transfer.tiles);
    for (const LineTransfer& transfer : round.targets_out) count(transfer.peer, transfer.tiles);
  }
  return traffic;
}

}  // namespace poisson3d::detail
