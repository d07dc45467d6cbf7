#include "kernels/transform/tiles/line_moves.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/transform/tiles/line_moves.cpp"
#include <hwy/foreach_target.h>

#include "kernels/simd/transpose-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace poisson3d::detail::HWY_NAMESPACE {

/// Brings the row of a batch that stands some points further on into the first-level cache. Rows that are far apart in
/// the caller's array escape the processor's own prefetcher, and each may lie in two cache lines.
template <class T>
HWY_INLINE void fetch_later_row(const StridedLines<T>& lines, Index point) {
  constexpr Index rows_ahead = 16;
  const T* row = lines.data + std::min(point + rows_ahead, lines.length - 1) * lines.point_stride;
  __builtin_prefetch(row);
  __builtin_prefetch(row + entry_width<T> - 1);
}

template <class T>
struct OrderedEntries {
  T* batch;

  HWY_INLINE T* operator[](Index point) const { return batch + point * entry_width<T>; }
  [[nodiscard]] HWY_INLINE OrderedEntries from(Index point) const { return {(*this)[point]}; }
};

template <class T>
struct ListedEntries {
  T* batch;
  const std::int32_t* entries;

  HWY_INLINE T* operator[](Index point) const { return batch + entries[point] * entry_width<T>; }
  [[nodiscard]] HWY_INLINE ListedEntries from(Index point) const { return {batch, entries + point}; }
};

/// Calls visit(the entry of the batch for each point).
template <class T, class Visit>
HWY_INLINE void with_entries(T* batch, const std::int32_t* entries, const Visit& visit) {
  entries == nullptr ? visit(OrderedEntries<T>{batch}) : visit(ListedEntries<T>{batch, entries});
}

/// A uniform axis has no scale of its own, and saves half the products.
struct Unscaled {
  [[nodiscard]] HWY_INLINE Unscaled from(Index /*point*/) const { return {}; }
  template <class Values>
  [[nodiscard]] HWY_INLINE Values times(const Values& x, Index /*point*/) const {
    return x;
  }
};

template <class T>
struct PointScale {
  const T* factors;

  [[nodiscard]] HWY_INLINE PointScale from(Index point) const { return {factors + point}; }
  [[nodiscard]] HWY_INLINE Chunk<T> times(const Chunk<T>& x, Index point) const {
    return x * Register<T>::all(factors[point]);
  }
  [[nodiscard]] HWY_INLINE T times(T x, Index point) const { return x * factors[point]; }
};

template <class T, class Entries, class Scale>
struct PutScaled {
  Entries batch;
  Scale point_scale;
  const T* line_scale;

  [[nodiscard]] HWY_INLINE PutScaled from(Index point) const {
    return {batch.from(point), point_scale.from(point), line_scale};
  }
  HWY_INLINE void operator()(Index row, Index lane, const Chunk<T>& x) const {
    point_scale.times(x * Chunk<T>::load(line_scale + lane), row).store(batch[row] + lane);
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

template <class T, class Rows, class Put>
HWY_INLINE void gather_squares(Rows rows, Index length, const Put& put, Prefetches& ahead) {
  constexpr Index width = entry_width<T>;
  const T* first = rows.data;
  Fetcher fetcher(ahead, width);
  for (Index start = 0; start < length; start += width) {
    const Index i = std::min(start, length - width);  // The last square overlaps the one before.
    fetcher.step();
    rows.data = first + i;
    transpose_square<T>(rows, put.from(i));
  }
}

template <class T, class Entries, class Scale>
HWY_NOINLINE void gather_into(const StridedLines<const T>& given, Scale point_scale, const T* line_scale, Entries batch,
                              Prefetches& ahead) {
  constexpr Index width = entry_width<T>;
  const StridedLines<const T> lines = given;
  HWY_ALIGN T scale[width];
  for (Index lane = 0; lane < width; lane += vector_lanes<T>) {
    const auto wanted = hn::FirstN(Tag<T>(), std::max<Index>(0, lines.count - lane));
    hn::Store(hn::IfThenElseZero(wanted, hn::LoadU(Tag<T>(), line_scale + lane)), Tag<T>(), scale + lane);
  }
  const PutScaled<T, Entries, Scale> put{batch, point_scale, scale};
  const ClampedRows<T> rows{lines.data, lines.line_stride, lines.count - 1};
  if (lines.point_stride == 1 && lines.length >= width) {
    if (lines.count < width) return gather_squares<T>(rows, lines.length, put, ahead);
    return gather_squares<T>(EvenRows<const T>{lines.data, lines.line_stride}, lines.length, put, ahead);
  }
  Fetcher fetcher(ahead, 8);
  for (Index i = 0; i < lines.length; ++i) {
    const Index at = i * lines.point_stride;
    if (i % 8 == 0) fetcher.step();
    if (lines.count == width && lines.line_stride == 1) {
      fetch_later_row(lines, i);
      for (Index lane = 0; lane < width; lane += Chunk<T>::lanes) put(i, lane, Chunk<T>::load(lines.data + at + lane));
    } else {
      for (Index j = 0; j < width; ++j) batch[i][j] = point_scale.times(rows[j][at] * scale[j], i);
    }
  }
}

template <class T>
void gather(const StridedLines<const T>& lines, const T* point_scale, const T* line_scale, T* batch,
            Prefetches& ahead) {
  with_entries(batch, lines.entries, [&](auto entries) {
    point_scale == nullptr ? gather_into(lines, Unscaled{}, line_scale, entries, ahead)
                           : gather_into(lines, PointScale<T>{point_scale}, line_scale, entries, ahead);
  });
}

template <class T>
struct PutFirstRows {
  EvenRows<T> to;
  Index count;

  HWY_INLINE void operator()(Index row, Index lane, const Chunk<T>& x) const {
    if (HWY_LIKELY(row < count)) x.store(to[row] + lane);
  }
};

template <class T, class Entries>
HWY_NOINLINE void scatter_from(Entries batch, const StridedLines<T>& given, Prefetches& ahead) {
  constexpr Index width = entry_width<T>;
  const StridedLines<T> lines = given;
  if (lines.point_stride == 1 && lines.length >= width) {
    Fetcher fetcher(ahead, width);
    for (Index start = 0; start < lines.length; start += width) {
      const Index i = std::min(start, lines.length - width);
      fetcher.step();
      const Entries from = batch.from(i);
      const EvenRows<T> to{lines.data + i, lines.line_stride};
      lines.count == width ? transpose_square<T>(from, PutRows<T>{to})
                           : transpose_square<T>(from, PutFirstRows<T>{to, lines.count});
    }
    return;
  }
  Fetcher fetcher(ahead, 8);
  for (Index i = 0; i < lines.length; ++i) {
    T* to = lines.data + i * lines.point_stride;
    if (i % 8 == 0) fetcher.step();
    if (lines.count == width && lines.line_stride == 1) {
      fetch_later_row(lines, i);
      for (Index lane = 0; lane < width; lane += Chunk<T>::lanes) Chunk<T>::load(batch[i] + lane).store(to + lane);
    } else {
      for (Index j = 0; j < lines.count; ++j) to[j * lines.line_stride] = batch[i][j];
    }
  }
}

template <class T>
void scatter(const T* batch, const StridedLines<T>& lines, Prefetches& ahead) {
  with_entries(batch, lines.entries, [&](auto entries) { scatter_from(entries, lines, ahead); });
}

/// The values before the first whole cache line.
template <class T>
HWY_INLINE Index head_of(const T* line) {
  return static_cast<Index>(-reinterpret_cast<std::uintptr_t>(line) % entry_bytes / sizeof(T));
}

template <class T>
HWY_INLINE void stream_line(const T* from, T* to, Index length) {
  constexpr Index width = entry_width<T>;
  // The cache lines at the two ends are shared with the caller's halo, so they are written as usual.
  Index i = 0;
  for (; i < std::min(head_of(to), length); ++i) to[i] = from[i];
  for (; i + width <= length; i += width) {
    for (Index lane = i; lane < i + width; lane += Chunk<T>::lanes) Chunk<T>::load(from + lane).stream(to + lane);
  }
  for (; i < length; ++i) to[i] = from[i];
}

/// A few lines at a time go through `work`, since the first-level cache has no room for a second batch. Long lines go
/// in pieces, which stay in that cache from one group of lines to the next.
template <class T, class Entries>
HWY_NOINLINE void stream_from(Entries batch, const StridedLines<T>& given, T* work, Prefetches& ahead) {
  constexpr Index width = entry_width<T>;
  constexpr Index together = columns_at_once<T>;
  constexpr Index piece = 256;
  const StridedLines<T> lines = given;
  Fetcher fetcher(ahead, together);
  for (Index start = 0; start < lines.length; start += piece) {
    // A piece ends where its line's next cache line starts, so it reaches into one more square.
    const Index reach = std::min(piece + width, lines.length - start);
    const Index stride = ceil_div(reach, width) * width;
    for (Index first = 0; first < lines.count; first += together) {
      for (Index i = 0; i < reach; i += width) {
        fetcher.step();
        transpose_columns<T>(batch.from(start + i), first, PutRows<T>{{work + i, stride}});
      }
      for (Index j = first; j < std::min(first + together, lines.count); ++j) {
        T* line = lines.data + j * lines.line_stride + start;
        const Index begin = start == 0 ? 0 : std::min(head_of(line), reach);
        const Index end = std::min(piece + head_of(line), reach);
        stream_line(work + (j - first) * stride + begin, line + begin, end - begin);
      }
    }
  }
}

template <class T>
void stream(const T* batch, const StridedLines<T>& lines, T* work, Prefetches& ahead) {
  with_entries(batch, lines.entries, [&](auto entries) { stream_from(entries, lines, work, ahead); });
}

template <class T>
LineMoves<T> line_moves() {
  return {gather<T>, scatter<T>, stream<T>};
}

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
POISSON3D_EXPORT_KERNELS(LineMoves, line_moves);
#endif
