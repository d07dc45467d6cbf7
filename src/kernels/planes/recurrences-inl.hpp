// Compiled once for each Highway target, hence the toggled guard.
#if defined(POISSON3D_PLANES_RECURRENCES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef POISSON3D_PLANES_RECURRENCES_INL
#undef POISSON3D_PLANES_RECURRENCES_INL
#else
#define POISSON3D_PLANES_RECURRENCES_INL
#endif

#include "kernels/planes/recurrences.hpp"
#include "kernels/simd/chunk-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace poisson3d::detail::HWY_NAMESPACE {

/// One register of each of a block's entries, through a SweepStep. To write an entry is to take its step up, and to
/// read it is to take its step down, so each must be touched once.
template <class T>
struct SweptEntries {
  T* y;
  T* neighbour;
  const T* pivots;
  const std::int32_t* slots;
  const T* coupling;

  HWY_INLINE void operator()(Index entry, const Register<T>& b) const {
    const Index n = entry * entry_width<T>;
    const auto sum = multiply_add(Register<T>::all(*coupling), Register<T>::load(neighbour + n), b);
    (Register<T>::load(pivots + slots[entry]) * sum).store(y + n);
  }
  HWY_INLINE Register<T> operator()(Index entry) const {
    const Index n = entry * entry_width<T>;
    const auto u = multiply_add(Register<T>::all(*coupling) * Register<T>::load(pivots + slots[entry]),
                                Register<T>::load(neighbour + n), Register<T>::load(y + n));
    u.store(neighbour + n);
    return u;
  }
};

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
