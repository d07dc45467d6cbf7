#pragma once

#include <atomic>
#include <vector>

#include "support/threads.hpp"

namespace poisson3d::detail {

/// Shares out items that go through the same stages, where each stage of an item needs that stage of the item before.
/// Threads take the items in turn and follow each other closely, so every stage meets the items in one thread's order.
///
///   thread 0    item 0: a b c d    item 2: a b c d
///   thread 1      item 1: a b c d    item 3: a b c d
class Wavefront {
 public:
  /// One thread's work on one item.
  class Turn {
   public:
    Turn(Wavefront& front, Index number, int own, int team)
        : item(number), next(number + team), thread(own), front_(front), team_(team) {}

    /// Returns once the item before has finished so many stages.
    void wait_for(Index stages) const {
      if (team_ > 1 && item > 0) front_.wait((thread + team_ - 1) % team_, mark(item - 1, stages));
    }
    void finish(Index stages) const {
      front_.progress_[thread].mark.store(mark(item, stages), std::memory_order_release);
    }

    Index item;
    /// This thread's next item, which may be past the last.
    Index next;
    int thread;

   private:
    static Index mark(Index number, Index stages) { return (number << 32) + stages; }

    Wavefront& front_;
    int team_;
  };

  explicit Wavefront(int threads) : progress_(threads) {}

  /// Calls work(Turn) for each item. It must finish every stage that the next item waits for, and must not throw.
  template <class Work>
  void run(Index items, const Work& work) {
    for (Progress& progress : progress_) progress.mark = 0;
    in_team(static_cast<int>(progress_.size()), Denormals::flushed, [&](int thread, int team) {
      for (Index item = thread; item < items; item += team) work(Turn(*this, item, thread, team));
    });
  }

 private:
  struct alignas(64) Progress {
    std::atomic<Index> mark = 0;
  };

  void wait(int thread, Index mark) const;

  std::vector<Progress> progress_;
};

}  // namespace poisson3d::detail
