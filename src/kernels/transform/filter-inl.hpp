// Compiled once for each Highway target, hence the toggled guard.
#if defined(POISSON3D_TRANSFORM_FILTER_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef POISSON3D_TRANSFORM_FILTER_INL
#undef POISSON3D_TRANSFORM_FILTER_INL
#else
#define POISSON3D_TRANSFORM_FILTER_INL
#endif

#include "kernels/transform/passes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace poisson3d::detail::HWY_NAMESPACE {

/// Filters frequency 0, which stands `at` values into its row.
template <class T>
HWY_INLINE Strip<T> filter_mean(const Filter<T>& filter, const Strip<T>& x, Index at) {
  const auto offset = Strip<T>::load(filter.offset + at);
  (x + offset).store(filter.total + at);
  return times(x, filter.factors[0]) + offset;
}

/// The frequencies never leave the registers.
template <class T, int Radix>
HWY_NOINLINE void short_filter(const Butterflies<T>& pass, Filter<T> filter, T* rows, Prefetches& ahead) {
  const Index row = pass.row * entry_width<T>;
  const Twiddle<T>* twiddles = pass.twiddles;
  Fetcher fetcher(ahead, Index{2} * Radix);
  for (Index block = pass.blocks; block > 0; --block, twiddles += Radix - 1, rows += Radix * row) {
    for (Index at = 0; at < row; at += Strip<T>::lanes) {
      if (at % entry_width<T> == 0) fetcher.step();
      Strip<T> x[Radix];
      POISSON3D_UNROLL for (Index p = 0; p < Radix; ++p) x[p] = load_once(rows + p * row + at);
      POISSON3D_UNROLL for (Index p = 1; p < Radix; ++p) x[p] = times(x[p], twiddles[p - 1]);
      butterfly<T, Radix>(x);
      x[0] = HWY_UNLIKELY(filter.offset != nullptr) ? filter_mean(filter, x[0], at) : times(x[0], filter.factors[0]);
      POISSON3D_UNROLL for (Index p = 1; p < Radix; ++p) x[p] = times(x[p], filter.factors[p]);
      butterfly<T, Radix>(x);
      POISSON3D_UNROLL for (Index p = 1; p < Radix; ++p) x[p] = times(x[p], twiddles[p - 1]);
      POISSON3D_UNROLL for (Index p = 0; p < Radix; ++p) x[p].store(rows + p * row + at);
    }
    filter.factors += Radix;
    filter.offset = nullptr;
  }
}

template <class T>
void odd_filter(const Butterflies<T>& pass, const Filter<T>& filter, T* rows, Prefetches& ahead) {
  const Index row = pass.row * entry_width<T>;
  odd_butterflies<T, false>(pass, rows, rows, ahead);
  for (Index k = 0; k < pass.blocks * pass.radix; ++k) {
    const bool mean = k == 0 && filter.offset != nullptr;
    for (Index at = 0; at < row; at += Strip<T>::lanes) {
      const auto x = Strip<T>::load(rows + k * row + at);
      (mean ? filter_mean(filter, x, at) : times(x, filter.factors[k])).store(rows + k * row + at);
    }
  }
  odd_butterflies<T, true>(pass, rows, rows, ahead);
}

template <class T>
void run_filter(const Butterflies<T>& pass, const Filter<T>& filter, T* rows, Prefetches& ahead) {
  choose_butterfly(
      pass.radix, [&](auto radix) { short_filter<T, radix.value>(pass, filter, rows, ahead); },
      [&] { odd_filter(pass, filter, rows, ahead); });
}

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
