#include "kernels/planes/moves.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/planes/moves.cpp"
#include <hwy/foreach_target.h>

#include "kernels/simd/transpose-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace poisson3d::detail::HWY_NAMESPACE {

template <class T>
void copy_rows(Rows<T> from, Rows<T> to, Index count, Index width, T factor, T offset, Lookahead& ahead) {
  const Index last = width - vector_lanes<T>;
  for (Index row = 0; row < count; ++row, from.data += from.pitch, to.data += to.pitch) {
    ahead.step(width);
    for (Index x = 0;; x = std::min(x + vector_lanes<T>, last)) {
      multiply_add(Register<T>::all(factor), Register<T>::load(from.data + x), Register<T>::all(offset))
          .store(to.data + x);
      if (x == last) break;
    }
  }
}

template <class T>
void stream_entries(const T* from, T* to, Index values) {
  for (Index n = 0; n < values; n += Chunk<T>::lanes) Chunk<T>::load(from + n).stream(to + n);
}

/// Stores the chunks of a transposed square, and may add up their squares.
template <class T, bool Checks>
struct PutListed {
  T* data;
  const SquareRows<T>& rows;
  Chunk<T>* sums;

  HWY_INLINE void operator()(Index row, Index lane, const Chunk<T>& x) const {
    x.store(data + rows[row] + lane);
    if constexpr (Checks) sums[row % 4] = multiply_add(x, x, sums[row % 4]);
  }
};

template <class T, bool Checks>
auto turn_squares(const Squares<T>& given_from, const Squares<T>& given_to, Lookahead& ahead) {
  const Squares<T> from = given_from;
  const Squares<T> to = given_to;
  Chunk<T> sums[4]{Chunk<T>::all(0), Chunk<T>::all(0), Chunk<T>::all(0), Chunk<T>::all(0)};
  for (std::size_t j = 0; j < to.starts.size(); ++j) {
    for (std::size_t i = 0; i < from.starts.size(); ++i) {
      ahead.step(entry_width<T> * entry_width<T>);
      const T* rows[entry_width<T>];
      POISSON3D_UNROLL for (Index r = 0; r < entry_width<T>; ++r) rows[r] =
          from.data + from.starts[i] + from.rows[j][r];
      transpose_square<T>(rows, PutListed<T, Checks>{to.data + to.starts[j], to.rows[i], sums});
    }
  }
  if constexpr (Checks) {
    const Chunk<T> sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    return hn::AllTrue(Tag<T>(), hn::IsFinite(hn::Add(sum.v[0], sum.part(chunk_vectors<T> - 1))));
  }
}

template <class T>
PlaneMoves<T> plane_moves() {
  return {vector_lanes<T>, copy_rows<T>, stream_entries<T>, turn_squares<T, false>, turn_squares<T, true>};
}

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
POISSON3D_EXPORT_KERNELS(PlaneMoves, plane_moves);
#endif
