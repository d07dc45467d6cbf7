#include "kernels/sweep/band.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/sweep/band.cpp"
#include <hwy/foreach_target.h>

#include "kernels/simd/chunk-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace poisson3d::detail::HWY_NAMESPACE {

// Row i is sum over j of c[j] (x[i] - x[j]) + excess x[i] = b. Elimination leaves it as
//
//   x[i] = y[i] + sum over s of share[s] x[i + s],    share[0] = excess / pivot = 1 - the sum of the others
//
// As in the tridiagonal sweeps the excess is carried apart, so a shift far below the diagonal's round-off still counts.
template <class T, int Reach>
void solve_bands_of(const BandLines<T>& given) {
  using Values = Register<T>;
  constexpr Index width = entry_width<T>;
  const BandLines<T> lines = given;
  const Index lanes = lines.count * width;
  const Index kept_in_row = (Reach + 1) * lanes;
  std::fill_n(lines.work, Reach * kept_in_row, T{0});
  T* const kept = lines.work + Reach * kept_in_row;
  const auto row_at = [&](Index i) { return lines.data + std::clamp<Index>(i, 0, lines.size - 1) * lines.stride; };

  for (Index i = 0; i < lines.size; ++i) {
    const T* row = lines.rows + i * (2 * Reach + 1);
    T* y[Reach + 1];
    POISSON3D_UNROLL for (int j = 0; j <= Reach; ++j) y[j] = row_at(i - Reach + j);
    for (Index at = 0; at < lanes; at += width) __builtin_prefetch(row_at(i + 8) + at);
    for (Index at = 0; at < lanes; at += Values::lanes) {
      Values shift = Values::load(lines.modes + at % width) + Values::all(lines.shifts[at / width]);
      if (HWY_UNLIKELY(i == lines.anchor)) shift = shift + where_zero(shift);
      Values c[2 * Reach + 1];
      POISSON3D_UNROLL for (int j = 0; j <= 2 * Reach; ++j) c[j] = Values::all(row[j]);
      Values excess = c[Reach] + shift;
      Values b = Values::load(y[Reach] + at);
      T* const shares = kept + i * kept_in_row + (Reach + 1) * at;
      POISSON3D_UNROLL for (int j = 0; j < Reach; ++j) {
        const T* earlier = shares - (Reach - j) * kept_in_row;
        POISSON3D_UNROLL for (int s = 1; s <= Reach; ++s) {
          if (j + s != Reach) c[j + s] = multiply_add(c[j], Values::load(earlier + s * Values::lanes), c[j + s]);
        }
        excess = multiply_add(c[j], Values::load(earlier), excess);
        b = multiply_add(c[j], Values::load(y[j] + at), b);
      }
      Values pivot = excess;
      POISSON3D_UNROLL for (int s = Reach; s > 0; --s) pivot = pivot + c[Reach + s];
      const Values inverse = Values::all(1) / pivot;
      (excess * inverse).store(shares);
      POISSON3D_UNROLL for (int s = 1; s <= Reach; ++s)(c[Reach + s] * inverse).store(shares + s * Values::lanes);
      (b * inverse).store(y[Reach] + at);
    }
  }

  // In differences from the next point, which keeps the shares' round-off out of a nearly constant solution.
  for (Index i = lines.size - 2; i >= 0; --i) {
    T* x[Reach + 1];
    POISSON3D_UNROLL for (int s = 0; s <= Reach; ++s) x[s] = row_at(i + s);
    for (Index at = 0; at < lanes; at += Values::lanes) {
      const T* shares = kept + i * kept_in_row + (Reach + 1) * at;
      const Values next = Values::load(x[1] + at);
      Values sum = Values::load(x[0] + at);
      POISSON3D_UNROLL for (int s = Reach; s > 1; --s) {
        sum = multiply_add(Values::load(shares + s * Values::lanes), Values::load(x[s] + at) - next, sum);
      }
      multiply_add(Values::all(1) - Values::load(shares), next, sum).store(x[0] + at);
    }
  }
}

template <class T>
void solve_bands(const BandLines<T>& lines) {
  static_assert(longest_reach == 4);
  if (lines.reach == 2) return solve_bands_of<T, 2>(lines);
  lines.reach == 3 ? solve_bands_of<T, 3>(lines) : solve_bands_of<T, 4>(lines);
}

template <class T>
BandKernel<T> band_kernel() {
  return solve_bands<T>;
}

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
POISSON3D_EXPORT_KERNELS(BandKernel, band_kernel);
#endif
