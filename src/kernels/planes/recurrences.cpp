#include "kernels/planes/recurrences.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/planes/recurrences.cpp"
#include <hwy/foreach_target.h>

#include "kernels/simd/chunk-inl.hpp"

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

template <class T>
void eliminate_level(typename Recurrences<T>::Slots slots, const T* pivots, T lower, const T* b, const T* below, T* y,
                     Lookahead& ahead) {
  using Values = Chunk<T>;
  ahead.step(std::ssize(slots));
  for (Index i = 0; i < std::ssize(slots); ++i) {
    POISSON3D_UNROLL for (Index lane = 0; lane < entry_width<T>; lane += Values::lanes) {
      const Index n = i * entry_width<T> + lane;
      const Values value = Values::load(pivots + slots[i] + lane) *
                           multiply_add(Values::all(lower), Values::load(below + n), Values::load(b + n));
      value.store(y + n);
    }
  }
}

template <class T>
void substitute_level(typename Recurrences<T>::Slots slots, const T* pivots, T upper, const T* y, T* carried, T* u,
                      Lookahead& ahead) {
  using Values = Chunk<T>;
  ahead.step(std::ssize(slots));
  for (Index i = 0; i < std::ssize(slots); ++i) {
    POISSON3D_UNROLL for (Index lane = 0; lane < entry_width<T>; lane += Values::lanes) {
      const Index n = i * entry_width<T> + lane;
      const Values value = multiply_add(Values::all(upper) * Values::load(pivots + slots[i] + lane),
                                        Values::load(carried + n), Values::load(y + n));
      value.store(carried + n);
      value.store(u + n);
    }
  }
}

template <class T>
Recurrences<T> recurrences() {
  return {factorise_level<T>, eliminate_level<T>, substitute_level<T>};
}

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
POISSON3D_EXPORT_KERNELS(Recurrences, recurrences);
#endif
