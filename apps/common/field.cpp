#include "common/field.hpp"

#include <omp.h>
#include <sys/mman.h>

#include <cstring>
#include <new>

#include "support/teams.hpp"

namespace poisson3d::app {

void* allocate_zeroed(std::size_t bytes) {
  constexpr std::size_t cache_line = 64;
  constexpr std::size_t huge_page = std::size_t{2} << 20;
  const bool large = bytes >= huge_page;
  const std::size_t block = large ? huge_page : cache_line;
  const std::size_t blocks = bytes / block + 1;
  auto* memory = static_cast<std::byte*>(std::aligned_alloc(block, blocks * block));
  if (memory == nullptr) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  if (large) madvise(memory, blocks * block, MADV_HUGEPAGE);
#endif
#pragma omp parallel for schedule(static) num_threads(large ? detail::startable_threads(omp_get_max_threads()) : 1)
  for (std::size_t n = 0; n < blocks; ++n) std::memset(memory + n * block, 0, block);
  return memory;
}

}  // namespace poisson3d::app
