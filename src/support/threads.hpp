#pragma once

#include <omp.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdint>

#include "poisson3d/box.hpp"
#include "support/floating_point.hpp"
#include "support/teams.hpp"

// This folder holds what the others build on: threads (here), their floating-point mode, memory, errors and clocks.
namespace poisson3d::detail {

/// Of `threads`, those that are worth waking for work on so many points. A plain pass over them is the unit of
/// `meetings`: the more often threads must wait for each other, the more points they need.
inline int threads_for(Index points, int threads, Index meetings = 1) { return points < 4096 * meetings ? 1 : threads; }

/// Calls work(thread, threads in the team) on each thread of a team, which may be smaller than `threads`.
/// They work in the kernels' floating-point mode, and are left in the host's. Every parallel region starts here.
template <class Work>
void in_team(int threads, Denormals denormals, const Work& work) {
  if (threads <= 1) {
    const KernelFloatingPoint mode(denormals);
    return work(0, 1);
  }
  const HostFloatingPoint inherited;
#pragma omp parallel num_threads(startable_threads(threads))
  {
    const KernelFloatingPoint mode(denormals);
    work(omp_get_thread_num(), omp_get_num_threads());
  }
}

/// Calls work(first item, end, thread) once on each thread of a team, with equal shares. They treat denormals as this
/// thread does.
template <class Work>
void in_shares(Index items, int threads, const Work& work) {
  if (items == 0) return;
  in_team(threads, KernelFloatingPoint::denormals(),
          [&](int thread, int team) { work(items * thread / team, items * (thread + 1) / team, thread); });
}

/// Items in runs, one for each thread. A thread takes its own run a piece at a time, which keeps it on its own memory,
/// and then helps with the others, so that one slow core does not hold up the rest.
class SharedRuns {
 public:
  SharedRuns(Index items, int threads)
      : items_(items),
        threads_(threads),
        runs_(std::min(threads, most_runs)),
        pieces_(std::min<Index>(items / runs_, most_pieces) * threads / runs_) {}

  /// Calls work(first item, end) until nothing is left.
  template <class Work>
  void take(int thread, const Work& work) {
    const auto start = [&](Index piece) { return items_ * piece / (runs_ * pieces_); };
    for (int offset = 0; offset < runs_; ++offset) {
      const int run = (thread * runs_ / threads_ + offset) % runs_;
      std::atomic<Index>& taken = counters_[run].taken;
      for (Index piece = 0; taken < pieces_ && (piece = taken++) < pieces_;) {
        work(start(run * pieces_ + piece), start(run * pieces_ + piece + 1));
      }
    }
  }

 private:
  static constexpr int most_runs = 32;
  static constexpr Index most_pieces = 32;
  struct alignas(64) Counter {
    std::atomic<Index> taken = 0;
  };

  Index items_;
  int threads_;
  int runs_;
  /// In each run.
  Index pieces_;
  std::array<Counter, most_runs> counters_;
};

/// Calls body(item, thread) for each item, with thread < min(threads, items).
/// The body must not throw, and its results must not depend on `thread`.
template <class Body>
void parallel_for(Index items, int threads, const Body& body) {
  const auto run = [&](Index first, Index end, int thread) {
    for (Index item = first; item < end; ++item) body(item, thread);
  };
  const auto order_streaming_stores = [] { std::atomic_thread_fence(std::memory_order_seq_cst); };
  const auto workers = static_cast<int>(std::min<Index>(threads, items));
  if (workers <= 1) {
    const KernelFloatingPoint mode;
    run(0, items, 0);
    return order_streaming_stores();
  }

  SharedRuns runs(items, workers);
  // A team of one size throughout lets the OpenMP runtime keep its threads and their memory.
  in_team(threads, Denormals::flushed, [&](int thread, int /*team*/) {
    if (thread >= workers) return;
    runs.take(thread, [&](Index first, Index end) { run(first, end, thread); });
    order_streaming_stores();
  });
}

}  // namespace poisson3d::detail
