#include "planner/transposing/layout.hpp"

#include <algorithm>
#include <tuple>

#include "parallel/messages.hpp"
#include "support/entry.hpp"

namespace poisson3d::detail {
namespace {

/// One of `count` nearly equal slices of a box along a direction, which start at multiples of `unit` from its start.
Box slice_of(Box box, int direction, Index unit, Index slice, Index count) {
  const Index begin = box.begin[direction];
  const Index units = ceil_div(box.extent(direction), unit);
  box.begin[direction] = begin + units * slice / count * unit;
  box.end[direction] = std::min(box.end[direction], begin + units * (slice + 1) / count * unit);
  return box.empty() ? Box{} : box;
}

std::array<int, 3> tile_order(const Algorithm& algorithm) {
  if (algorithm.stores_lines()) return {along_line, along_reduction, along_modes};
  return {along_reduction, along_line, along_modes};
}

}  // namespace

Box Layout::pencil_slice(int rank, Index slice) const {
  return slice_of(pencil_of(rank), sliced, sliced == across ? entry_bytes / value_bytes : 1, slice, slices);
}

Box Layout::transformed_slice(int rank, Index slice) const {
  Box box = pencil_slice(rank, slice);
  if (!box.empty()) box.end[along_modes] = tile_count();
  return box;
}

Box Layout::line_slice(Box box, Index slice) const { return slice_of(box, along_modes, 1, slice, line_slices); }

Storage Layout::point_storage(const Box& box) const {
  return {box, {along_modes, along_reduction, along_line}, 1, value_bytes, Padding::none};
}

Storage Layout::staged_storage(const Box& box) const {
  return {box, tile_order(algorithm), width, value_bytes, Padding::none};
}

Storage Layout::share_of(int rank) const {
  const bool padded = algorithm.stores_lines() || owned->size() == 1;
  const Index ghost_lines = algorithm.stores_lines() && reduction_groups() > 1 ? 1 : 0;
  return {modes.box_of(rank), tile_order(algorithm), width, value_bytes, padded ? Padding::both : Padding::slowest,
          ghost_lines};
}

bool Layout::writes_in_place(int rank) const {
  const Box share = modes.box_of(rank);
  Box own_tiles = pencil_of(rank);
  own_tiles.begin[along_modes] = share.begin[along_modes];
  own_tiles.end[along_modes] = share.end[along_modes];
  return !own_tiles.empty() && own_tiles.intersection(share) == own_tiles;
}

SliceSizes Layout::slice_sizes(int rank) const {
  const Index entry = entry_bytes / value_bytes;
  const auto raise = [&](Index& size, Index values) { size = std::max(size, ceil_div(values, entry) * entry); };
  std::vector<Index> packed(slices);
  for_each_part(Transpose::to_pencils, rank,
                [&](int peer, Index slice, const Box& part) { packed[slice] += peer != rank ? part.count() : 0; });
  const bool keeps_all = writes_in_place(rank) && part_count(mode_cuts) == 1;
  SliceSizes largest;
  for (Index slice = 0; slice < slices; ++slice) {
    raise(largest.packed, packed[slice]);
    if (pencils) raise(largest.pencil, pencil_slice(rank, slice).count());
    if (!keeps_all) raise(largest.transformed, transformed_slice(rank, slice).count() * width);
  }
  for (Index slice = 0; slice < slices_of(Transpose::to_lines); ++slice) {
    raise(largest.lines, line_slice(lines->box_of(rank), slice).count() * width);
  }
  return largest;
}

Index Layout::staging_size(int rank) const {
  const SliceSizes slice = slice_sizes(rank);
  return std::max(std::min(slices, first_slices_in_flight) * (slice.packed + slice.pencil + slice.transformed),
                  std::min(line_slices, line_slices_in_flight) * slice.lines);
}

Index Layout::slices_of(Transpose transpose) const {
  if (transpose == Transpose::to_lines) return lines ? line_slices : 0;
  return transpose == Transpose::to_modes || pencils ? slices : 0;
}

Box Layout::source_of(Transpose transpose, int rank) const {
  if (transpose == Transpose::to_pencils) return (*owned)[rank];
  if (transpose == Transpose::to_lines) return modes.box_of(rank);
  Box box = pencil_of(rank);
  if (!box.empty()) box.end[along_modes] = tile_count();
  return box;
}

const GridOfRanks& Layout::target_of(Transpose transpose) const {
  if (transpose == Transpose::to_modes) return modes;
  return (transpose == Transpose::to_pencils ? pencils : lines).value();
}

Box Layout::in_slice(Transpose transpose, Box part, int sender, int receiver, Index slice) const {
  if (transpose == Transpose::to_lines) return line_slice(part, slice);
  if (slices == 1) return part;
  return part.intersection(transpose == Transpose::to_pencils ? pencil_slice(receiver, slice)
                                                              : transformed_slice(sender, slice));
}

Traffic Layout::traffic_of(Transpose transpose, const Box& part) const {
  const bool of_points = transpose == Transpose::to_pencils;
  const Index bytes = part.count() * (of_points ? 1 : width) * value_bytes;
  if (bytes <= max_message_bytes) return {bytes, 1};
  const Storage storage = of_points ? point_storage(part) : staged_storage(part);
  return {bytes, piece_count(storage.message(0, part), max_message_bytes)};
}

void Layout::for_each_send(int rank, const std::function<void(int, const Traffic&)>& visit) const {
  for (const Transpose transpose : all_transposes) {
    for_each_part(transpose, rank, [&](int peer, Index /*slice*/, const Box& part) {
      if (peer != rank) visit(peer, traffic_of(transpose, part));
    });
  }
}

void Layout::for_each_receive(int rank, const std::function<void(int, const Traffic&)>& visit) const {
  for (const Transpose transpose : all_transposes) {
    for_each_arrival(transpose, rank, [&](int peer, Index /*slice*/, const Box& part) {
      if (peer != rank) visit(peer, traffic_of(transpose, part));
    });
  }
}

bool Layout::operator==(const Layout& other) const {
  const auto parts = [](const Layout& layout) {
    return std::tie(layout.algorithm, layout.sizes, layout.ring, layout.width, layout.across, *layout.owned,
                    layout.pencils, layout.mode_cuts, layout.modes, layout.lines, layout.slices, layout.sliced,
                    layout.line_slices);
  };
  return parts(*this) == parts(other);
}

}  // namespace poisson3d::detail
