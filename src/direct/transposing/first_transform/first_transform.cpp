#include "direct/transposing/first_transform/first_transform.hpp"

#include "support/boxes.hpp"

namespace poisson3d::detail {
namespace {

static_assert(along_modes == 0 && along_reduction == 1 && along_line == 2, "the directions of a TileTransform");

template <class T>
View<T> view_of(const TileAddress<T>& tile, const Indices& extents) {
  return {tile.data, extents, {0, tile.strides[0], tile.strides[1]}};
}

}  // namespace

ModeLanes::Setup lanes_setup(const Layout& layout) {
  return {layout.width, layout.mode_cuts, layout.modes.cuts[along_modes], layout.algorithm.stores_lines()};
}

template <class T>
FirstTransform<T>::FirstTransform(const Workspace<T>& workspace, const Transform<T>& transform, const ModeLanes& lanes,
                                  bool exact_modes, const SimdTarget& target)
    : workspace_(workspace),
      transform_(transform, lanes, {exact_modes, workspace.tiles.bytes(), workspace.stays_cached(), workspace.threads},
                 target),
      identity_(workspace.layout.sizes[along_modes] == 1 && workspace.layout.width == 1) {
  const Layout& layout = workspace.layout;
  const Box& share = workspace.share.box;
  const bool in_place = layout.writes_in_place(workspace.rank);
  for (const PencilSlice& slice : workspace.pencil_slices) {
    std::vector<View<T>>& outputs = outputs_.emplace_back();
    std::vector<InputBox<T>>& inputs = inputs_.emplace_back();
    for (const Storage& piece : slice.pieces)
      inputs.push_back({outputs.emplace_back(view_of(piece, workspace.staging.data()))});
    const Box& box = slice.transformed.box;
    std::vector<TileAddress<T>>& tiles = tiles_.emplace_back();
    for (Index tile = 0; tile < layout.tile_count() && !box.empty(); ++tile) {
      const bool kept = in_place && share.begin[along_modes] <= tile && tile < share.end[along_modes];
      const Storage& storage = kept ? workspace.share : slice.transformed;
      T* data = (kept ? workspace.tiles : workspace.staging).data();
      tiles.push_back({data + storage.offset({tile, box.begin[1], box.begin[2]}),
                       {storage.strides[along_reduction], storage.strides[along_line]}});
    }
  }
}

template <class T>
Box FirstTransform<T>::in_box(const Box& part) const {
  return part.empty() ? Box{} : relative_to(part, (*workspace_.layout.owned)[workspace_.rank].begin);
}

template <class T>
InputBox<T> FirstTransform<T>::part_of(const RightSide<T>& source, const Box& part) const {
  return {source.rhs().slice(in_box(part)), &source, in_box(part).begin};
}

template <class T>
Magnitude FirstTransform<T>::forward(const RightSide<T>& source, Stopwatch& watch) {
  constexpr auto stage = &StageSeconds::forward;
  const std::vector<PencilSlice>& slices = workspace_.pencil_slices;
  const Index count = std::ssize(slices);
  T* staging = workspace_.staging.data();
  gauge_.reset();
  for (Index n = -1; n < count; ++n) {
    if (n + 1 < count) {
      for (const Storage& part : slices[n + 1].packed) {
        const View<T> packed = view_of(part, staging);
        copy(part_of(source, part.box), &packed, nullptr);
      }
      slices[n + 1].to_pencils.start_forward(staging, staging, watch, stage);
    }
    if (n < 0) continue;
    const PencilSlice& slice = slices[n];
    slice.to_pencils.finish(watch, stage);
    if (n >= first_slices_in_flight) slices[n - first_slices_in_flight].to_modes.finish(watch, stage);
    if (workspace_.layout.pencils) {
      to_tiles(inputs_[n], n);
    } else {
      to_tiles(std::array{part_of(source, slice.box)}, n);
    }
    slice.to_modes.start_forward(staging, workspace_.tiles.data(), watch, stage);
  }
  for (Index n = std::max<Index>(0, count - first_slices_in_flight); n < count; ++n)
    slices[n].to_modes.finish(watch, stage);
  return gauge_.largest();
}

template <class T>
Magnitude FirstTransform<T>::backward(const View<T>& unknowns, Stopwatch& watch) {
  constexpr auto stage = &StageSeconds::backward;
  const std::vector<PencilSlice>& slices = workspace_.pencil_slices;
  const Index count = std::ssize(slices);
  T* staging = workspace_.staging.data();
  gauge_.reset();
  for (Index n = -1; n <= count; ++n) {
    if (n + 1 < count) slices[n + 1].to_modes.start_backward(workspace_.tiles.data(), staging, watch, stage);
    if (n >= 0 && n < count) {
      const PencilSlice& slice = slices[n];
      slice.to_modes.finish(watch, stage);
      if (workspace_.layout.pencils) {
        from_tiles(n, outputs_[n]);
      } else {
        from_tiles(n, std::array{unknowns.slice(in_box(slice.box))});
      }
      slice.to_pencils.start_backward(staging, staging, watch, stage);
    }
    if (n < 1) continue;
    slices[n - 1].to_pencils.finish(watch, stage);
    for (const Storage& part : slices[n - 1].packed) {
      const View<T> target = unknowns.slice(in_box(part.box));
      copy({view_of(part, staging)}, &target, nullptr);
    }
  }
  return gauge_.largest();
}

template <class T>
Magnitude FirstTransform<T>::measure(const RightSide<T>& source) {
  gauge_.reset(magnification<T>);
  copy({source.rhs(), &source}, nullptr, &gauge_);
  return std::min(gauge_.largest(), Magnitude::ordinary);  // Large data overflow when they are magnified.
}

template <class T>
void FirstTransform<T>::to_tiles(std::span<const InputBox<T>> pieces, Index slice) {
  if (tiles_[slice].empty()) return;
  if (!identity_) return transform_.to_tiles(pieces, in_whole_lines(pieces[0].values), tiles_[slice], gauge_);
  const View<T> tile = view_of(tiles_[slice][0], pieces[0].values.extents);
  copy(pieces[0], &tile, &gauge_);
}

template <class T>
void FirstTransform<T>::from_tiles(Index slice, std::span<const View<T>> pieces) {
  if (tiles_[slice].empty()) return;
  if (!identity_) return transform_.from_tiles(tiles_[slice], pieces, in_whole_lines(pieces[0]), gauge_);
  copy({view_of(tiles_[slice][0], pieces[0].extents)}, pieces.data(), &gauge_);
}

template <class T>
void FirstTransform<T>::copy(const InputBox<T>& from, const View<T>* to, MagnitudeGauge<T>* gauge) {
  if (from.values.count() > 0) transform_.copy(from, for_copying(from.values), to, gauge);
}

template <class T>
BatchOrder FirstTransform<T>::in_whole_lines(const View<const T>& points) const {
  const Indices extents{workspace_.layout.sizes[along_modes], points.extents[1], points.extents[2]};
  const int adjacent_in_tiles = workspace_.share.order[0];
  int across = adjacent_in_tiles;
  if (points.strides[3 - across] == 1 && points.strides[across] != 1) across = 3 - across;
  if (extents[across] < entry_width<T> && extents[across] < extents[3 - across]) across = 3 - across;
  if (workspace_.layout.reproducible) across = workspace_.layout.across;
  // Otherwise a batch's entries would be lone cache lines in their tiles.
  const Index block = across == adjacent_in_tiles ? 1 : 4;
  return {extents, along_modes, across, extents[along_modes], block};
}

template <class T>
BatchOrder FirstTransform<T>::for_copying(const View<const T>& points) const {
  constexpr Index longest = TileTransform<T>::longest_copied_line;
  // A batch's directions set the order in which the right side's scales are multiplied.
  const int across = workspace_.layout.across;
  if (workspace_.layout.reproducible) {
    return {points.extents, identity_ ? across : along_modes, identity_ ? 3 - across : across, longest};
  }
  const std::array<int, 3> order = memory_order(points);
  return {points.extents, order[0], order[1], longest};
}

template class FirstTransform<double>;
template class FirstTransform<float>;

}  // namespace poisson3d::detail
