#pragma once

#include <atomic>
#include <utility>

#include "support/buffer.hpp"
#include "support/entry.hpp"

namespace poisson3d::detail {

/// A work array, which starts as zeros. A loop may read up to an entry past its end.
template <class T>
class WorkArray {
 public:
  WorkArray() = default;
  WorkArray(Index size, int threads) : WorkArray(size, next_skew(), threads) {}
  WorkArray(WorkArray&& other) noexcept { *this = std::move(other); }
  WorkArray& operator=(WorkArray&& other) noexcept {
    buffer_ = std::exchange(other.buffer_, {});
    data_ = std::exchange(other.data_, nullptr);
    size_ = std::exchange(other.size_, 0);
    return *this;
  }
  WorkArray(const WorkArray&) = delete;
  WorkArray& operator=(const WorkArray&) = delete;
  ~WorkArray() = default;

  /// An array of as many floats in the first or the second half of this one's memory, which it does not own. The two
  /// arrays' values are not defined until one is cleared.
  [[nodiscard]] WorkArray<float> half(int which) {
    static_assert(sizeof(T) == 2 * sizeof(float));
    WorkArray<float> borrowed;
    borrowed.data_ = reinterpret_cast<float*>(data_) + which * size_;
    borrowed.size_ = size_;
    return borrowed;
  }

  [[nodiscard]] T* data() { return data_; }
  [[nodiscard]] const T* data() const { return data_; }
  T& operator[](Index n) { return data_[n]; }
  const T& operator[](Index n) const { return data_[n]; }

  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] Index bytes() const { return buffer_.bytes(); }
  void clear(int threads) { touch_pages(buffer_.data(), bytes(), threads); }

 private:
  template <class>
  friend class WorkArray;

  WorkArray(Index size, Index skew, int threads)
      : buffer_(size + skew + entry_width<T>, threads), data_(buffer_.data() + skew), size_(size) {}

  /// Large buffers all start on a huge page, so equal offsets in them would compete for the same sets of the cache.
  static Index next_skew() {
    static std::atomic<unsigned> made = 0;
    return Index{made++ % 12} * 320 / Index{sizeof(T)};
  }

  Buffer<T> buffer_;
  T* data_ = nullptr;
  Index size_ = 0;
};

}  // namespace poisson3d::detail
