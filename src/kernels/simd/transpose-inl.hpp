// Compiled once for each Highway target, hence the toggled guard.
#if defined(POISSON3D_SIMD_TRANSPOSE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef POISSON3D_SIMD_TRANSPOSE_INL
#undef POISSON3D_SIMD_TRANSPOSE_INL
#else
#define POISSON3D_SIMD_TRANSPOSE_INL
#endif

#include <algorithm>
#include <utility>

#include "kernels/simd/chunk-inl.hpp"

// Transposes squares of values in the registers, so that value j of row i becomes value i of row j. This is how lines
// get into lanes, and out of them.
HWY_BEFORE_NAMESPACE();
namespace poisson3d::detail::HWY_NAMESPACE {

/// The lanes in 128 bits, within which shuffles are cheap.
template <class T>
constexpr Index block_lanes = std::min<Index>(vector_lanes<T>, 16 / sizeof(T));

/// Rows a constant stride apart.
template <class T>
struct EvenRows {
  T* data;
  Index stride;

  HWY_INLINE T* operator[](Index row) const { return data + row * stride; }
};

#if HWY_TARGET != HWY_SCALAR
/// Every other block of `low` and then of `high`, from block `First` on.
template <class T, int First>
HWY_INLINE hn::Vec<Tag<T>> alternate_blocks(hn::Vec<Tag<T>> low, hn::Vec<Tag<T>> high) {
  const Tag<T> tag;
#if HWY_TARGET == HWY_AVX3
  // Highway's nearest operation needs a vector of indices, and takes half as long again.
  const hn::Repartition<double, Tag<T>> doubles;
  constexpr int blocks = First == 0 ? 0x88 : 0xdd;
  return hn::BitCast(tag, hn::Vec512<double>{_mm512_shuffle_f64x2(hn::BitCast(doubles, low).raw,
                                                                  hn::BitCast(doubles, high).raw, blocks)});
#else
  return First == 0 ? hn::ConcatLowerLower(tag, high, low) : hn::ConcatUpperUpper(tag, high, low);
#endif
}
#endif

/// Transposes the squares of 128-bit blocks in the Strip::lanes rows that start at x.
template <class T>
HWY_INLINE void transpose_blocks([[maybe_unused]] Strip<T>* x) {
#if HWY_TARGET != HWY_SCALAR
  constexpr Index lanes = vector_lanes<T>;
  constexpr Index block = block_lanes<T>;
  POISSON3D_UNROLL for (Index round = block; round < lanes; round *= 2) {
    hn::Vec<Tag<T>> shuffled[lanes];
    POISSON3D_UNROLL for (Index j = 0; j < lanes / 2; ++j) {
      const Index row = j / block * 2 * block + j % block;
      shuffled[j] = alternate_blocks<T, 0>(x[row].v[0], x[row + block].v[0]);
      shuffled[j + lanes / 2] = alternate_blocks<T, 1>(x[row].v[0], x[row + block].v[0]);
    }
    POISSON3D_UNROLL for (Index j = 0; j < lanes; ++j) x[j].v[0] = shuffled[j];
  }
#endif
}

/// Transposes the square of Strip::lanes rows that starts at x, in the registers.
template <class T>
HWY_INLINE void transpose_strips(Strip<T>* x) {
#if HWY_TARGET == HWY_SCALAR
  std::swap(x[0].v[1], x[1].v[0]);
#else
  constexpr Index lanes = vector_lanes<T>;
  constexpr Index block = block_lanes<T>;
  const Tag<T> tag;
  POISSON3D_UNROLL for (Index round = 1; round < block; round *= 2) {
    hn::Vec<Tag<T>> shuffled[lanes];
    POISSON3D_UNROLL for (Index pair = 0; pair < lanes / 2; ++pair) {
      const Index row = pair / (block / 2) * block + pair % (block / 2);
      shuffled[2 * pair] = hn::InterleaveLower(tag, x[row].v[0], x[row + block / 2].v[0]);
      shuffled[2 * pair + 1] = hn::InterleaveUpper(tag, x[row].v[0], x[row + block / 2].v[0]);
    }
    POISSON3D_UNROLL for (Index j = 0; j < lanes; ++j) x[j].v[0] = shuffled[j];
  }
  transpose_blocks<T>(x);
#endif
}

/// Transposes the square of complex numbers in the even rows of those Strip::lanes, and that in the odd rows.
template <class T>
HWY_INLINE void transpose_complex(Strip<T>* x) {
#if HWY_TARGET != HWY_SCALAR
  if constexpr (block_lanes<T> == 4) {
    const hn::Repartition<double, Tag<T>> numbers;
    POISSON3D_UNROLL for (Index n = 0; n < vector_lanes<T> / 2; ++n) {
      const Index row = n / 2 * 4 + n % 2;
      const auto one = hn::BitCast(numbers, x[row].v[0]);
      const auto other = hn::BitCast(numbers, x[row + 2].v[0]);
      x[row].v[0] = hn::BitCast(Tag<T>(), hn::InterleaveLower(numbers, one, other));
      x[row + 2].v[0] = hn::BitCast(Tag<T>(), hn::InterleaveUpper(numbers, one, other));
    }
  }
#endif
  transpose_blocks<T>(x);
}

/// A vector whose block b comes from from[row + b * block_lanes] + column.
template <class T, class D, class Rows>
HWY_INLINE hn::Vec<D> load_blocks(D tag, const Rows& from, Index row, Index column) {
  constexpr Index lanes = hn::MaxLanes(D());
  if constexpr (lanes == block_lanes<T>) {
    return hn::LoadU(tag, from[row] + column);
  } else {
#if HWY_TARGET != HWY_SCALAR
    const hn::Half<D> half;
    return hn::Combine(tag, load_blocks<T>(half, from, row + lanes / 2, column),
                       load_blocks<T>(half, from, row, column));
#endif
  }
}

/// The columns of a square that are transposed together. With AVX-512 a row is one vector, and the whole square fits
/// the registers.
template <class T>
constexpr Index columns_at_once = HWY_TARGET == HWY_AVX3 ? entry_width<T> : block_lanes<T>;

/// Reads the square whose row i starts at from[i], from `column` on. Calls put(j, i, x), with x the jth of
/// those columns from row i on.
template <class T, class Rows, class Put>
HWY_INLINE void transpose_columns(const Rows& from, Index column, const Put& put) {
  constexpr Index columns = columns_at_once<T>;
#if HWY_TARGET == HWY_AVX3
  Strip<T> x[columns];
  POISSON3D_UNROLL for (Index i = 0; i < columns; ++i) x[i] = Strip<T>::load(from[i] + column);
  transpose_strips<T>(x);
  POISSON3D_UNROLL for (Index j = 0; j < columns; ++j) put(j, 0, x[j]);
#else
  for (Index row = 0; row < entry_width<T>; row += Chunk<T>::lanes) {
    Chunk<T> x[columns];
    POISSON3D_UNROLL for (int part = 0; part < chunk_vectors<T>; ++part) {
      POISSON3D_UNROLL for (Index j = 0; j < columns; ++j) {
        x[j].v[part] = load_blocks<T>(Tag<T>(), from, row + part * vector_lanes<T> + j, column);
      }
#if HWY_TARGET != HWY_SCALAR
      POISSON3D_UNROLL for (Index round = 1; round < columns; round *= 2) {
        hn::Vec<Tag<T>> shuffled[columns];
        POISSON3D_UNROLL for (Index j = 0; j < columns / 2; ++j) {
          shuffled[2 * j] = hn::InterleaveLower(Tag<T>(), x[j].v[part], x[j + columns / 2].v[part]);
          shuffled[2 * j + 1] = hn::InterleaveUpper(Tag<T>(), x[j].v[part], x[j + columns / 2].v[part]);
        }
        POISSON3D_UNROLL for (Index j = 0; j < columns; ++j) x[j].v[part] = shuffled[j];
      }
#endif
    }
    POISSON3D_UNROLL for (Index j = 0; j < columns; ++j) put(j, row, x[j]);
  }
#endif
}

template <class T, class Rows, class Put>
HWY_INLINE void transpose_square(const Rows& from, const Put& put) {
  POISSON3D_UNROLL for (Index column = 0; column < entry_width<T>; column += columns_at_once<T>) {
    transpose_columns<T>(from, column,
                         [&put, column](Index j, Index row, const Chunk<T>& x) HWY_ATTR { put(column + j, row, x); });
  }
}

/// Stores the chunks of a transposed square.
template <class T>
struct PutRows {
  EvenRows<T> to;

  HWY_INLINE void operator()(Index row, Index lane, const Chunk<T>& x) const { x.store(to[row] + lane); }
};

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
