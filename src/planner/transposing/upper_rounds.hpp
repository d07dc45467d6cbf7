#pragma once

#include <optional>
#include <vector>

#include "kernels/reduction/schedule.hpp"
#include "planner/transposing/layout.hpp"
#include "poisson3d/report.hpp"

// Where the reduction axis is split, each rank's last line is a separator, so the levels below are local. A block of
// the levels above spans several ranks. They share out its tiles, or with too few tiles its terms, and only the
// block's separators and bounding lines travel. This file plans that, with no data and no MPI.
namespace poisson3d::detail {

/// One line of each of the tiles [first_tile, first_tile + tiles), counted within the rank's own.
struct LineTransfer {
  int peer;
  /// Which of the block's sources, or targets, it is.
  int place;
  Index first_tile;
  Index tiles;
};

/// A rank's share of a block: for its tiles, part `term_part` of `term_parts` of the terms.
struct UpperTask {
  Block block;
  Index first_tile = 0;
  Index tiles = 0;
  Index term_part = 0;
  Index term_parts = 1;
};

/// One level in one direction: owners send sources to workers, which send targets back.
struct UpperRound {
  Direction direction = Direction::up;
  std::optional<UpperTask> task;
  std::vector<LineTransfer> sources_out;
  std::vector<LineTransfer> sources_in;
  std::vector<LineTransfer> targets_out;
  std::vector<LineTransfer> targets_in;
};

struct UpperRounds {
  /// The ranks with the lines before and after this one's, where there are such.
  std::optional<int> before;
  std::optional<int> after;
  Index tiles = 0;
  std::vector<UpperRound> rounds;
};

/// Empty if the rank has no lines, or the reduction axis is whole.
UpperRounds upper_rounds(const Layout& layout, int rank);

/// A message of one line from each of `tiles` tiles. The offset and the stride count values.
Message line_message(const Layout& layout, int peer, Index offset, Index tiles, Index tile_stride);

/// What the rank sends in those levels.
Traffic upper_traffic(const Layout& layout, int rank);

}  // namespace poisson3d::detail
