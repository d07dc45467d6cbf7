// Compiled once for each Highway target, hence the toggled guard.
#if defined(POISSON3D_TRANSFORM_SPARSE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef POISSON3D_TRANSFORM_SPARSE_INL
#undef POISSON3D_TRANSFORM_SPARSE_INL
#else
#define POISSON3D_TRANSFORM_SPARSE_INL
#endif

#include <algorithm>

#include "kernels/transform/untangling-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace poisson3d::detail::HWY_NAMESPACE {

template <class T>
void combine(std::span<const Combination<T>> rows, const T* HWY_RESTRICT in, T* HWY_RESTRICT out) {
  constexpr Index width = entry_width<T>;
  for (const Combination<T>& row : rows) {
    for (Index lane = 0; lane < width; lane += Chunk<T>::lanes) {
      const auto a = Chunk<T>::load(in + row.from[0] * width + lane);
      const auto b = Chunk<T>::load(in + row.from[1] * width + lane);
      const auto straight = multiply_add(a, Vector<T>::all(row.real[0]), b * Vector<T>::all(row.real[1]));
      const auto turned = multiply_add(a, Vector<T>::all(row.imaginary[0]), b * Vector<T>::all(row.imaginary[1]));
      multiply_add(swap_parts<T>(turned), imaginary(T{1}), straight).store(out + lane);
    }
    out += width;
  }
}

template <class T>
void permute(std::span<const Move<T>> rows, const T* in, T* out) {
  constexpr Index width = entry_width<T>;
  for (const Move<T>& row : rows) {
    for (Index lane = 0; lane < width; lane += Chunk<T>::lanes) {
      (Chunk<T>::load(in + row.from * width + lane) * Vector<T>::all(row.scale)).store(out + lane);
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
  const auto scale = Vector<T>::all(Unfold ? 1 : 0.5);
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

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
