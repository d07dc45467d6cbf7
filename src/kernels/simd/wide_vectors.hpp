#pragma once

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

}  // namespace poisson3d::detail
