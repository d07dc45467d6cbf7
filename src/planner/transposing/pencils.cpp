#include "planner/transposing/pencils.hpp"

#include <algorithm>
#include <set>

#include "planner/transposing/algorithm.hpp"
#include "support/entry.hpp"

namespace poisson3d::detail {
namespace {

/// The cuts whose parts the boxes are, if there are such.
std::optional<std::array<Cuts, 3>> regular_cuts(const std::vector<Box>& boxes, const Indices& sizes) {
  std::array<Cuts, 3> cuts;
  double parts = 1;
  for (int d = 0; d < 3; ++d) {
    std::set<Index> starts{sizes[d]};
    for (const Box& box : boxes) starts.insert(box.begin[d]);
    cuts[d].assign(starts.begin(), starts.end());
    parts *= static_cast<double>(part_count(cuts[d]));
  }
  const auto filled = std::ranges::count_if(boxes, [](const Box& box) { return !box.empty(); });
  return parts == static_cast<double>(filled) ? std::optional(cuts) : std::nullopt;
}

Cuts refined(const Cuts& cuts, Index parts) {
  Cuts finer{0};
  for (Index p = 0; p < part_count(cuts); ++p) {
    for (Index sub = 1; sub <= parts; ++sub) finer.push_back(cuts[p] + (cuts[p + 1] - cuts[p]) * sub / parts);
  }
  return finer;
}

/// How many of `parts` to take along the lines. Cutting the lines leaves the reduction axis's cuts as the caller has
/// them, so that is preferred unless it unbalances the ranks.
Index parts_along_lines(Index parts, Index reduction_extent, Index line_extent) {
  Index best = 1;
  double least = 0;
  for (const Index count : divisors(parts)) {
    const auto points = static_cast<double>(ceil_div(reduction_extent, parts / count) * ceil_div(line_extent, count));
    if (count == 1 || points < least) least = points;
    if (points <= 1.15 * least) best = count;
  }
  return best;
}

}  // namespace

std::vector<Index> divisors(Index number) {
  std::vector<Index> all;
  for (Index small = 1; small * small <= number; ++small) {
    if (number % small != 0) continue;
    all.push_back(small);
    if (small * small < number) all.push_back(number / small);
  }
  std::ranges::sort(all);
  return all;
}

Box unknowns_by_role(const Box& stored, const Discretisation& equations, const std::array<int, 3>& axes) {
  const Box unknowns = equations.unknowns();
  const Box common = stored.intersection(unknowns);
  Box box;
  for (int d = 0; d < 3 && !common.empty(); ++d) {
    box.begin[d] = common.begin[axes[d]] - unknowns.begin[axes[d]];
    box.end[d] = common.end[axes[d]] - unknowns.begin[axes[d]];
  }
  return box;
}

Pencils choose_pencils(std::span<const Box> boxes, const Discretisation& equations, const std::array<int, 3>& axes,
                       std::optional<int> even_along) {
  const int ranks = static_cast<int>(boxes.size());
  const Indices sizes = unknowns_by_role(equations.unknowns(), equations, axes).end;
  Pencils pencils;
  auto owned = std::make_shared<std::vector<Box>>();
  for (const Box& stored : boxes) {
    const Box& box = owned->emplace_back(unknowns_by_role(stored, equations, axes));
    pencils.moved = pencils.moved || (!box.empty() && box.extent(along_modes) < sizes[along_modes]);
    pencils.moved = pencils.moved || (even_along && box.begin[*even_along] % 2 == 1);
    pencils.largest = std::max(pencils.largest, box.count());
  }
  pencils.owned = owned;

  const auto regular = regular_cuts(*owned, sizes);
  std::vector<int> rank_at;
  if (regular || pencils.moved) {
    // The ranks along a line of the transform axis deal out their common cross-section.
    const std::array<Cuts, 3> cuts =
        regular.value_or(std::array{even_cuts(sizes[0], ranks), Cuts{0, sizes[1]}, Cuts{0, sizes[2]}});
    const Index parts = part_count(cuts[along_modes]);
    const Index by_line = parts_along_lines(parts, largest_part(cuts[along_reduction]), largest_part(cuts[along_line]));
    const Index columns = part_count(cuts[along_line]) * by_line;
    pencils.grid = {
        {Cuts{0, sizes[0]}, refined(cuts[along_reduction], parts / by_line), refined(cuts[along_line], by_line)},
        {1, columns, 1},
        nullptr};
    for (Index part = 1; even_along && part < part_count(pencils.grid->cuts[*even_along]); ++part) {
      Index& cut = pencils.grid->cuts[*even_along][part];
      cut = std::min(cut + cut % 2, sizes[*even_along]);
    }
    pencils.largest = sizes[0] * largest_part(pencils.grid->cuts[1]) * largest_part(pencils.grid->cuts[2]);
    if (regular) rank_at.resize(pencils.grid->rank_count());
    for (int rank = 0; rank < ranks && regular; ++rank) {
      const Box& box = (*owned)[rank];
      if (box.empty()) continue;
      const auto part = [&](int d) { return std::ranges::lower_bound(cuts[d], box.begin[d]) - cuts[d].begin(); };
      const Index row = part(along_reduction) * (parts / by_line) + part(along_modes) / by_line;
      rank_at[row * columns + part(along_line) * by_line + part(along_modes) % by_line] = rank;
    }
  }
  pencils.order = std::make_shared<RankOrder>(std::move(rank_at), ranks);
  if (pencils.grid) pencils.grid->order = pencils.order;
  return pencils;
}

}  // namespace poisson3d::detail
