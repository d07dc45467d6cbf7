#include "kernels/planes/recurrences.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/planes/recurrences.cpp"
#include <hwy/foreach_target.h>

#include "kernels/planes/recurrences-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace poisson3d::detail::HWY_NAMESPACE {

template <class T>
void factorise_level(Index entries, const T* mu, T excess, T lower, T upper, const T* ratios, T* next_ratios,
                     T* pivots) {
  using Values = Chunk<T>;
  for (Index n = 0; n < entries * entry_width<T>; n += Values::lanes) {
    const Values e =
        multiply_add(Values::all(lower), Values::load(ratios + n), Values::load(mu + n) + Values::all(excess));
    const Values pivot = Values::all(1) / (e + Values::all(upper));
    pivot.store(pivots + n);
    (e * pivot).store(next_ratios + n);
  }
}

template <class T, bool Down>
void sweep_block(const SweepStep<T>& step, Index block, Index offset, Index entries, T* values) {
  const T coupling = step.coupling;
  for (Index lane = 0; lane < entry_width<T>; lane += vector_lanes<T>) {
    const Index first = offset + lane;
    const SweptEntries<T> swept{step.y + first, step.neighbour + first, step.pivots[block] + lane, step.slots,
                                &coupling};
    for (Index entry = 0; entry < entries; ++entry) {
      T* const value = values + first + entry * entry_width<T>;
      Down ? swept(entry).store(value) : swept(entry, Register<T>::load(value));
    }
  }
}

template <class T>
Recurrences<T> recurrences() {
  return {factorise_level<T>, {sweep_block<T, false>, sweep_block<T, true>}};
}

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
POISSON3D_EXPORT_KERNELS(Recurrences, recurrences);
#endif
