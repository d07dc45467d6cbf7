// Compiled once for each Highway target, hence the toggled guard.
#if defined(POISSON3D_SIMD_CHUNK_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef POISSON3D_SIMD_CHUNK_INL
#undef POISSON3D_SIMD_CHUNK_INL
#else
#define POISSON3D_SIMD_CHUNK_INL
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <variant>

#include "kernels/simd/prefetches.hpp"
#include "support/entry.hpp"

#ifndef POISSON3D_UNROLL
#define POISSON3D_UNROLL _Pragma("GCC unroll 16")
#endif

// The types in which every kernel is written once. An entry of 8 doubles is one Register with AVX-512, two with AVX2
// and four with SSE4 or NEON. A kernel loops over an entry's Chunks or Strips, and does the same in every lane.
HWY_BEFORE_NAMESPACE();
namespace poisson3d::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <class T>
using Tag = hn::CappedTag<T, entry_width<T>>;

template <class T>
constexpr Index vector_lanes = hn::MaxLanes(Tag<T>());

/// N registers that act as one.
template <class T, int N>
struct Pack {
  static constexpr Index lanes = N * vector_lanes<T>;
  hn::Vec<Tag<T>> v[N];

  /// A Pack of one register stands for any number of copies of it.
  [[nodiscard]] HWY_INLINE hn::Vec<Tag<T>> part(int i) const { return v[N == 1 ? 0 : i]; }

  static HWY_INLINE Pack all(T value) {
    Pack result;
    POISSON3D_UNROLL for (int i = 0; i < N; ++i) result.v[i] = hn::Set(Tag<T>(), value);
    return result;
  }
  static HWY_INLINE Pack load(const T* from) {
    Pack result;
    POISSON3D_UNROLL for (int i = 0; i < N; ++i) result.v[i] = hn::LoadU(Tag<T>(), from + i * vector_lanes<T>);
    return result;
  }
  HWY_INLINE void store(T* to) const {
    POISSON3D_UNROLL for (int i = 0; i < N; ++i) hn::StoreU(v[i], Tag<T>(), to + i * vector_lanes<T>);
  }
  /// Past the caches. `to` must be aligned.
  HWY_INLINE void stream(T* to) const {
    POISSON3D_UNROLL for (int i = 0; i < N; ++i) hn::Stream(v[i], Tag<T>(), to + i * vector_lanes<T>);
  }
};

template <class T>
using Register = Pack<T, 1>;

/// The part of an entry that a kernel takes at a time: all of it with AVX2 or AVX-512, and otherwise two registers.
template <class T>
constexpr int chunk_vectors = vector_lanes<T> == entry_width<T> ? 1 : 2;

template <class T>
using Chunk = Pack<T, chunk_vectors<T>>;

/// The least part of an entry that holds whole complex numbers, for kernels that need many at once in the registers.
template <class T>
using Strip = Pack<T, vector_lanes<T> == 1 ? 2 : 1>;

#define POISSON3D_PACK_OPERATOR(symbol, operation)                                                      \
  template <class T, int A, int B>                                                                      \
  HWY_INLINE Pack<T, std::max(A, B)> operator symbol(const Pack<T, A>& a, const Pack<T, B>& b) {        \
    constexpr int parts = std::max(A, B);                                                               \
    Pack<T, parts> result;                                                                              \
    POISSON3D_UNROLL for (int i = 0; i < parts; ++i) result.v[i] = hn::operation(a.part(i), b.part(i)); \
    return result;                                                                                      \
  }
POISSON3D_PACK_OPERATOR(+, Add)
POISSON3D_PACK_OPERATOR(-, Sub)
POISSON3D_PACK_OPERATOR(*, Mul)
POISSON3D_PACK_OPERATOR(/, Div)
#undef POISSON3D_PACK_OPERATOR

/// a b + c
template <class T, int A, int B, int C>
HWY_INLINE auto multiply_add(const Pack<T, A>& a, const Pack<T, B>& b, const Pack<T, C>& c) {
  decltype(a * b + c) result;
  POISSON3D_UNROLL for (int i = 0; i < result.lanes / vector_lanes<T>; ++i) {
    result.v[i] = hn::MulAdd(a.part(i), b.part(i), c.part(i));
  }
  return result;
}

/// c - a b
template <class T, int A, int B, int C>
HWY_INLINE auto subtract_product(const Pack<T, A>& a, const Pack<T, B>& b, const Pack<T, C>& c) {
  decltype(a * b + c) result;
  POISSON3D_UNROLL for (int i = 0; i < result.lanes / vector_lanes<T>; ++i) {
    result.v[i] = hn::NegMulAdd(a.part(i), b.part(i), c.part(i));
  }
  return result;
}

/// a b - c
template <class T>
HWY_INLINE Register<T> subtract_from_product(const Register<T>& a, const Register<T>& b, const Register<T>& c) {
  return {{hn::MulSub(a.v[0], b.v[0], c.v[0])}};
}

/// A load that the compiler may not repeat at each use of the value, which would make loads the limit of a butterfly.
template <class T>
HWY_INLINE Strip<T> load_once(const T* from) {
#if HWY_TARGET == HWY_AVX2
  auto raw = hn::LoadU(Tag<T>(), from).raw;
  asm("" : "+x"(raw));
  return {{{raw}}};
#else
  return Strip<T>::load(from);
#endif
}

/// 1 in the lanes that hold 0, and 0 in the others.
template <class T, int N>
HWY_INLINE Pack<T, N> where_zero(const Pack<T, N>& x) {
  Pack<T, N> result;
  POISSON3D_UNROLL for (int i = 0; i < N; ++i) {
    result.v[i] = hn::IfThenElseZero(hn::Eq(x.v[i], hn::Zero(Tag<T>())), hn::Set(Tag<T>(), T{1}));
  }
  return result;
}

/// As std::visit, which is not compiled for the target, and so could not inline the visitor.
template <std::size_t N = 0, class Variant, class Visit>
HWY_INLINE void with_form(const Variant& form, const Visit& visit) {
  if (const auto* known = std::get_if<N>(&form)) return visit(*known);
  if constexpr (N + 1 < std::variant_size_v<Variant>) with_form<N + 1>(form, visit);
}

// The rest takes neighbouring lanes as the real and imaginary parts of complex numbers.

template <class T, int N>
HWY_INLINE Pack<T, N> swap_parts(const Pack<T, N>& x) {
  Pack<T, N> result;
  POISSON3D_UNROLL for (int i = 0; i < N; ++i) {
#if HWY_TARGET == HWY_SCALAR
    result.v[i] = x.v[1 - i];
#else
    result.v[i] = hn::Reverse2(Tag<T>(), x.v[i]);
#endif
  }
  return result;
}

/// -value in the real parts and value in the imaginary ones, so that its product with swap_parts(x) is i value x.
template <class T>
HWY_INLINE auto imaginary(T value) {
#if HWY_TARGET == HWY_SCALAR
  return Chunk<T>{{hn::Set(Tag<T>(), -value), hn::Set(Tag<T>(), value)}};
#else
  const auto signs = hn::OddEven(hn::Zero(Tag<T>()), hn::SignBit(Tag<T>()));
  return Register<T>{{hn::Xor(hn::Set(Tag<T>(), value), signs)}};
#endif
}

/// 16 bytes of values, over and over.
template <class T>
HWY_INLINE Strip<T> load_repeated(const T* from) {
#if HWY_TARGET == HWY_SCALAR
  return Strip<T>::load(from);
#else
  return {{hn::LoadDup128(Tag<T>(), from)}};
#endif
}

template <class T>
HWY_INLINE auto complex_number(T real, T imaginary) {
#if HWY_TARGET == HWY_SCALAR
  return Chunk<T>{{hn::Set(Tag<T>(), real), hn::Set(Tag<T>(), imaginary)}};
#else
  return Register<T>{{hn::OddEven(hn::Set(Tag<T>(), imaginary), hn::Set(Tag<T>(), real))}};
#endif
}

/// Each number's real part (0) or imaginary part (1), in both places.
template <class T, int N>
HWY_INLINE Pack<T, N> repeat_part(const Pack<T, N>& x, int part) {
  Pack<T, N> result;
  POISSON3D_UNROLL for (int i = 0; i < N; ++i) {
#if HWY_TARGET == HWY_SCALAR
    result.v[i] = x.v[part];
#else
    result.v[i] = part == 0 ? hn::DupEven(x.v[i]) : hn::DupOdd(x.v[i]);
#endif
  }
  return result;
}

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
