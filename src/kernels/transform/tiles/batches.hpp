#pragma once

#include <algorithm>

#include "kernels/transform/tiles/line_moves.hpp"
#include "poisson3d/view.hpp"
#include "support/entry.hpp"
#include "support/threads.hpp"

// Cuts a box of points into batches, and shares them among the threads.
namespace poisson3d::detail {

/// `count` lines of `length` points. The first starts at `at`, counted from the corner of a box.
struct Batch {
  Indices at;
  int along;
  int across;
  Index length;
  Index count;
  /// As in StridedLines.
  const std::int32_t* entries = nullptr;

  [[nodiscard]] Index entry_of(Index point) const { return entries == nullptr ? point : entries[point]; }
  [[nodiscard]] Batch moved_by(const Indices& steps) const {
    Batch moved = *this;
    for (int d = 0; d < 3; ++d) moved.at[d] += steps[d];
    return moved;
  }
  [[nodiscard]] Box box() const {
    Box points{at, {at[0] + 1, at[1] + 1, at[2] + 1}};
    points.end[along] = at[along] + length;
    points.end[across] = at[across] + count;
    return points;
  }
};

template <class T>
StridedLines<T> lines_of(const View<T>& view, const Batch& batch) {
  return {&view[batch.at], batch.length, batch.count, view.strides[batch.along], view.strides[batch.across],
          batch.entries};
}

/// An order in which batches cover a box.
struct BatchOrder {
  Indices extents;
  int along;
  int across;
  /// Longer lines are cut into pieces.
  Index longest;
  /// So many batches in a row are neighbours in the third direction.
  Index block = 1;
  /// As in StridedLines.
  const std::int32_t* entries = nullptr;
};

/// Calls body(batch, where the next one starts, thread) for each batch.
template <class T, class Body>
void for_each_batch(const BatchOrder& order, int threads, const Body& body) {
  constexpr Index width = entry_width<T>;
  const Indices& extents = order.extents;
  const int along = order.along;
  const int across = order.across;
  const int third = 3 - along - across;
  const Index pieces = ceil_div(extents[along], order.longest);
  const Index groups = ceil_div(extents[across], width);
  const Index blocks = ceil_div(extents[third], order.block);
  // Finding a batch by division would cost a short one a tenth of its time, so a thread steps through a run of them.
  const Index runs = std::min(pieces * groups * blocks, Index{threads > 1 ? 32 * threads : 1});
  parallel_for(runs, threads, [&](Index run, int thread) {
    Index item = pieces * groups * blocks * run / runs;
    const Index end = pieces * groups * blocks * (run + 1) / runs;
    Indices next;
    next[along] = item % pieces * order.longest;
    next[across] = item / pieces % groups * width;
    next[third] = item / pieces / groups * order.block;
    for (Index block_start = next[third]; item < end;) {
      const Batch batch{next,
                        along,
                        across,
                        std::min(order.longest, extents[along] - next[along]),
                        std::min(width, extents[across] - next[across]),
                        order.entries};
      if (++next[third] == std::min(block_start + order.block, extents[third])) {
        const auto wraps = [&](int direction, Index step) {
          next[direction] = next[direction] + step < extents[direction] ? next[direction] + step : 0;
          return next[direction] == 0;
        };
        if (wraps(along, order.longest) && wraps(across, width)) block_start += order.block;
        next[third] = std::min(block_start, extents[third] - 1);
        ++item;
      }
      body(batch, next, thread);
    }
  });
}

}  // namespace poisson3d::detail
