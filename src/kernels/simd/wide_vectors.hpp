#pragma once

#include "support/entry.hpp"

namespace poisson3d::detail {

#if defined(__x86_64__) && defined(__GNUC__) && !defined(__AVX2__)

template <class Work>
[[gnu::target("avx2"), gnu::flatten]] void with_avx2(const Work& work) {
  work();
}

/// Calls work(), whose plain loops are compiled a second time for AVX2. Nothing is fused or reordered, so the bits are
/// the same either way, and Options::simd need not apply.
template <class Work>
void with_wide_vectors(const Work& work) {
  __builtin_cpu_supports("avx2") ? with_avx2(work) : work();
}

#else

template <class Work>
void with_wide_vectors(const Work& work) {
  work();
}

#endif

#if defined(__x86_64__) && defined(__GNUC__) && !defined(__AVX512F__)

template <class Work>
[[gnu::target("avx512f"), gnu::flatten]] void with_avx512(const Work& work) {
  work();
}

/// The same, and a third time for AVX-512, which some hosts do not want. Its source must be compiled without fusing.
template <class Work>
void with_widest_vectors(bool is_allowed, const Work& work) {
  if (is_allowed && __builtin_cpu_supports("avx512f")) return with_avx512(work);
  with_wide_vectors(work);
}

#else

template <class Work>
void with_widest_vectors(bool /*is_allowed*/, const Work& work) {
  work();
}

#endif

/// Asks for the entry at an offset. It is not read, so it may lie past the end of the array.
template <class Value>
void fetch_entry(const Value* array, Index offset) {
  __builtin_prefetch(array + offset);
}

/// On a large box such loops wait for memory. This asks for the part of an array that a later line will need.
template <class Value>
void fetch_ahead(const Value* line, Index length) {
  constexpr Index bytes_ahead = 2048;
  for (Index i = 0; i < length; i += entry_width<Value>) {
    __builtin_prefetch(reinterpret_cast<const char*>(line + i) + bytes_ahead);
    asm volatile("");  // GCC would drop a loop of nothing but prefetches.
  }
}

}  // namespace poisson3d::detail
