#include "kernels/reduction/lanes.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/reduction/lanes.cpp"
#include <hwy/foreach_target.h>

#include "kernels/simd/transpose-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace poisson3d::detail::HWY_NAMESPACE {

template <class T>
struct RowsFrom {
  const std::array<const T*, entry_width<T>>& lines;
  Index start;

  HWY_INLINE const T* operator[](Index lane) const { return lines[lane] + start; }
};

template <class T>
void to_lanes(const std::array<const T*, entry_width<T>>& given, Index size, T* entries) {
  constexpr Index width = entry_width<T>;
  const auto lines = given;
  Index i = 0;
  for (; i + width <= size; i += width)
    transpose_square<T>(RowsFrom<T>{lines, i}, PutRows<T>{{entries + i * width, width}});
  for (; i < size; ++i) {
    for (Index lane = 0; lane < width; ++lane) entries[i * width + lane] = lines[lane][i];
  }
}

template <class T>
struct PutInLines {
  const std::array<LaneTarget<T>, entry_width<T>>& targets;
  Index start;

  HWY_INLINE void operator()(Index lane, Index i, const Chunk<T>& x) const {
    const auto [line, add] = targets[lane];
    if (line != nullptr) (add ? Chunk<T>::load(line + start + i) + x : x).store(line + start + i);
  }
};

template <class T>
void from_lanes(const T* entries, Index begin, Index end, const std::array<LaneTarget<T>, entry_width<T>>& given) {
  constexpr Index width = entry_width<T>;
  const auto targets = given;
  Index i = begin;
  for (; i + width <= end; i += width)
    transpose_square<T>(EvenRows<const T>{entries + i * width, width}, PutInLines<T>{targets, i});
  for (; i < end; ++i) {
    for (Index lane = 0; lane < width; ++lane) {
      const auto [line, add] = targets[lane];
      if (line != nullptr) line[i] = entries[i * width + lane] + (add ? line[i] : 0);
    }
  }
}

template <class T>
LaneMoves<T> lane_moves() {
  return {to_lanes<T>, from_lanes<T>};
}

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
POISSON3D_EXPORT_KERNELS(LaneMoves, lane_moves);
#endif
