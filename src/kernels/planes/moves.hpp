#pragma once

#include <array>
#include <span>

#include "kernels/planes/lookahead.hpp"
#include "kernels/simd/targets.hpp"

namespace poisson3d::detail {

/// Where the rows of a square start, in values.
template <class T>
using SquareRows = std::array<Index, entry_width<T>>;

/// Squares of an entry's width. Row r of square (i, j) starts at data + starts[i] + rows[j][r].
template <class T>
struct Squares {
  T* data;
  std::span<const Index> starts;
  std::span<const SquareRows<T>> rows;
};

template <class T>
struct Rows {
  T* data;
  Index pitch;
};

template <class T>
struct PlaneMoves {
  /// Of a register.
  Index lanes;
  /// to = factor from + offset, for `count` rows of `width` values. A width that is no multiple of `lanes` must be more
  /// than that, and the rows must then not be the same.
  void (*copy)(Rows<T> from, Rows<T> to, Index count, Index width, T factor, T offset, Lookahead& ahead);
  /// Copies whole entries past the caches.
  void (*stream)(const T* from, T* to, Index values);
  /// Transposes each square (i, j) of `from` into square (j, i) of `to`.
  void (*turn)(const Squares<T>& from, const Squares<T>& to, Lookahead& ahead);
  /// The same. Returns whether the values are *modest*: their squares are finite, so no transform of them overflows.
  bool (*turn_and_check)(const Squares<T>& from, const Squares<T>& to, Lookahead& ahead);
};

template <class T>
PlaneMoves<T> plane_moves(const SimdTarget& target);

}  // namespace poisson3d::detail
