#include "direct/transposing/first_transform/slice_transform.hpp"

#include <cstdint>
#include <utility>

#include "support/boxes.hpp"
#include "support/sums.hpp"

namespace poisson3d::detail {
namespace {

constexpr Index longest_copied_line = 256;
/// The ends of a line cannot be streamed, and are too much of a shorter one.
constexpr Index least_streamed_line = 128;
/// Past this the tiles leave the cache before they are read, so fetching their old values would be wasted.
constexpr Index streaming_bytes = Index{10} << 20;

template <class T>
T* row_of(const TileAddress<T>& tile, const Indices& at) {
  return tile.entry({at[along_reduction], at[along_line]});
}

template <class T>
View<T> view_of(const TileAddress<T>& tile, const Indices& extents) {
  return {tile.data, extents, {0, tile.strides[0], tile.strides[1]}};
}

}  // namespace

template <class T>
SliceTransform<T>::SliceTransform(const Workspace<T>& workspace, std::shared_ptr<const Transform<T>> transform,
                                  const ModeLanes& lanes, bool exact_modes, const TransformKernels<T>& kernels)
    : workspace_(workspace),
      transform_(std::move(transform)),
      lanes_(lanes),
      kernels_(kernels),
      identity_(workspace.layout.sizes[along_modes] == 1 && workspace.layout.width == 1),
      stream_(workspace.tiles.bytes() > streaming_bytes) {
  const Layout& layout = workspace.layout;
  const Index entries = std::max(layout.sizes[along_modes], longest_copied_line);
  batch_size_ = (entries + entry_width<T>)*entry_width<T>;
  scratch_ =
      Scratch<T>(batch_size_ + std::max(batch_size_, transform_->work_entries() * entry_width<T>), workspace.threads);
  if (!workspace.stays_cached()) {
    point_fetches_ = PrefetchPattern(entries + entry_width<T>);
    tile_fetches_ = PrefetchPattern(std::max(layout.tile_count() * layout.width, entries + entry_width<T>));
  }

  const FourierStage<T>* stage = transform_->paired_stage();
  if (stage != nullptr && layout.width > 1 && (!exact_modes || PairedTransform<T>::has_exact_modes(*stage, lanes)))
    paired_.emplace(*stage, lanes, kernels);
  const Box& share = workspace.share.box;
  const bool in_place = layout.writes_in_place(workspace.rank);
  for (const PencilSlice& slice : workspace.pencil_slices) {
    const Box& box = slice.transformed.box;
    Tiles& tiles = tiles_.emplace_back();
    for (Index tile = 0; tile < layout.tile_count() && !box.empty(); ++tile) {
      const bool kept = in_place && share.begin[along_modes] <= tile && tile < share.end[along_modes];
      const Storage& storage = kept ? workspace.share : slice.transformed;
      T* data = (kept ? workspace.tiles : workspace.staging).data();
      tiles.push_back({data + storage.offset({tile, box.begin[1], box.begin[2]}),
                       {storage.strides[along_reduction], storage.strides[along_line]},
                       paired_ && paired_->is_paired(tile)});
    }
  }
}

template <class T>
void SliceTransform<T>::to_tiles(const Points<T>& points, Index slice, MagnitudeGauge<T>& gauge) {
  const Tiles& tiles = tiles_[slice];
  if (tiles.empty()) return;
  if (identity_) {
    const View<T> tile = view_of(tiles[0], points.values.extents);
    return copy(points, &tile, &gauge);
  }
  const BatchOrder order = in_whole_lines(points.values);
  // The moves fetch the next batch, and the transform this one's target. If that is streamed, all fetch the next.
  plan_batch(points.values, order, 2 + (stream_ ? fetching_passes() : 0), false, point_fetches_);
  plan_tile_fetches(tiles, order, fetching_passes());
  for_each_batch<T>(order, workspace_.threads, [&](const Batch& batch, const Indices& next, int thread) {
    T* values = scratch_.of(thread);
    T* work = values + batch_size_;
    Prefetches ahead = point_fetches_.at(&points.values[next]);
    Prefetches target = tile_fetches_.at(row_of(tiles[0], batch.at));
    load(points, batch, values, ahead);
    Prefetches& meanwhile = stream_ ? ahead : target;
    paired_ ? paired_->forward(values, work, meanwhile) : transform_->forward(values, values, work, meanwhile);
    // Every point of the batch has a part in its first entry, or if a pass is still to come in its first block.
    lanes_.in_tails() ? gauge.add(values, Tail<T>::radix) : gauge.add(values, 1);
    std::fill_n(values + batch.length * entry_width<T>, entry_width<T>, T{0});  // for the unused lanes
    store_modes(values, tiles, batch, ahead);
  });
}

template <class T>
void SliceTransform<T>::from_tiles(Index slice, const View<T>& points, MagnitudeGauge<T>& gauge) {
  const Tiles& tiles = tiles_[slice];
  if (tiles.empty()) return;
  if (identity_) return copy({view_of(tiles[0], points.extents)}, &points, &gauge);
  const BatchOrder order = in_whole_lines(points);
  const bool streamed = stream_ && points.strides[along_modes] == 1 && order.longest >= least_streamed_line;
  plan_batch(points, order, streamed ? 1 : fetching_passes(), streamed, point_fetches_);
  plan_tile_fetches(tiles, order, streamed ? std::max<Index>(1, fetching_passes()) : 2);
  for_each_batch<T>(order, workspace_.threads, [&](const Batch& batch, const Indices& next, int thread) {
    T* values = scratch_.of(thread);
    T* work = values + batch_size_;
    Prefetches ahead = tile_fetches_.at(row_of(tiles[0], next));
    Prefetches target = point_fetches_.at(&points[batch.at]);
    load_modes(tiles, batch, values, streamed ? target : ahead);
    Prefetches& meanwhile = streamed ? ahead : target;
    paired_ ? paired_->backward(values, work, meanwhile) : transform_->backward(values, values, work, meanwhile);
    gauge.add(values, 1);
    if (!streamed) return kernels_.scatter(values, lines_of(points, batch), ahead);
    kernels_.stream(values, lines_of(points, batch), work, ahead);
  });
}

template <class T>
void SliceTransform<T>::copy(const Points<T>& from, const View<T>* to, MagnitudeGauge<T>* gauge) {
  if (from.values.count() == 0) return;
  const BatchOrder order = for_copying(from.values);
  plan_batch(from.values, order, 1, false, point_fetches_);
  if (to != nullptr) plan_batch(*to, order, 1, false, tile_fetches_);
  for_each_batch<T>(order, workspace_.threads, [&](const Batch& batch, const Indices& next, int thread) {
    T* values = scratch_.of(thread);
    Prefetches ahead = point_fetches_.at(&from.values[next]);
    Prefetches target = tile_fetches_.at(to != nullptr ? &(*to)[next] : nullptr);
    load(from, batch, values, ahead);
    if (gauge != nullptr) gauge->add(values, batch.length);
    if (to != nullptr) kernels_.scatter(values, lines_of(*to, batch), target);
  });
}

template <class T>
void SliceTransform<T>::load(const Points<T>& points, const Batch& batch, T* out, Prefetches& ahead) const {
  if (points.right_side == nullptr) {
    return kernels_.gather(lines_of(points.values, batch), nullptr, entry_of_ones<T>.data(), out, ahead);
  }
  Batch in_box = batch;
  for (int d = 0; d < 3; ++d) in_box.at[d] += points.origin[d];
  points.right_side->load(in_box, out, ahead);
}

template <class T>
BatchOrder SliceTransform<T>::in_whole_lines(const View<const T>& points) const {
  const Indices& extents = points.extents;
  const int adjacent_in_tiles = workspace_.share.order[0];
  int across = adjacent_in_tiles;
  if (points.strides[3 - across] == 1 && points.strides[across] != 1) across = 3 - across;
  if (extents[across] < entry_width<T> && extents[across] < extents[3 - across]) across = 3 - across;
  if (workspace_.layout.reproducible) across = workspace_.layout.across;
  // Otherwise a batch's entries would be lone cache lines in their tiles.
  const Index block = across == adjacent_in_tiles ? 1 : 4;
  return {extents, along_modes, across, extents[along_modes], block, paired_ ? paired_->point_entries() : nullptr};
}

template <class T>
BatchOrder SliceTransform<T>::for_copying(const View<const T>& points) const {
  // A batch's directions set the order in which the right side's scales are multiplied.
  const int across = workspace_.layout.across;
  if (workspace_.layout.reproducible) {
    return {points.extents, identity_ ? across : along_modes, identity_ ? 3 - across : across, longest_copied_line};
  }
  const std::array<int, 3> order = memory_order(points);
  return {points.extents, order[0], order[1], longest_copied_line};
}

template <class T>
void SliceTransform<T>::plan_tile_fetches(const Tiles& tiles, const BatchOrder& order, Index passes) {
  const auto address = [](const T* data) { return reinterpret_cast<std::intptr_t>(data); };
  tile_fetches_.clear(passes * order.longest, tiles[0].strides[order.across - 1] * static_cast<Index>(sizeof(T)));
  for (const TileAddress<T>& tile : tiles)
    tile_fetches_.add(address(tile.data) - address(tiles[0].data), workspace_.layout.width);
}

template <class T>
void SliceTransform<T>::store_modes(const T* values, const Tiles& tiles, const Batch& batch, Prefetches& ahead) const {
  if (workspace_.layout.width > 1) return kernels_.to_tiles(values, run_of(tiles, batch, false), ahead);
  for (Index mode = 0; mode < std::ssize(tiles); ++mode) {
    const T* entry = values + lanes_.entries()[mode] * entry_width<T>;
    T* row = row_of(tiles[mode], batch.at);
    for (Index j = 0; j < batch.count; ++j) row[j * tiles[mode].strides[batch.across - 1]] = entry[j];
  }
}

template <class T>
void SliceTransform<T>::load_modes(const Tiles& tiles, const Batch& batch, T* values, Prefetches& ahead) const {
  if (workspace_.layout.width > 1) return kernels_.from_tiles(run_of(tiles, batch, true), values, ahead);
  for (Index mode = 0; mode < std::ssize(tiles); ++mode) {
    T* entry = values + lanes_.entries()[mode] * entry_width<T>;
    const T* row = row_of(tiles[mode], batch.at);
    for (Index j = 0; j < entry_width<T>; ++j)
      entry[j] = j < batch.count ? row[j * tiles[mode].strides[batch.across - 1]] : 0;
  }
}

template <class T>
TileRun<T> SliceTransform<T>::run_of(const Tiles& tiles, const Batch& batch, bool backward) const {
  return {tiles,
          lanes_.entries().data(),
          {batch.at[along_reduction], batch.at[along_line]},
          batch.across - 1,
          batch.count,
          stream_,
          lanes_.pairs_in_halves(),
          paired_ ? paired_->untanglings(backward) : nullptr,
          paired_ ? paired_->tails() : nullptr,
          paired_ ? paired_->rotations() : nullptr};
}

template class SliceTransform<double>;
template class SliceTransform<float>;

}  // namespace poisson3d::detail
