#include "support/wavefront.hpp"

#include <thread>

namespace poisson3d::detail {

// A stage takes microseconds. A longer wait means that the other thread has no core, and may need this one.
void Wavefront::wait(int thread, Index mark) const {
  constexpr Index patience = 4096;
  for (Index tries = 0; progress_[thread].mark.load(std::memory_order_acquire) < mark; ++tries) {
    if (tries > patience) std::this_thread::yield();
  }
}

}  // namespace poisson3d::detail
