#pragma once

#include <cstddef>
#include <cstdlib>
#include <memory>

#include "poisson3d/box.hpp"

namespace poisson3d::detail {

/// Memory aligned to an entry, on huge pages if it is large. Throws ErrorCode::out_of_memory. Release with std::free.
void* allocate_aligned(Index bytes);

/// Throws ErrorCode::out_of_memory if this is more than `memory_limit`, which malloc does not always say.
void require_memory(double bytes);

/// Writes zeros from `threads` threads, so that each page starts out near the core that will use it.
void touch_pages(void* memory, Index bytes, int threads);

/// An aligned array of zeros.
template <class T>
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(Index count, int threads = 1)
      : bytes_(count * static_cast<Index>(sizeof(T))), memory_(static_cast<T*>(allocate_aligned(bytes_))) {
    touch_pages(memory_.get(), bytes_, threads);
  }

  [[nodiscard]] T* data() const { return memory_.get(); }
  [[nodiscard]] Index bytes() const { return bytes_; }

 private:
  struct Free {
    void operator()(T* memory) const { std::free(memory); }
  };
  Index bytes_ = 0;
  std::unique_ptr<T, Free> memory_;
};

/// An equal, aligned share of one array for each thread.
template <class T>
class Scratch {
 public:
  Scratch() = default;
  Scratch(Index count, int threads) : stride_((count / 64 + 2) * 64), buffer_(stride_ * threads, threads) {}

  [[nodiscard]] T* of(int thread) const { return buffer_.data() + thread * stride_; }
  [[nodiscard]] Index bytes() const { return buffer_.bytes(); }

 private:
  Index stride_ = 0;
  Buffer<T> buffer_;
};

}  // namespace poisson3d::detail
