#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <type_traits>

#include "kernels/planes/lookahead.hpp"
#include "kernels/simd/targets.hpp"

namespace poisson3d::detail {

/// Where the entries of a square are in a batch, in values.
template <class T>
using SquareRows = std::array<std::int32_t, entry_width<T>>;

/// Neighbouring *strips* of a plane. A strip is an entry's width of columns, which are the lines of a batch.
template <class T>
struct Strips {
  /// The first point, and the distance to the next row.
  T* corner;
  Index pitch;
  /// Where each row's entry is in a batch, in values.
  std::span<const std::int32_t> places;
  /// The factors on the columns of a strip, in the even rows and in the odd ones.
  std::array<std::array<std::remove_const_t<T>, entry_width<T>>, 2> factors;
};

/// The kernels that take a plane from the caller's rows to batches, and from those to blocks, or back.
template <class T>
struct PlaneMoves {
  using Squares = std::span<const SquareRows<T>>;

  void (*gather)(const Strips<const T>& from, Batches<T> to, Lookahead& ahead);
  /// Returns whether all are finite.
  bool (*scatter)(Batches<T> from, const Strips<T>& to, Lookahead& ahead);
  /// Transposes square j of each batch i of `from` into square i of batch j of `to`.
  void (*turn)(Batches<T> from, Squares in_from, Batches<T> to, Squares in_to, Lookahead& ahead);
};

template <class T>
PlaneMoves<T> plane_moves(const SimdTarget& target);

}  // namespace poisson3d::detail
