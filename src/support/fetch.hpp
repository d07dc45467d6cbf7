#pragma once

namespace poisson3d::detail {

/// Starts to bring a cache line into the second cache, since the first is in use. Any address will do.
[[gnu::always_inline]] inline void fetch(const void* address) {
  __builtin_prefetch(address, 0, 2);
  asm volatile("");  // GCC would drop a loop of nothing but these.
}

}  // namespace poisson3d::detail
