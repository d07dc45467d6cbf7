#pragma once

#include <array>
#include <cstdint>

#include "support/entry.hpp"

namespace poisson3d::detail {

/// Memory that will be wanted soon. The kernels of a plane fetch a little of it at each step of their own work, which
/// hides the memory's delay behind arithmetic.
class Lookahead {
 public:
  /// Up to three ranges are fetched in turn.
  void add(const void* start, Index bytes) {
    const auto first = reinterpret_cast<std::uintptr_t>(start);
    later_[count_++] = {first, first + bytes};
    lines_ += bytes / entry_bytes;
  }
  /// Starts to fetch them, at a pace for kernels that will read so many entries in all.
  void spread_over(Index entries) {
    pace_ = ceil_div(lines_ * entry_bytes, entries);
    take_next();
  }

  /// For a kernel that has read so many.
  [[gnu::always_inline]] void step(Index entries) {
    if (pace_ == 0) return;
    const std::uintptr_t stop = current_.next + pace_ * entries;
    for (std::uintptr_t line = current_.next | (entry_bytes - 1); line < stop; line += entry_bytes) {
      __builtin_prefetch(reinterpret_cast<const void*>(line), 0, 2);  // NOLINT(performance-no-int-to-ptr)
      asm volatile("");                                               // GCC would drop a loop of nothing but these.
    }
    current_.next = stop;
    if (stop >= current_.end) take_next();
  }

 private:
  /// Integers, since they may lie outside any array.
  struct Range {
    std::uintptr_t next;
    std::uintptr_t end;
  };

  [[gnu::always_inline]] void take_next() {
    if (taken_ == count_) {
      pace_ = 0;
    } else {
      current_ = later_[taken_++];
    }
  }

  Range current_{};
  /// The bytes to fetch for each entry that a kernel reads.
  std::uintptr_t pace_ = 0;
  std::array<Range, 3> later_{};
  int count_ = 0;
  int taken_ = 0;
  Index lines_ = 0;
};

/// Batches of entries that lie `gap` values apart.
template <class T>
struct Batches {
  T* data;
  Index count;
  Index gap;

  [[nodiscard]] T* operator[](Index n) const { return data + n * gap; }
};

}  // namespace poisson3d::detail
