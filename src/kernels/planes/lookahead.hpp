#pragma once

#include <array>
#include <cstdint>

#include "support/entry.hpp"
#include "support/fetch.hpp"

namespace poisson3d::detail {

/// Memory that will be wanted soon. The kernels of a plane fetch a little of it at each step of their own work, which
/// hides the memory's delay behind arithmetic.
class Lookahead {
 public:
  /// Up to three ranges are fetched in turn.
  void add(const void* start, Index bytes) {
    const auto first = reinterpret_cast<std::uintptr_t>(start);
    later_[count_++] = {first, first + bytes};
    bytes_ += bytes;
  }
  /// Starts to fetch them, at a pace for kernels that will read so many values in all.
  void spread_over(Index values) {
    pace_ = ceil_div(bytes_ * (unit + unit / 16), values);  // A little fast, since each step rounds down.
    take_next();
  }

  /// For a kernel that has read so many.
  [[gnu::always_inline]] void step(Index values) {
    if (pace_ == 0) return;
    const std::uintptr_t stop = current_.next + pace_ * values / unit;
    for (std::uintptr_t line = current_.next | (entry_bytes - 1); line < stop; line += entry_bytes) {
      fetch(reinterpret_cast<const void*>(line));  // NOLINT(performance-no-int-to-ptr)
    }
    current_.next = stop;
    if (stop >= current_.end) take_next();
  }

 private:
  static constexpr Index unit = 64;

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
  /// The bytes to fetch for each `unit` of values that a kernel reads.
  std::uintptr_t pace_ = 0;
  std::array<Range, 3> later_{};
  int count_ = 0;
  int taken_ = 0;
  Index bytes_ = 0;
};

}  // namespace poisson3d::detail
