#pragma once

#include <algorithm>
#include <memory>

#include "direct/transposing/cores/core.hpp"
#include "kernels/reduction/executor.hpp"
#include "support/threads.hpp"

namespace poisson3d::detail {

/// Spreads schedules over the threads: by tiles if those are wide, and otherwise within each tile.
template <class T>
class TileRunner {
 public:
  TileRunner(const Workspace<T>& workspace, bool periodic_lines, const SimdTarget& target)
      : target_(target),
        lines_{workspace.layout.sizes[along_line], periodic_lines, workspace.stays_cached()},
        wide_(workspace.layout.width > 1),
        threads_(workspace.threads),
        tiles_(workspace.share.box.extent(along_modes)) {}

  std::unique_ptr<Executor<T>> executor_for(const Schedule& schedule) {
    auto executor =
        wide_ ? wide_executor<T>(schedule, lines_, target_) : narrow_executor<T>(schedule, lines_, target_, threads_);
    work_size_ = std::max(work_size_, executor->work_size());
    return executor;
  }

  /// Call after the last executor is made.
  void allocate() {
    work_ = Scratch<T>(work_size_, wide_ ? static_cast<int>(std::clamp<Index>(tiles_, 1, threads_)) : 1);
  }

  /// Calls body(tile, work array, thread) for each of so many tiles, which are no more than the rank's own.
  template <class Body>
  void for_each_tile(Index tiles, const Body& body) const {
    parallel_for(tiles, wide_ ? threads_ : 1, [&](Index tile, int thread) { body(tile, work_.of(thread), thread); });
  }

  [[nodiscard]] int threads_in_tile() const { return wide_ ? 1 : threads_; }
  [[nodiscard]] Index bytes() const { return work_.bytes(); }

 private:
  SimdTarget target_;
  TileLines lines_;
  bool wide_;
  int threads_;
  Index tiles_;
  Index work_size_ = 0;
  Scratch<T> work_;
};

}  // namespace poisson3d::detail
