#include "support/buffer.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <cmath>
#include <cstring>

#include "support/control_groups.hpp"
#include "support/entry.hpp"
#include "support/errors.hpp"
#include "support/threads.hpp"

namespace poisson3d::detail {
namespace {

constexpr Index huge_page = Index{2} << 20;

double gigabytes(double bytes) { return std::round(bytes / 1e7) / 100; }

}  // namespace

void require_memory(double bytes) {
  constexpr double always_there = 64 << 20;  // Reading the limit takes longer than planning a small problem.
  if (bytes <= always_there) return;
  if (const double limit = memory_limit(); bytes > limit) {
    fail(ErrorCode::out_of_memory, "the solver needs ", gigabytes(bytes),
         " GB of work memory, and the machine or its control group has ", gigabytes(limit), " GB");
  }
}

void* allocate_aligned(Index bytes) {
  if (bytes == 0) return nullptr;
  require_memory(static_cast<double>(bytes));
  const Index alignment = bytes >= huge_page ? huge_page : entry_bytes;
  const Index rounded = ceil_div(bytes, alignment) * alignment;
  void* memory = std::aligned_alloc(alignment, rounded);
  if (memory == nullptr) fail(ErrorCode::out_of_memory, "out of memory: cannot allocate ", bytes, " bytes");
#ifdef MADV_HUGEPAGE
  if (alignment == huge_page) madvise(memory, rounded, MADV_HUGEPAGE);
#endif
  return memory;
}

void touch_pages(void* memory, Index bytes, int threads) {
  parallel_for(ceil_div(bytes, huge_page), threads, [&](Index page, int /*thread*/) {
    std::memset(static_cast<std::byte*>(memory) + page * huge_page, 0, std::min(huge_page, bytes - page * huge_page));
  });
}

}  // namespace poisson3d::detail
