#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "grid/discretisation.hpp"
#include "parallel/grid_of_ranks.hpp"

namespace poisson3d::detail {

/// The unknowns in a box of stored points, with direction d along axes[d].
Box unknowns_by_role(const Box& stored, const Discretisation& equations, const std::array<int, 3>& axes);

/// Where the first transform is done: in boxes that hold whole lines along it, as near to the caller's as can be.
struct Pencils {
  std::shared_ptr<const std::vector<Box>> owned;
  std::shared_ptr<const RankOrder> order;
  /// Set if the pencils form a grid, which they do unless they are the caller's own and those do not.
  std::optional<GridOfRanks> grid;
  /// The pencils are not the caller's boxes.
  bool moved = false;
  Index largest = 0;
};

/// The pencils start at even indices along the direction `even_along`, if there is one.
Pencils choose_pencils(std::span<const Box> boxes, const Discretisation& equations, const std::array<int, 3>& axes,
                       std::optional<int> even_along);

std::vector<Index> divisors(Index number);

}  // namespace poisson3d::detail
