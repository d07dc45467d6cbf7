#include "planner/transposing/arrangement.hpp"

#include <algorithm>

#include "support/entry.hpp"

namespace poisson3d::detail {
namespace {

constexpr Index least_lines_in_group = 4;
/// Shorter messages would cost more to start than their overlap gains.
constexpr Index least_sliced_message_bytes = 131072;
constexpr Index most_slices = 8;

int split_direction(const Algorithm& algorithm) { return algorithm.stores_lines() ? along_reduction : along_line; }

Index lanes_of(const Layout& layout) { return entry_bytes / layout.value_bytes; }

Index most_line_groups(const Layout& layout, const Discretisation& equations) {
  const CoreKind core = layout.algorithm.core;
  // The tree of cyclic reduction, the choice of lines to pivot and a shared point's sums would all follow the cuts.
  const bool bits_would_change = core == CoreKind::tree || core == CoreKind::pivoted || !equations.shared.empty();
  if (core == CoreKind::coarse || (layout.reproducible && bits_would_change)) return 1;
  if (core == CoreKind::tree) return std::max<Index>(1, layout.sizes[along_reduction] / least_lines_in_group);
  return std::min(layout.sizes[along_reduction], layout.sizes[along_line]);
}

/// The modes that must stay on one rank. A transform takes two lanes as one complex line, and some cores treat a tile
/// as a whole.
Index modes_together(const Layout& layout) {
  if (!layout.reproducible || layout.algorithm.core == CoreKind::tree) return 1;
  const bool whole_tiles = layout.algorithm.core == CoreKind::coarse || layout.algorithm.core == CoreKind::pivoted;
  return whole_tiles ? lanes_of(layout) : 2;
}

/// Deals out whole tiles where there are enough, and otherwise as few modes as may be.
void deal_modes(Index groups, Layout& layout) {
  const Index modes = layout.sizes[along_modes];
  const bool few = ceil_div(modes, layout.reproducible ? 1 : groups) <= lanes_of(layout) / 4;
  const bool has_terms = layout.sizes[along_reduction] > 2 || modes == 1;
  layout.width = layout.algorithm.stores_lines() && few && has_terms ? 1 : lanes_of(layout);
  const Index unit = ceil_div(modes, layout.width) >= groups ? layout.width : modes_together(layout);
  layout.mode_cuts = even_cuts(ceil_div(modes, unit), groups);
  for (Index& cut : layout.mode_cuts) cut = std::min(cut * unit, modes);
  Cuts& tiles = layout.modes.cuts[along_modes];
  tiles = {0};
  for (Index g = 0; g < groups; ++g) {
    tiles.push_back(tiles.back() + ceil_div(layout.mode_cuts[g + 1] - layout.mode_cuts[g], layout.width));
  }
}

void choose_slices(const Pencils& pencils, Layout& layout) {
  const auto slices_for = [&](Index peers, Index most) {
    const Index message = pencils.largest * layout.value_bytes / peers;
    return std::clamp<Index>(std::min(message / least_sliced_message_bytes, most), 1, most_slices);
  };
  const Index groups = part_count(layout.mode_cuts);
  layout.line_slices =
      layout.lines ? slices_for(part_count(layout.modes.cuts[along_line]), layout.tile_count() / groups) : 1;

  const int first = layout.modes.rank_of({0, 0, 0});
  const Box pencil = layout.pencil_of(first);
  const Index neighbours = pencil.extent(layout.across) / lanes_of(layout);
  const Index others = pencil.extent(3 - layout.across);
  layout.sliced = others >= std::min(neighbours, most_slices / 2) ? 3 - layout.across : layout.across;
  const Index senders = layout.sizes[along_modes] / std::max<Index>(1, (*layout.owned)[first].extent(along_modes));
  const bool moves = layout.pencils || groups > 1 || !layout.writes_in_place(first);
  layout.slices =
      moves ? slices_for(std::max(groups, senders), layout.sliced == layout.across ? neighbours : others) : 1;
}

}  // namespace

std::vector<Arrangement> arrangements(const Layout& layout, const Discretisation& equations, const Pencils& pencils,
                                      Search search) {
  const Algorithm& algorithm = layout.algorithm;
  const Indices& sizes = layout.sizes;
  const auto ranks = std::ssize(*pencils.owned);
  const int direction = split_direction(algorithm);
  const Index most = most_line_groups(layout, equations);
  const Index most_mode_groups = ceil_div(sizes[along_modes], modes_together(layout));
  std::vector<Arrangement> all;
  if (pencils.grid) {
    const Cuts& cuts = pencils.grid->cuts[direction];
    const Index mode_groups = pencils.grid->rank_count() / part_count(cuts);
    const bool no_empty_part = std::ranges::adjacent_find(cuts) == cuts.end();
    const bool splits = (algorithm.core == CoreKind::tree && !layout.reproducible) || part_count(cuts) <= most;
    if (no_empty_part && splits && mode_groups <= most_mode_groups) all.push_back({mode_groups, cuts});
  }
  std::vector<Index> counts = search == Search::all ? divisors(ranks) : std::vector<Index>{ranks};
  if (search == Search::all || all.empty()) counts.push_back(ceil_div(ranks, most));
  for (Index& count : counts) count = std::min(count, most_mode_groups);
  std::ranges::sort(counts, std::greater());
  counts.erase(std::unique(counts.begin(), counts.end()), counts.end());
  for (const Index count : counts) all.push_back({count, even_cuts(sizes[direction], std::min(ranks / count, most))});
  const bool can_pipeline =
      algorithm.core == CoreKind::sweep && !equations.axes[algorithm.axes[along_line]].matrix.cyclic;
  for (Index n = std::ssize(all) - 1; n >= 0 && can_pipeline; --n) {
    // With more ranks than tiles a pipeline is mostly idle.
    const Index stages = part_count(all[n].cuts);
    if (stages > 1 && stages * all[n].mode_groups * 4 <= sizes[along_modes])
      all.push_back({all[n].mode_groups, all[n].cuts, true});
  }
  return all;
}

void arrange(const Arrangement& arrangement, const Pencils& pencils, Layout& layout) {
  const Index line_groups = part_count(arrangement.cuts);
  GridOfRanks& modes = layout.modes;
  modes.order = pencils.order;
  modes.cuts = {Cuts{}, Cuts{0, layout.sizes[along_reduction]}, Cuts{0, layout.sizes[along_line]}};
  modes.cuts[split_direction(layout.algorithm)] = arrangement.cuts;
  deal_modes(arrangement.mode_groups, layout);
  // The pencils' places run along the lines first. These steps keep each exchange within a row or a column of them.
  modes.steps = layout.algorithm.stores_lines() ? Indices{1, arrangement.mode_groups, 1} : Indices{line_groups, 1, 1};
  layout.lines.reset();
  if (!layout.algorithm.stores_lines() && line_groups > 1 && !arrangement.pipelined) {
    layout.lines = modes;
    layout.lines->cuts[along_reduction] = even_cuts(layout.sizes[along_reduction], line_groups);
    layout.lines->cuts[along_line] = {0, layout.sizes[along_line]};
  }
  choose_slices(pencils, layout);
}

}  // namespace poisson3d::detail
