#include "kernels/transform/tiles/tile_transform.hpp"

#include <algorithm>
#include <array>
#include <cstdint>

namespace poisson3d::detail {
namespace {

/// The ends of a line cannot be streamed, and are too much of a shorter one.
constexpr Index least_streamed_line = 128;
/// Past this the tiles leave the cache before they are read, so fetching their old values would be wasted.
constexpr Index streaming_bytes = Index{10} << 20;

template <class T>
T* row_of(const TileAddress<T>& tile, const Indices& at) {
  return tile.entry({at[1], at[2]});
}

/// A batch's part in each piece of a box in turn, and where that lies among the batch's values.
template <class T>
struct PieceCursor {
  Batch batch;
  T* values;
  Index behind = 0;

  void enter(Index length) {
    if (batch.entries != nullptr) {
      batch.entries += behind;
    } else {
      values += behind * entry_width<T>;
    }
    batch.length = behind = length;
  }
};

/// The cache lines of a whole batch in a view, or only those at the ends of lines whose points are adjacent.
template <class T>
void plan_batch(const View<T>& view, const BatchOrder& order, Index passes, bool ends_only, PrefetchPattern& pattern) {
  constexpr auto bytes = static_cast<Index>(sizeof(T));
  const Index length = std::min(order.longest, view.extents[order.along]);
  const Index count = std::min(entry_width<T>, order.extents[order.across]);
  const Index point_stride = view.strides[order.along] * bytes;
  const Index line_stride = view.strides[order.across] * bytes;
  pattern.clear(passes * length, point_stride == bytes ? line_stride : point_stride);
  // Where a row of the batch lies in two cache lines, the batch before has brought the first.
  if (point_stride != bytes) return pattern.add((count - 1) * line_stride, length);
  for (Index i = 0; i < (ends_only ? 1 : length); i += entry_width<T>) pattern.add(i * bytes, count);
  pattern.add((length - 1) * bytes, count);
}

}  // namespace

template <class T>
TileTransform<T>::TileTransform(const Transform<T>& transform, const ModeLanes& lanes, const Setup& setup,
                                const SimdTarget& target)
    : lanes_(lanes),
      in_batch_(transform, lanes, setup.exact_modes, target),
      line_moves_(line_moves<T>(target)),
      mode_moves_(mode_moves<T>(target)),
      stream_(setup.tile_bytes > streaming_bytes),
      threads_(setup.threads) {
  const Index entries = std::max<Index>(std::ssize(transform.order()), longest_copied_line) + entry_width<T>;
  batch_size_ = entries * entry_width<T>;
  scratch_ = Scratch<T>(batch_size_ + std::max(batch_size_, transform.work_entries() * entry_width<T>), threads_);
  if (setup.cached) return;
  point_fetches_ = PrefetchPattern(entries);
  tile_fetches_ = PrefetchPattern(std::max<Index>(std::ssize(lanes.entries()), entries));
}

template <class T>
void TileTransform<T>::to_tiles(std::span<const InputBox<T>> pieces, BatchOrder order, Tiles tiles,
                                MagnitudeGauge<T>& gauge) {
  order.entries = in_batch_.point_entries();
  // The moves fetch the next batch's points, and the transform fetches this batch's place in the tiles. Streamed tiles
  // need no fetching, so the transform then helps with the next batch.
  const Index passes = pieces.size() > 1 ? 1 : 2 + (stream_ ? in_batch_.fetching_passes() : 0);
  plan_batch(pieces[0].values, order, passes, false, point_fetches_);
  plan_tile_fetches(tiles, order, in_batch_.fetching_passes());
  for_each_batch<T>(order, threads_, [&](const Batch& batch, const Indices& next, int thread) {
    T* values = scratch_.of(thread);
    T* work = values + batch_size_;
    Prefetches ahead;
    Prefetches target = tile_fetches_.at(row_of(tiles[0], batch.at));
    PieceCursor<T> cursor{batch, values};
    for (const InputBox<T>& piece : pieces) {
      cursor.enter(piece.values.extents[0]);
      ahead = point_fetches_.at(&piece.values[next]);
      load(piece, cursor.batch, cursor.values, ahead);
    }
    in_batch_.forward(values, work, stream_ ? ahead : target);
    gauge.add(values, 1);  // Every point of the batch has a part in it.
    std::fill_n(values + batch.length * entry_width<T>, entry_width<T>, T{0});  // for the unused lanes
    store_modes(values, tiles, batch, ahead);
  });
}

template <class T>
void TileTransform<T>::from_tiles(Tiles tiles, std::span<const View<T>> pieces, BatchOrder order,
                                  MagnitudeGauge<T>& gauge) {
  order.entries = in_batch_.point_entries();
  const View<T>& points = pieces[0];
  const bool is_whole = pieces.size() == 1;
  const bool streamed = stream_ && is_whole && points.strides[0] == 1 && order.longest >= least_streamed_line;
  plan_batch(points, order, streamed || !is_whole ? 1 : in_batch_.fetching_passes(), streamed, point_fetches_);
  plan_tile_fetches(tiles, order, streamed ? std::max<Index>(1, in_batch_.fetching_passes()) : (is_whole ? 2 : 1));
  for_each_batch<T>(order, threads_, [&](const Batch& batch, const Indices& next, int thread) {
    T* values = scratch_.of(thread);
    T* work = values + batch_size_;
    Prefetches ahead = tile_fetches_.at(row_of(tiles[0], next));
    Prefetches target = point_fetches_.at(&points[batch.at]);
    load_modes(tiles, batch, values, streamed ? target : ahead);
    in_batch_.backward(values, work, streamed ? ahead : target);
    gauge.add(values, std::min<Index>(2, batch.length));  // A sine has no part in the first point.
    if (streamed) return line_moves_.stream(values, lines_of(points, batch), work, ahead);
    PieceCursor<T> cursor{batch, values};
    for (const View<T>& piece : pieces) {
      cursor.enter(piece.extents[0]);
      target = point_fetches_.at(&piece[next]);
      line_moves_.scatter(cursor.values, lines_of(piece, cursor.batch), is_whole ? ahead : target);
    }
  });
}

template <class T>
void TileTransform<T>::copy(const InputBox<T>& from, const BatchOrder& order, const View<T>* to,
                            MagnitudeGauge<T>* gauge) {
  plan_batch(from.values, order, 1, false, point_fetches_);
  if (to != nullptr) plan_batch(*to, order, 1, false, tile_fetches_);
  for_each_batch<T>(order, threads_, [&](const Batch& batch, const Indices& next, int thread) {
    T* values = scratch_.of(thread);
    Prefetches ahead = point_fetches_.at(&from.values[next]);
    Prefetches target = tile_fetches_.at(to != nullptr ? &(*to)[next] : nullptr);
    if (gauge == nullptr && to != nullptr && copy_lines(from, batch, *to, ahead, target)) return;
    load(from, batch, values, ahead);
    if (gauge != nullptr) gauge->add(values, batch.length);
    if (to != nullptr) line_moves_.scatter(values, lines_of(*to, batch), target);
  });
}

template <class T>
bool TileTransform<T>::copy_lines(const InputBox<T>& from, const Batch& batch, const View<T>& to, Prefetches& ahead,
                                  Prefetches& target) const {
  if (from.values.strides[batch.along] != 1 || to.strides[batch.along] != 1) return false;
  std::array<T, entry_width<T>> line_scale = entry_of_ones<T>;
  if (from.editor != nullptr) {
    const Batch edited = batch.moved_by(from.origin);
    if (from.editor->has_terms(edited) || from.editor->scales(edited, line_scale.data()) != nullptr) return false;
  }
  const Index share = ceil_div(batch.length, batch.count);
  std::array fetchers{Fetcher(ahead, share), Fetcher(target, share)};
  for (Index j = 0; j < batch.count; ++j) {
    for (Fetcher& fetcher : fetchers) fetcher.step();
    const T* const line = &from.values[batch.at] + j * from.values.strides[batch.across];
    std::transform(line, line + batch.length, &to[batch.at] + j * to.strides[batch.across],
                   [scale = line_scale[j]](T value) { return value * scale; });
  }
  return true;
}

template <class T>
void TileTransform<T>::load(const InputBox<T>& points, const Batch& batch, T* out, Prefetches& ahead) const {
  const StridedLines<const T> lines = lines_of(points.values, batch);
  if (points.editor == nullptr) return line_moves_.gather(lines, nullptr, entry_of_ones<T>.data(), out, ahead);
  const Batch edited = batch.moved_by(points.origin);
  alignas(entry_bytes) std::array<T, entry_width<T>> line_scale;
  const T* point_scale = points.editor->scales(edited, line_scale.data());
  line_moves_.gather(lines, point_scale, line_scale.data(), out, ahead);
  points.editor->add_terms(edited, out);
}

template <class T>
void TileTransform<T>::plan_tile_fetches(Tiles tiles, const BatchOrder& order, Index passes) {
  const auto address = [](const T* data) { return reinterpret_cast<std::intptr_t>(data); };
  tile_fetches_.clear(passes * order.longest, tiles[0].strides[order.across - 1] * static_cast<Index>(sizeof(T)));
  for (const TileAddress<T>& tile : tiles)
    tile_fetches_.add(address(tile.data) - address(tiles[0].data), lanes_.width());
}

template <class T>
void TileTransform<T>::store_modes(const T* values, Tiles tiles, const Batch& batch, Prefetches& ahead) const {
  if (lanes_.width() > 1) return mode_moves_.to_tiles(in_batch_.after_forward(), values, run_of(tiles, batch), ahead);
  for (Index mode = 0; mode < std::ssize(tiles); ++mode) {
    const T* entry = values + lanes_.entries()[mode] * entry_width<T>;
    T* row = row_of(tiles[mode], batch.at);
    for (Index j = 0; j < batch.count; ++j) row[j * tiles[mode].strides[batch.across - 1]] = entry[j];
  }
}

template <class T>
void TileTransform<T>::load_modes(Tiles tiles, const Batch& batch, T* values, Prefetches& ahead) const {
  if (lanes_.width() > 1)
    return mode_moves_.from_tiles(in_batch_.before_backward(), run_of(tiles, batch), values, ahead);
  for (Index mode = 0; mode < std::ssize(tiles); ++mode) {
    T* entry = values + lanes_.entries()[mode] * entry_width<T>;
    const T* row = row_of(tiles[mode], batch.at);
    for (Index j = 0; j < entry_width<T>; ++j)
      entry[j] = j < batch.count ? row[j * tiles[mode].strides[batch.across - 1]] : 0;
  }
}

template class TileTransform<double>;
template class TileTransform<float>;

}  // namespace poisson3d::detail
