#include "kernels/planes/moves.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/planes/moves.cpp"
#include <hwy/foreach_target.h>

#include "kernels/simd/transpose-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace poisson3d::detail::HWY_NAMESPACE {

template <class T>
using WholeEntry = Pack<T, entry_width<T> / vector_lanes<T>>;

template <class T>
void gather_strips(const Strips<const T>& from, Batches<T> to, Lookahead& ahead) {
  const T* row = from.corner;
  for (std::size_t j = 0; j < from.places.size(); ++j, row += from.pitch) {
    if (j % 4 == 0) ahead.step(4 * to.count);
    const auto factors = WholeEntry<T>::load(from.factors[j % 2].data());
    T* entry = to.data + from.places[j];
    for (Index strip = 0; strip < to.count; ++strip, entry += to.gap) {
      (WholeEntry<T>::load(row + strip * entry_width<T>) * factors).store(entry);
    }
  }
}

template <class T>
bool scatter_strips(Batches<T> from, const Strips<T>& to, Lookahead& ahead) {
  auto poison = hn::Zero(Tag<T>());
  T* row = to.corner;
  for (std::size_t j = 0; j < to.places.size(); ++j, row += to.pitch) {
    if (j % 4 == 0) ahead.step(4 * from.count);
    const auto factors = WholeEntry<T>::load(to.factors[j % 2].data());
    const T* entry = from.data + to.places[j];
    for (Index strip = 0; strip < from.count; ++strip, entry += from.gap) {
      const WholeEntry<T> values = WholeEntry<T>::load(entry) * factors;
      values.store(row + strip * entry_width<T>);
      POISSON3D_UNROLL for (const auto& part : values.v) poison = hn::Or(poison, hn::Sub(part, part));
    }
  }
  return hn::AllTrue(Tag<T>(), hn::Eq(poison, hn::Zero(Tag<T>())));
}

/// The rows of a square, anywhere in a batch.
template <class T>
struct ListedRows {
  T* batch;
  const SquareRows<T>& places;

  HWY_INLINE const T* operator[](Index row) const { return batch + places[row]; }
  HWY_INLINE void operator()(Index row, Index lane, const Chunk<T>& x) const { x.store(batch + places[row] + lane); }
};

template <class T>
void turn_squares(Batches<T> from, typename PlaneMoves<T>::Squares in_from, Batches<T> to,
                  typename PlaneMoves<T>::Squares in_to, Lookahead& ahead) {
  for (Index i = 0; i < from.count; ++i) {
    const SquareRows<T> targets = in_to[i];
    for (Index j = 0; j < to.count; ++j) {
      ahead.step(entry_width<T>);
      transpose_square<T>(ListedRows<T>{from[i], in_from[j]}, ListedRows<T>{to[j], targets});
    }
  }
}

template <class T>
PlaneMoves<T> plane_moves() {
  return {gather_strips<T>, scatter_strips<T>, turn_squares<T>};
}

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
POISSON3D_EXPORT_KERNELS(PlaneMoves, plane_moves);
#endif
