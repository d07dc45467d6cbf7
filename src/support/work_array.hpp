#pragma once

#include <atomic>

#include "support/buffer.hpp"

namespace poisson3d::detail {

/// A work array, which starts as zeros.
template <class T>
class WorkArray {
 public:
  WorkArray() = default;
  WorkArray(Index size, int threads) : size_(size), skew_(next_skew()), buffer_(size + skew_, threads) {}

  [[nodiscard]] T* data() { return buffer_.data() + skew_; }
  [[nodiscard]] const T* data() const { return buffer_.data() + skew_; }
  T& operator[](Index n) { return data()[n]; }
  const T& operator[](Index n) const { return data()[n]; }

  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] Index bytes() const { return buffer_.bytes(); }
  void clear(int threads) { touch_pages(buffer_.data(), bytes(), threads); }

 private:
  /// Large buffers all start on a huge page, so equal offsets in them would compete for the same sets of the cache.
  static Index next_skew() {
    static std::atomic<unsigned> made = 0;
    return Index{made++ % 12} * 320 / Index{sizeof(T)};
  }

  Index size_ = 0;
  Index skew_ = 0;
  Buffer<T> buffer_;
};

}  // namespace poisson3d::detail
