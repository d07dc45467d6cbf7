// Compiled once for each Highway target, hence the toggled guard.
#if defined(POISSON3D_TRANSFORM_BATCHES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef POISSON3D_TRANSFORM_BATCHES_INL
#undef POISSON3D_TRANSFORM_BATCHES_INL
#else
#define POISSON3D_TRANSFORM_BATCHES_INL
#endif

#include <algorithm>
#include <utility>

#include "simd/transpose-inl.hpp"
#include "transform/untangling-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace poisson3d::detail::HWY_NAMESPACE {

template <class T>
struct PutScaled {
  T* batch;
  const T* point_scale;
  const T* line_scale;

  HWY_INLINE void operator()(Index row, Index lane, const Chunk<T>& x) const {
    (x * Chunk<T>::load(line_scale + lane) * Vector<T>::all(point_scale[row]))
        .store(batch + row * entry_width<T> + lane);
  }
};

/// The rows past the last repeat it.
template <class T>
struct ClampedRows {
  const T* data;
  Index stride;
  Index last;

  HWY_INLINE const T* operator[](Index row) const { return data + std::min(row, last) * stride; }
};

template <class T, class Rows>
HWY_INLINE void gather_squares(Rows rows, Index length, const PutScaled<T>& put, Prefetches& ahead) {
  constexpr Index width = entry_width<T>;
  const T* first = rows.data;
  Fetcher fetcher(ahead, width);
  for (Index start = 0; start < length; start += width) {
    const Index i = std::min(start, length - width);  // The last square overlaps the one before.
    fetcher.step();
    rows.data = first + i;
    transpose_square<T>(rows, PutScaled<T>{put.batch + i * width, put.point_scale + i, put.line_scale});
  }
}

template <class T>
void gather(const StridedLines<const T>& given, const T* point_scale, const T* line_scale, T* batch,
            Prefetches& ahead) {
  constexpr Index width = entry_width<T>;
  const StridedLines<const T> lines = given;
  HWY_ALIGN T scale[width];
  for (Index lane = 0; lane < width; lane += vector_lanes<T>) {
    const auto wanted = hn::FirstN(Tag<T>(), std::max<Index>(0, lines.count - lane));
    hn::Store(hn::IfThenElseZero(wanted, hn::LoadU(Tag<T>(), line_scale + lane)), Tag<T>(), scale + lane);
  }
  const PutScaled<T> put{batch, point_scale, scale};
  const ClampedRows<T> rows{lines.data, lines.line_stride, lines.count - 1};
  if (lines.point_stride == 1 && lines.length >= width) {
    if (lines.count < width) return gather_squares(rows, lines.length, put, ahead);
    return gather_squares(EvenRows<const T>{lines.data, lines.line_stride}, lines.length, put, ahead);
  }
  Fetcher fetcher(ahead, 8);
  for (Index i = 0; i < lines.length; ++i) {
    const Index at = i * lines.point_stride;
    if (i % 8 == 0) fetcher.step();
    if (lines.count == width && lines.line_stride == 1) {
      for (Index lane = 0; lane < width; lane += Chunk<T>::lanes) put(i, lane, Chunk<T>::load(lines.data + at + lane));
    } else {
      for (Index j = 0; j < width; ++j) batch[i * width + j] = rows[j][at] * scale[j] * point_scale[i];
    }
  }
}

template <class T>
struct PutFirstRows {
  EvenRows<T> to;
  Index count;

  HWY_INLINE void operator()(Index row, Index lane, const Chunk<T>& x) const {
    if (HWY_LIKELY(row < count)) x.store(to[row] + lane);
  }
};

template <class T>
void scatter(const T* batch, const StridedLines<T>& given, Prefetches& ahead) {
  constexpr Index width = entry_width<T>;
  const StridedLines<T> lines = given;
  if (lines.point_stride == 1 && lines.length >= width) {
    Fetcher fetcher(ahead, width);
    for (Index start = 0; start < lines.length; start += width) {
      const Index i = std::min(start, lines.length - width);
      fetcher.step();
      const EvenRows<const T> from{batch + i * width, width};
      const EvenRows<T> to{lines.data + i, lines.line_stride};
      lines.count == width ? transpose_square<T>(from, PutRows<T>{to})
                           : transpose_square<T>(from, PutFirstRows<T>{to, lines.count});
    }
    return;
  }
  Fetcher fetcher(ahead, 8);
  for (Index i = 0; i < lines.length; ++i, batch += width) {
    T* to = lines.data + i * lines.point_stride;
    if (i % 8 == 0) fetcher.step();
    if (lines.count == width && lines.line_stride == 1) {
      for (Index lane = 0; lane < width; lane += Chunk<T>::lanes) Chunk<T>::load(batch + lane).store(to + lane);
    } else {
      for (Index j = 0; j < lines.count; ++j) to[j * lines.line_stride] = batch[j];
    }
  }
}

template <class T>
HWY_INLINE void stream_line(const T* from, T* to, Index length) {
  constexpr Index width = entry_width<T>;
  // The cache lines at the two ends are shared with the caller's halo, so they are written as usual.
  const auto misplaced = static_cast<Index>(reinterpret_cast<std::uintptr_t>(to) % entry_bytes / sizeof(T));
  Index i = 0;
  for (; i < (width - misplaced) % width; ++i) to[i] = from[i];
  for (; i + width <= length; i += width) {
    for (Index lane = i; lane < i + width; lane += Chunk<T>::lanes) Chunk<T>::load(from + lane).stream(to + lane);
  }
  for (; i < length; ++i) to[i] = from[i];
}

/// A few lines at a time go through `work`, since the first-level cache has no room for a second batch.
template <class T>
void stream(const T* batch, const StridedLines<T>& given, T* work, Prefetches& ahead) {
  constexpr Index width = entry_width<T>;
  constexpr Index together = columns_at_once<T>;
  const StridedLines<T> lines = given;
  const Index stride = ceil_div(lines.length, width) * width;
  Fetcher fetcher(ahead, together);
  for (Index first = 0; first < lines.count; first += together) {
    for (Index i = 0; i < lines.length; i += width) {
      fetcher.step();
      transpose_columns<T>(EvenRows<const T>{batch + i * width + first, width}, 0, PutRows<T>{{work + i, stride}});
    }
    for (Index j = first; j < std::min(first + together, lines.count); ++j) {
      stream_line(work + (j - first) * stride, lines.data + j * lines.line_stride, lines.length);
    }
  }
}

/// `Apart` is the distance from a cosine's lane to its sine's.
template <Index Apart>
constexpr Index cosine_lane(Index pair) {
  return Apart == 1 ? 2 * pair : pair;
}

template <class T, Index Apart, bool Periodic>
HWY_INLINE void to_tile(const T* batch, const TileRun<T>& run, Index number) {
  constexpr Index width = entry_width<T>;
  const TileAddress<T>& tile = run.tiles[number];
  const std::int32_t* rows = run.rows + number * width;
  constexpr Index lanes = Strip<T>::lanes;
  T* to = tile.entry(run.at);
  const Index stride = tile.strides[run.along];
  const bool paired = tile.paired;
  for (Index lane = 0; lane < run.count; lane += lanes) {
    Strip<T> x[width];
    POISSON3D_UNROLL for (Index row = 0; row < width; ++row) x[row] = Strip<T>::load(batch + rows[row] * width + lane);
    if (paired) {
      POISSON3D_UNROLL for (Index pair = 0; pair < width / 2; ++pair) {
        Strip<T>& cosine = x[cosine_lane<Apart>(pair)];
        Strip<T>& sine = x[cosine_lane<Apart>(pair) + Apart];
        if constexpr (Periodic) {
          const Strip<T> difference = cosine - sine;
          cosine = (cosine + sine) * Vector<T>::all(run.gain);
          sine = swap_parts(difference) * imaginary(run.gain);
        } else {
          untangle_pair(run.untanglings[number * (width / 2) + pair], cosine, sine);
        }
      }
    }
    POISSON3D_UNROLL for (Index row = 0; row < width; row += lanes) transpose_strips<T>(x + row);
    if (run.stream && lane + lanes <= run.count) {
      POISSON3D_UNROLL for (Index j = 0; j < lanes; ++j, to += stride) {
        POISSON3D_UNROLL for (Index row = 0; row < width; row += lanes) x[row + j].stream(to + row);
      }
      continue;
    }
    POISSON3D_UNROLL for (Index j = 0; j < lanes; ++j, to += stride) {
      if (HWY_UNLIKELY(lane + j >= run.count)) break;
      POISSON3D_UNROLL for (Index row = 0; row < width; row += lanes) x[row + j].store(to + row);
    }
  }
}

template <class T, Index Apart, bool Periodic>
HWY_INLINE void from_tile(const TileRun<T>& run, Index number, T* batch) {
  constexpr Index width = entry_width<T>;
  const TileAddress<T>& tile = run.tiles[number];
  const std::int32_t* rows = run.rows + number * width;
  constexpr Index lanes = Strip<T>::lanes;
  HWY_ALIGN static constexpr T zeros[width]{};
  const T* start = tile.entry(run.at);
  const Index stride = tile.strides[run.along];
  const bool paired = tile.paired;
  for (Index lane = 0; lane < width; lane += lanes) {
    Strip<T> x[width];
    POISSON3D_UNROLL for (Index j = 0; j < lanes; ++j) {
      const T* from = HWY_LIKELY(lane + j < run.count) ? start + (lane + j) * stride : zeros;
      POISSON3D_UNROLL for (Index row = 0; row < width; row += lanes) x[row + j] = Strip<T>::load(from + row);
    }
    POISSON3D_UNROLL for (Index row = 0; row < width; row += lanes) transpose_strips<T>(x + row);
    if (paired) {
      POISSON3D_UNROLL for (Index pair = 0; pair < width / 2; ++pair) {
        Strip<T>& cosine = x[cosine_lane<Apart>(pair)];
        Strip<T>& sine = x[cosine_lane<Apart>(pair) + Apart];
        if constexpr (Periodic) {
          const Strip<T> turned = swap_parts(sine);
          sine = multiply_add(turned, imaginary(T{-1}), cosine);
          cosine = multiply_add(turned, imaginary(T{1}), cosine);
        } else {
          tangle_pair(run.untanglings[number * (width / 2) + pair], cosine, sine);
        }
      }
    }
    POISSON3D_UNROLL for (Index row = 0; row < width; ++row) x[row].store(batch + rows[row] * width + lane);
  }
}

template <class T, Index Apart, bool Periodic>
HWY_NOINLINE void to_tiles_with(const T* batch, const TileRun<T>& given, Prefetches& ahead) {
  const TileRun<T> run = given;
  Fetcher fetcher(ahead, entry_width<T>);
  for (Index tile = 0; tile < std::ssize(run.tiles); ++tile) {
    fetcher.step();
    to_tile<T, Apart, Periodic>(batch, run, tile);
  }
}

template <class T, Index Apart, bool Periodic>
HWY_NOINLINE void from_tiles_with(const TileRun<T>& given, T* batch, Prefetches& ahead) {
  const TileRun<T> run = given;
  Fetcher fetcher(ahead, entry_width<T>);
  for (Index tile = 0; tile < std::ssize(run.tiles); ++tile) {
    fetcher.step();
    from_tile<T, Apart, Periodic>(run, tile, batch);
  }
}

template <class T>
void to_tiles(const T* batch, const TileRun<T>& run, Prefetches& ahead) {
  if (run.untanglings != nullptr) return to_tiles_with<T, 1, false>(batch, run, ahead);
  (run.pairs_in_halves ? to_tiles_with<T, entry_width<T> / 2, true> : to_tiles_with<T, 1, true>)(batch, run, ahead);
}

template <class T>
void from_tiles(const TileRun<T>& run, T* batch, Prefetches& ahead) {
  if (run.untanglings != nullptr) return from_tiles_with<T, 1, false>(run, batch, ahead);
  (run.pairs_in_halves ? from_tiles_with<T, entry_width<T> / 2, true> : from_tiles_with<T, 1, true>)(run, batch, ahead);
}

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
