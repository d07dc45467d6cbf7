#pragma once

#include <omp.h>

#include <span>

#include "support/boxes.hpp"
#include "support/buffer.hpp"

namespace poisson3d::app {

/// An array of zeros whose first axis is contiguous.
template <class T>
class Field {
 public:
  Field() = default;
  /// It has memory even with no points, since the library takes a null view for an absent field.
  explicit Field(const Indices& extents)
      : extents_(extents), buffer_(std::max<Index>(1, Box{{}, extents}.count()), omp_get_max_threads()) {}

  [[nodiscard]] View<T> view() { return packed_view(buffer_.data(), extents_); }
  [[nodiscard]] View<const T> view() const { return packed_view<const T>(buffer_.data(), extents_); }
  [[nodiscard]] std::span<T> values() { return {buffer_.data(), static_cast<std::size_t>(view().count())}; }

 private:
  Indices extents_{0, 0, 0};
  detail::Buffer<T> buffer_;
};

/// Calls visit({i, j, k}) for each index below `extents`, with i varying fastest.
template <class Visit>
void for_each_index(const Indices& extents, const Visit& visit) {
  detail::for_each_point({{0, 0, 0}, extents}, visit);
}

}  // namespace poisson3d::app
