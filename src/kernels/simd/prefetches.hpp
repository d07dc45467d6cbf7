#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "support/entry.hpp"

namespace poisson3d::detail {

/// Whether a field and its work array of so many bytes fit a core's share of the caches, where fetching ahead only
/// costs time. The other ranks of a node take theirs.
constexpr bool fits_caches(Index bytes, Index ranks) { return bytes * ranks <= Index{3} << 20; }

/// Cache lines that will be wanted soon. Kernels fetch a few at each step of their own work, which hides the memory's
/// delay behind arithmetic. A processor's own prefetcher runs only a little ahead of the loop that reads.
struct Prefetches {
  /// They come in groups of so many, `stride` bytes apart.
  static constexpr Index group = 4;

  /// An integer, since it may lie outside any array.
  std::uintptr_t base = 0;
  Index stride = 0;
  /// The groups not yet fetched, in bytes from `base`.
  const Index* next = nullptr;
  const Index* end = nullptr;
  /// How many groups to fetch for every `rate_entries` entries of work.
  Index rate = 0;
  static constexpr Index rate_entries = 256;
};

/// Takes Prefetches at the pace of a kernel's loop.
class Fetcher {
 public:
  /// Each step stands for so many entries of work.
  [[gnu::always_inline]] Fetcher(Prefetches& list, Index entries)
      : list_(list), credit_(Prefetches::rate_entries - 1), pace_(list.next == list.end ? 0 : list.rate * entries) {}

  [[gnu::always_inline]] void step() {
    for (credit_ += pace_; credit_ >= Prefetches::rate_entries; credit_ -= Prefetches::rate_entries) {
      if (list_.next == list_.end) {
        credit_ = pace_ = 0;
        return;
      }
      // Into the second-level cache, since the first is in use.
      const std::uintptr_t first = list_.base + *list_.next++;
      for (Index n = 0; n < Prefetches::group; ++n) {
        // NOLINTNEXTLINE(performance-no-int-to-ptr)
        __builtin_prefetch(reinterpret_cast<const void*>(first + n * list_.stride), 0, 2);
      }
    }
  }

 private:
  Prefetches& list_;
  Index credit_;
  Index pace_;
};

/// The cache lines of a pattern that recurs at many addresses.
class PrefetchPattern {
 public:
  /// With room for so many groups. With none, it ignores what is added.
  explicit PrefetchPattern(Index most = 0) : offsets_(most) {}

  /// Starts afresh. The fetches are to be spread over so many entries of work, and lie `stride` bytes apart in runs.
  void clear(Index work_entries, Index stride = entry_bytes) {
    count_ = 0;
    work_entries_ = std::max<Index>(1, work_entries);
    stride_ = stride;
  }
  /// Adds a run of at least `count` cache lines.
  void add(Index offset, Index count) {
    if (offsets_.empty()) return;
    for (Index n = 0; n < count; n += Prefetches::group) offsets_[count_++] = offset + n * stride_;
    rate_ = ceil_div(Prefetches::rate_entries * count_, work_entries_);
  }

  [[nodiscard]] Prefetches at(const void* start, Index skipped_bytes = 0) const {
    return {reinterpret_cast<std::uintptr_t>(start) + skipped_bytes, stride_, offsets_.data(), offsets_.data() + count_,
            rate_};
  }

 private:
  std::vector<Index> offsets_;
  Index count_ = 0;
  Index work_entries_ = 1;
  Index stride_ = entry_bytes;
  Index rate_ = 0;
};

}  // namespace poisson3d::detail
