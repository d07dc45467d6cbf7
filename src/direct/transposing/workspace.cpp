#include "direct/transposing/workspace.hpp"

#include <algorithm>
#include <utility>

#include "support/entry.hpp"

namespace poisson3d::detail {
namespace {

/// Given a slice and a part, `source` gives the Storage out of which to send it, and `target` that into which it comes.
template <class Source, class Target>
std::vector<Transfer> plan_transpose(const Layout& layout, Transpose transpose, const Ranks& ranks,
                                     const Source& source, const Target& target) {
  const int rank = ranks.rank();
  const Index slices = layout.slices_of(transpose);
  const bool keeps_own =
      transpose == Transpose::to_pencils || (transpose == Transpose::to_modes && layout.writes_in_place(rank));
  std::vector<std::vector<Message>> sends(slices);
  layout.for_each_part(transpose, rank, [&](int peer, Index slice, const Box& part) {
    if (peer != rank || !keeps_own) sends[slice].push_back(source(slice, part).message(peer, part));
  });
  std::vector<std::vector<Message>> receives(slices);
  layout.for_each_arrival(transpose, rank, [&](int peer, Index slice, const Box& part) {
    if (peer != rank || !keeps_own) receives[slice].push_back(target(slice, part).message(peer, part));
  });
  std::vector<Transfer> transfers;
  for (Index slice = 0; slice < slices; ++slice) {
    transfers.emplace_back(ranks, sends[slice], receives[slice], layout.max_message_bytes);
  }
  return transfers;
}

/// The kernels want whole lines of a batch in one piece, and an entry's width of each.
std::vector<Storage> pieces_of(const Layout& layout, const Box& whole, std::vector<Box> parts, Index start) {
  const auto is_fit = [&](const Box& part) {
    return part.extent(along_modes) * layout.value_bytes >= entry_bytes &&
           part.count() / part.extent(along_modes) == whole.count() / whole.extent(along_modes);
  };
  if (!std::ranges::all_of(parts, is_fit)) parts = {whole};
  std::ranges::sort(parts, {}, [](const Box& part) { return part.begin[along_modes]; });
  std::vector<Storage> pieces;
  for (const Box& part : parts) {
    pieces.emplace_back(layout.point_storage(part)).start = start;
    start += pieces.back().size;
  }
  return pieces;
}

/// Of the piece that holds it.
Storage place_of(const Box& part, const std::vector<Storage>& pieces) {
  Storage place = *std::ranges::find(pieces, part, [&](const Storage& piece) { return piece.box.intersection(part); });
  place.start = place.offset(part.begin);
  place.box = part;
  return place;
}

std::vector<PencilSlice> plan_pencil_slices(const Layout& layout, const Ranks& ranks, const Storage& share) {
  const int rank = ranks.rank();
  const SliceSizes sizes = layout.slice_sizes(rank);
  std::vector<PencilSlice> slices(layout.slices);
  std::vector<std::vector<Box>> arrivals(layout.slices);
  layout.for_each_arrival(Transpose::to_pencils, rank,
                          [&](int /*peer*/, Index n, const Box& part) { arrivals[n].push_back(part); });
  std::vector<Index> free;
  for (Index n = 0; n < layout.slices; ++n) {
    const Index start =
        free.emplace_back(n % first_slices_in_flight * (sizes.packed + sizes.pencil + sizes.transformed));
    slices[n].box = layout.pencil_slice(rank, n);
    if (layout.pencils)
      slices[n].pieces = pieces_of(layout, slices[n].box, std::move(arrivals[n]), start + sizes.packed);
    slices[n].transformed = layout.staged_storage(layout.transformed_slice(rank, n));
    slices[n].transformed.start = start + sizes.packed + sizes.pencil;
  }
  layout.for_each_part(Transpose::to_pencils, rank, [&](int peer, Index n, const Box& part) {
    Storage& packed =
        slices[n].packed.emplace_back(peer == rank ? place_of(part, slices[n].pieces) : layout.point_storage(part));
    if (peer != rank) packed.start = std::exchange(free[n], free[n] + packed.size);
  });
  auto to_pencils = plan_transpose(
      layout, Transpose::to_pencils, ranks,
      [&](Index n, const Box& part) { return *std::ranges::find(slices[n].packed, part, &Storage::box); },
      [&](Index n, const Box& part) { return place_of(part, slices[n].pieces); });
  auto to_modes = plan_transpose(
      layout, Transpose::to_modes, ranks, [&](Index n, const Box& /*part*/) { return slices[n].transformed; },
      [&](Index /*n*/, const Box& /*part*/) { return share; });
  for (Index n = 0; n < layout.slices; ++n) {
    if (layout.pencils) slices[n].to_pencils = std::move(to_pencils[n]);
    slices[n].to_modes = std::move(to_modes[n]);
  }
  return slices;
}

std::vector<LineSlice> plan_line_slices(const Layout& layout, const Ranks& ranks, const Storage& share) {
  const Index size = layout.slice_sizes(ranks.rank()).lines;
  std::vector<LineSlice> slices(layout.slices_of(Transpose::to_lines));
  for (Index n = 0; n < std::ssize(slices); ++n) {
    slices[n].lines =
        layout.staged_storage(layout.line_slice(layout.target_of(Transpose::to_lines).box_of(ranks.rank()), n));
    slices[n].lines.start = n % line_slices_in_flight * size;
  }
  auto to_lines = plan_transpose(
      layout, Transpose::to_lines, ranks, [&](Index /*n*/, const Box& /*part*/) { return share; },
      [&](Index n, const Box& /*part*/) { return slices[n].lines; });
  for (Index n = 0; n < std::ssize(slices); ++n) slices[n].to_lines = std::move(to_lines[n]);
  return slices;
}

}  // namespace

template <class T>
Workspace<T>::Workspace(Layout chosen, Ranks all, int thread_count)
    : layout(std::move(chosen)),
      ranks(std::move(all)),
      rank(ranks.rank()),
      threads(thread_count),
      share(layout.share_of(rank)) {
  const Index staged = layout.staging_size(rank);
  require_memory(static_cast<double>(staged + share.size) * sizeof(T));
  staging = Buffer<T>(staged, threads);
  tiles = Buffer<T>(share.size, threads);
  pencil_slices = plan_pencil_slices(layout, ranks, share);
  line_slices = plan_line_slices(layout, ranks, share);
}

template <class T>
Traffic Workspace<T>::sent() const {
  Traffic total;
  for (const PencilSlice& slice : pencil_slices) (total += slice.to_pencils.both_ways()) += slice.to_modes.both_ways();
  for (const LineSlice& slice : line_slices) total += slice.to_lines.both_ways();
  return total;
}

template struct Workspace<double>;
template struct Workspace<float>;

}  // namespace poisson3d::detail
