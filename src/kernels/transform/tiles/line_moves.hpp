#pragma once

#include <array>
#include <cstdint>

#include "kernels/simd/prefetches.hpp"
#include "kernels/simd/targets.hpp"

// Copies between the lines of any array and a batch, in which point i of line j is lane j of entry i. Where a line's
// points are adjacent in the array, that is a transposition, made in squares of entry_width by entry_width values.
namespace poisson3d::detail {

/// Up to entry_width lines of an array. Point i of line j is at data[i * point_stride + j * line_stride].
template <class T>
struct StridedLines {
  T* data;
  Index length;
  Index count;
  Index point_stride;
  Index line_stride;
  /// The entry of the batch for each point, up to a whole number of squares. If null, they are in the points' order.
  const std::int32_t* entries = nullptr;
};

/// The `line_scale` of a gather that only copies.
template <class T>
constexpr auto entry_of_ones = [] {
  std::array<T, entry_width<T>> ones{};
  ones.fill(1);
  return ones;
}();

template <class T>
struct LineMoves {
  /// batch[i][j] = point_scale[i] line_scale[j] lines(i, j), and 0 in the lanes past the last line. A null
  /// `point_scale` stands for ones.
  void (*gather)(const StridedLines<const T>& lines, const T* point_scale, const T* line_scale, T* batch,
                 Prefetches& ahead);
  void (*scatter)(const T* batch, const StridedLines<T>& lines, Prefetches& ahead);
  /// The same past the caches, for lines whose points are adjacent. It reads the batch up to a whole number of
  /// squares, and `work` holds as much.
  void (*stream)(const T* batch, const StridedLines<T>& lines, T* work, Prefetches& ahead);
};

template <class T>
LineMoves<T> line_moves(const SimdTarget& target);

}  // namespace poisson3d::detail
