#include "direct/transposing/workspace.hpp"

#include <utility>

namespace poisson3d::detail {
namespace {

/// `source` gives the Storage out of which to send a part of a slice, and `target` that into which a slice comes.
template <class Source, class Target>
std::vector<Transfer> plan_transpose(const Layout& layout, Transpose transpose, const Ranks& ranks,
                                     const Source& source, const Target& target) {
  const int rank = ranks.rank();
  const Index slices = layout.slices_of(transpose);
  const bool keeps_own = transpose == Transpose::to_modes && layout.writes_in_place(rank);
  std::vector<std::vector<Message>> sends(slices);
  std::vector<std::vector<Message>> receives(slices);
  layout.for_each_part(transpose, rank, [&](int peer, Index slice, const Box& part) {
    if (peer != rank || !keeps_own) sends[slice].push_back(source(slice, part).message(peer, part));
  });
  const Box mine = slices > 0 ? layout.target_of(transpose).box_of(rank) : Box{};
  for (int peer = 0; peer < ranks.size() && !mine.empty(); ++peer) {
    const Box whole = layout.source_of(transpose, peer).intersection(mine);
    for (Index slice = 0; slice < slices && !whole.empty() && (peer != rank || !keeps_own); ++slice) {
      const Box part = layout.in_slice(transpose, whole, peer, rank, slice);
      if (!part.empty()) receives[slice].push_back(target(slice).message(peer, part));
    }
  }
  std::vector<Transfer> transfers;
  for (Index slice = 0; slice < slices; ++slice) {
    transfers.emplace_back(ranks, sends[slice], receives[slice], layout.max_message_bytes);
  }
  return transfers;
}

std::vector<PencilSlice> plan_pencil_slices(const Layout& layout, const Ranks& ranks, const Storage& share) {
  const SliceSizes sizes = layout.slice_sizes(ranks.rank());
  std::vector<PencilSlice> slices(layout.slices);
  for (Index n = 0; n < layout.slices; ++n) {
    slices[n].points = layout.point_storage(layout.pencil_slice(ranks.rank(), n));
    slices[n].points.start =
        n % first_slices_in_flight * (sizes.packed + sizes.pencil + sizes.transformed) + sizes.packed;
    slices[n].transformed = layout.staged_storage(layout.transformed_slice(ranks.rank(), n));
    slices[n].transformed.start = slices[n].points.start + sizes.pencil;
  }
  const auto pack = [&](Index n, const Box& part) {
    std::vector<Storage>& packed = slices[n].packed;
    const Index start =
        packed.empty() ? slices[n].points.start - sizes.packed : packed.back().start + packed.back().size;
    packed.emplace_back(layout.point_storage(part)).start = start;
    return packed.back();
  };
  auto to_pencils =
      plan_transpose(layout, Transpose::to_pencils, ranks, pack, [&](Index n) { return slices[n].points; });
  auto to_modes = plan_transpose(
      layout, Transpose::to_modes, ranks, [&](Index n, const Box& /*part*/) { return slices[n].transformed; },
      [&](Index /*n*/) { return share; });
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
      [&](Index n) { return slices[n].lines; });
  for (Index n = 0; n < std::ssize(slices); ++n) slices[n].to_lines = std::move(to_lines[n]);
  return slices;
}

}  // namespace

template <class T>
Workspace<T>::Workspace(Layout chosen, const Ranks& ranks, int thread_count)
    : layout(std::move(chosen)), rank(ranks.rank()), threads(thread_count), share(layout.share_of(rank)) {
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
