#include "kernels/fft/kernels.hpp"

#include <type_traits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/fft/kernels.cpp"
#include <hwy/foreach_target.h>

#include "kernels/fft/butterfly-inl.hpp"

// Each pass loops over blocks, and over the strips of their rows. The radices 2 to 8 have butterflies that stay in the
// registers, and larger odd ones share a loop.
HWY_BEFORE_NAMESPACE();
namespace poisson3d::detail::HWY_NAMESPACE {

/// One butterfly on strips that lie `row` values apart. A split multiplies by the twiddles before it, a merge after.
template <class T, int Radix, bool Merge, class Factor>
HWY_INLINE void short_butterfly(const Factor* twiddles, const T* in, T* out, Index row) {
  Strip<T> x[Radix];
  POISSON3D_UNROLL for (Index p = 0; p < Radix; ++p) {
    x[p] = load_once(in + p * row);
    if (!Merge && p > 0) x[p] = times<T>(x[p], twiddles[p - 1]);
  }
  butterfly<T, Radix>(x);
  if constexpr (Merge) {
    POISSON3D_UNROLL for (Index p = 1; p < Radix; ++p) x[p] = times<T>(x[p], twiddles[p - 1]);
  }
  POISSON3D_UNROLL for (Index p = 0; p < Radix; ++p) x[p].store(out + p * row);
}

template <class T, int Radix, bool Merge, class Factor>
HWY_NOINLINE void short_butterflies(const Butterflies<T>& pass, const Factor* twiddles, const T* in, T* out,
                                    Prefetches& ahead) {
  constexpr bool twiddles_fit_registers = Radix < 6 || HWY_TARGET == HWY_AVX3;
  const Index row = pass.row * entry_width<T>;
  Fetcher fetcher(ahead, Radix);
  for (Index block = pass.blocks; block > 0; --block, twiddles += Radix - 1) {
    [[maybe_unused]] LoadedTwiddle<T> loaded[Radix - 1];
    if constexpr (twiddles_fit_registers) {
      POISSON3D_UNROLL for (Index p = 0; p < Radix - 1; ++p) { loaded[p] = LoadedTwiddle<T>::of(twiddles[p]); }
    }
    for (const T* end = in + row; in != end; in += entry_width<T>, out += entry_width<T>) {
      fetcher.step();
      for (Index lane = 0; lane < entry_width<T>; lane += Strip<T>::lanes) {
        if constexpr (twiddles_fit_registers) {
          short_butterfly<T, Radix, Merge>(loaded, in + lane, out + lane, row);
        } else {
          short_butterfly<T, Radix, Merge>(twiddles, in + lane, out + lane, row);
        }
      }
    }
    in += (Radix - 1) * row;
    out += (Radix - 1) * row;
  }
}

/// One butterfly of any odd radix, as cosine sums of x[p] + x[radix - p] and sine sums of x[p] - x[radix - p].
template <class T, bool Merge>
class OddButterfly {
 public:
  static HWY_INLINE void run(const Butterflies<T>& pass, const Twiddle<T>* twiddles, const T* in, T* out) {
    const Index half = pass.radix / 2;
    const Index row = pass.row * entry_width<T>;
    Parts parts;
    parts.first = Chunk<T>::load(in);
    auto total = parts.first;
    for (Index p = 1; p <= half; ++p) {
      auto one = Chunk<T>::load(in + p * row);
      auto other = Chunk<T>::load(in + (pass.radix - p) * row);
      if constexpr (!Merge) {
        one = times(one, twiddles[p - 1]);
        other = times(other, twiddles[pass.radix - p - 1]);
      }
      parts.sums[p - 1] = one + other;
      parts.differences[p - 1] = one - other;
      total = total + parts.sums[p - 1];
    }
    total.store(out);
    // Eight sums under way at once hide the delay of a multiplication.
    constexpr Index most = 4 / chunk_vectors<T>;
    Index q = 1;
    for (; q + most - 1 <= half; q += most) put<most>(pass, twiddles, parts, q, out);
    if (most > 2 && q + 2 == half) return put<most - 1>(pass, twiddles, parts, q, out);
    if (most > 2 && q + 1 == half) return put<2>(pass, twiddles, parts, q, out);
    if (q == half) put<1>(pass, twiddles, parts, q, out);
  }

 private:
  struct Parts {
    Chunk<T> first;
    Chunk<T> sums[largest_radix / 2];
    Chunk<T> differences[largest_radix / 2];
  };

  /// The outputs q and radix - q, for `Count` values of q from `lowest` on.
  template <Index Count>
  static HWY_INLINE void put(const Butterflies<T>& pass, const Twiddle<T>* twiddles, const Parts& parts, Index lowest,
                             T* out) {
    const Index half = pass.radix / 2;
    const Index row = pass.row * entry_width<T>;
    const T* circle = pass.circle + 2 * (lowest - 1);
    Chunk<T> even[Count];
    Chunk<T> odd[Count];
    POISSON3D_UNROLL for (Index n = 0; n < Count; ++n) {
      even[n] = parts.first;
      odd[n] = Chunk<T>::all(0);
    }
    for (Index p = 0; p < half; ++p, circle += 2 * half) {
      POISSON3D_UNROLL for (Index n = 0; n < Count; ++n) {
        even[n] = multiply_add(Register<T>::all(circle[2 * n]), parts.sums[p], even[n]);
        odd[n] = multiply_add(Register<T>::all(circle[2 * n + 1]), parts.differences[p], odd[n]);
      }
    }
    POISSON3D_UNROLL for (Index n = 0; n < Count; ++n) {
      const Index q = lowest + n;
      Chunk<T> forwards;
      Chunk<T> backwards;
      opposites<T>(even[n], odd[n], 1, forwards, backwards);
      (Merge ? times(forwards, twiddles[q - 1]) : forwards).store(out + q * row);
      (Merge ? times(backwards, twiddles[pass.radix - q - 1]) : backwards).store(out + (pass.radix - q) * row);
    }
  }
};

template <class T, bool Merge>
HWY_NOINLINE void odd_butterflies(const Butterflies<T>& given, const T* in, T* out, Prefetches& ahead) {
  const Butterflies<T> pass = given;
  const Index row = pass.row * entry_width<T>;
  Fetcher fetcher(ahead, pass.radix);
  for (Index block = 0; block < pass.blocks; ++block) {
    for (Index at = block * pass.radix * row, end = at + row; at < end; at += Chunk<T>::lanes) {
      if (at % entry_width<T> == 0) fetcher.step();
      OddButterfly<T, Merge>::run(pass, pass.twiddles + block * (pass.radix - 1), in + at, out + at);
    }
  }
}

/// Calls with_short(the radix as a constant) if it has a butterfly of its own, and otherwise with_odd().
template <int Radix = 2, class Short, class Odd>
HWY_INLINE void choose_butterfly(int radix, const Short& with_short, const Odd& with_odd) {
  if (radix == Radix) return with_short(std::integral_constant<int, Radix>());
  if constexpr (Radix < 8) return choose_butterfly<Radix + 1>(radix, with_short, with_odd);
  with_odd();
}

template <class T, bool Merge>
void run_butterflies(const Butterflies<T>& pass, const T* in, T* out, Prefetches& ahead) {
#if HWY_TARGET == HWY_AVX2
  if (pass.spread_twiddles) return short_butterflies<T, 8, Merge>(pass, pass.spread_twiddles, in, out, ahead);
#endif
  choose_butterfly(
      pass.radix, [&](auto radix) { short_butterflies<T, radix.value, Merge>(pass, pass.twiddles, in, out, ahead); },
      [&] { odd_butterflies<T, Merge>(pass, in, out, ahead); });
}

/// Filters frequency 0, which stands `at` values into its row.
template <class T>
HWY_INLINE Strip<T> filter_mean(const Filter<T>& filter, const Strip<T>& x, Index at) {
  const auto offset = Strip<T>::load(filter.offset + at);
  (x + offset).store(filter.total + at);
  return times(x, filter.factors[0]) + offset;
}

/// Splits, filters and merges each block in one go, so that its frequencies stay in the registers.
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

template <class T>
void permute(std::span<const Move<T>> rows, const T* in, T* out) {
  constexpr Index width = entry_width<T>;
  for (const Move<T>& row : rows) {
    for (Index lane = 0; lane < width; lane += Chunk<T>::lanes) {
      (Chunk<T>::load(in + row.from * width + lane) * Register<T>::all(row.scale)).store(out + lane);
    }
    out += width;
  }
}

template <class T>
FftKernels<T> fft_kernels() {
  return {run_butterflies<T, false>, run_butterflies<T, true>, run_filter<T>, permute<T>};
}

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
POISSON3D_EXPORT_KERNELS(FftKernels, fft_kernels);
#endif
