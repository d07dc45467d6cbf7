#include "parallel/storage.hpp"

#include "support/entry.hpp"

namespace poisson3d::detail {
namespace {

/// Padding would add too much to anything smaller.
constexpr Index least_entries_in_odd_row = 64;
constexpr Index least_runs_in_spread_tile = 256;

}  // namespace

Storage::Storage(const Box& part, const std::array<int, 3>& directions, Index point_width, Index bytes, Padding padding,
                 Index spare_rows)
    : box(part), order(directions), width(point_width), value_bytes(bytes) {
  if (box.empty()) return;
  const Index entry = entry_bytes / value_bytes;
  const auto odd_entries = [&](Index values) {
    const Index entries = ceil_div(values, entry);
    return (entries % 16 == 0 || entries >= least_entries_in_odd_row ? entries | 1 : entries) * entry;
  };
  const Index row = box.extent(order[0]) * width;
  strides[order[0]] = width;
  strides[order[1]] = padding == Padding::both ? odd_entries(row) : row;
  const Index rows = strides[order[1]] * (box.extent(order[1]) + spare_rows);
  const Index run = entry * entry;
  if (padding == Padding::none) {
    strides[order[2]] = rows;
  } else if (width == entry && rows >= least_runs_in_spread_tile * run) {
    // A batch takes a run of `entry` entries from each tile, along a row or across the rows. With the tiles an odd
    // number of runs apart, neither kind of run falls in the cache sets of another tile's.
    strides[order[2]] = (ceil_div(rows, run) | 1) * run;
  } else {
    strides[order[2]] = odd_entries(rows);
  }
  size = strides[order[2]] * box.extent(order[2]);
}

}  // namespace poisson3d::detail
