#include "kernels/transform/kernels.hpp"

#include <algorithm>
#include <type_traits>

#include "support/fetch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/transform/kernels.cpp"
#include <hwy/foreach_target.h>

#include "kernels/transform/untangling-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace poisson3d::detail::HWY_NAMESPACE {

/// Where rows start that follow each other.
struct EvenStarts {
  Index lanes;

  HWY_INLINE Index operator[](Index row) const { return row * lanes; }
};

template <class T, class Starts>
HWY_INLINE void multiply_rows(const Product<T>& given, Starts in, Starts out) {
  const Product<T> product = given;
  for (Index lane = 0; lane < product.lanes; lane += Chunk<T>::lanes) {
    if constexpr (std::is_pointer_v<Starts>) {  // Listed rows lie far apart, and often come from another rank.
      const Index later = std::min(lane + 3 * entry_width<T>, product.lanes - 1);
      for (Index k = 0; k < product.columns; ++k) fetch(product.in + in[k] + later);
      for (Index i = 0; i < product.rows; ++i) fetch(product.out + out[i] + later);
    }
    const T* panel = product.panels;
    for (Index first = 0; first < product.rows; first += panel_rows, panel += panel_rows * product.columns) {
      Chunk<T> sums[panel_rows];
      POISSON3D_UNROLL for (Index i = 0; i < panel_rows; ++i) {
        const bool adds = product.adds && first + i < product.rows;
        sums[i] = adds ? Chunk<T>::load(product.out + out[first + i] + lane) : Chunk<T>::all(0);
      }
      for (Index k = 0; k < product.columns; ++k) {
        const auto x = Chunk<T>::load(product.in + in[k] + lane);
        POISSON3D_UNROLL for (Index i = 0; i < panel_rows; ++i) {
          sums[i] = multiply_add(Register<T>::all(panel[k * panel_rows + i]), x, sums[i]);
        }
      }
      POISSON3D_UNROLL for (Index i = 0; i < panel_rows; ++i) {
        if (first + i < product.rows) sums[i].store(product.out + out[first + i] + lane);
      }
    }
  }
}

template <class T>
void multiply_panels(const Product<T>& product) {
  multiply_rows(product, EvenStarts{product.lanes}, EvenStarts{product.lanes});
}

template <class T>
void multiply_listed(const Product<T>& product, const ListedRows& rows) {
  multiply_rows(product, rows.in.data(), rows.out.data());
}

template <class T>
void combine(std::span<const Combination<T>> rows, const T* HWY_RESTRICT in, T* HWY_RESTRICT out) {
  constexpr Index width = entry_width<T>;
  for (const Combination<T>& row : rows) {
    for (Index lane = 0; lane < width; lane += Chunk<T>::lanes) {
      const auto a = Chunk<T>::load(in + row.from[0] * width + lane);
      const auto b = Chunk<T>::load(in + row.from[1] * width + lane);
      const auto straight = multiply_add(a, Register<T>::all(row.real[0]), b * Register<T>::all(row.real[1]));
      const auto turned = multiply_add(a, Register<T>::all(row.imaginary[0]), b * Register<T>::all(row.imaginary[1]));
      multiply_add(swap_parts<T>(turned), imaginary(T{1}), straight).store(out + lane);
    }
    out += width;
  }
}

template <class T, bool Transposed>
void untangle(std::span<const Pair<T>> pairs, const T* in, T* out) {
  constexpr Index width = entry_width<T>;
  for (const Pair<T>& pair : pairs) {
    const auto from = Transposed ? pair.to : pair.from;
    const auto to = Transposed ? pair.from : pair.to;
    for (Index lane = 0; lane < width; lane += Chunk<T>::lanes) {
      auto one = Chunk<T>::load(in + from[0] * width + lane);
      auto other = Chunk<T>::load(in + from[1] * width + lane);
      Transposed ? tangle_pair(pair.factors, one, other) : untangle_pair(pair.factors, one, other);
      one.store(out + to[0] * width + lane);
      other.store(out + to[1] * width + lane);
    }
  }
}

template <class T, bool Unfold>
void fold(const T* HWY_RESTRICT in, T* HWY_RESTRICT out, Index size) {
  constexpr Index width = entry_width<T>;
  const Index middle = size / 2 * width;
  const auto scale = Register<T>::all(Unfold ? 1 : 0.5);
  for (Index at = 0; at < middle; at += width) {
    const Index mirrored = 2 * middle - at;
    const Index odd = middle + width + at;
    for (Index lane = 0; lane < width; lane += Chunk<T>::lanes) {
      const auto one = Chunk<T>::load(in + at + lane) * scale;
      const auto other = Chunk<T>::load(in + (Unfold ? odd : mirrored) + lane) * scale;
      (one + other).store(out + at + lane);
      (one - other).store(out + (Unfold ? mirrored : odd) + lane);
    }
  }
  std::copy_n(in + middle, width, out + middle);
}

template <class T>
TransformKernels<T> transform_kernels() {
  return {multiply_panels<T>, multiply_listed<T>, combine<T>,   untangle<T, false>,
          untangle<T, true>,  fold<T, false>,     fold<T, true>};
}

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
POISSON3D_EXPORT_KERNELS(TransformKernels, transform_kernels);
#endif
