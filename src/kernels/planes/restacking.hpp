#pragma once

#include <array>
#include <vector>

#include "kernels/planes/moves.hpp"
#include "poisson3d/view.hpp"

namespace poisson3d::detail {

/// Copies a field to another order of memory. Where one has a stride of 1 along direction 0 and the other along
/// direction 2, as between a model's columns and planes, it transposes squares in the registers.
template <class T>
class Restacking {
 public:
  Restacking(const Indices& extents, int threads, const SimdTarget& target);

  void copy(const View<const T>& from, const View<T>& to);

 private:
  PlaneMoves<T> moves_;
  int threads_;
  /// For directions 0 and 2: where each square starts along it, and the rows that it has along it. The last square
  /// overlaps the one before.
  std::array<std::vector<Index>, 2> starts_;
  std::array<std::vector<SquareRows<T>>, 2> rows_;
};

}  // namespace poisson3d::detail
