#pragma once

#include <omp.h>

#include <span>

#include "parallel/ranks.hpp"
#include "support/boxes.hpp"
#include "support/buffer.hpp"

namespace poisson3d::labelled {

/// The axes from the fastest to the slowest.
using Order = std::array<int, 3>;

/// An array of zeros.
template <class T>
class Field {
 public:
  Field() = default;
  /// It has memory even with no points, since the library takes a null view for an absent field.
  explicit Field(const Indices& extents, const Order& order = {0, 1, 2})
      : extents_(extents),
        order_(order),
        buffer_(std::max<Index>(1, Box{{}, extents}.count()), omp_get_max_threads()) {}

  [[nodiscard]] View<T> view() { return packed_view(buffer_.data(), extents_, order_); }
  [[nodiscard]] View<const T> view() const { return packed_view<const T>(buffer_.data(), extents_, order_); }
  [[nodiscard]] std::span<T> values() { return {buffer_.data(), static_cast<std::size_t>(view().count())}; }

 private:
  Indices extents_{0, 0, 0};
  Order order_{0, 1, 2};
  detail::Buffer<T> buffer_;
};

/// Calls visit({i, j, k}) for each index below `extents`, with i varying fastest.
template <class Visit>
void for_each_index(const Indices& extents, const Visit& visit) {
  detail::for_each_point({{0, 0, 0}, extents}, visit);
}

using detail::fastest_axis;

/// Calls visit(the first index) for each line along an axis.
template <class Visit>
void for_each_line(const Indices& extents, int along, const Visit& visit) {
  if (extents.at(along) > 0) detail::for_each_point(detail::layer({{0, 0, 0}, extents}, along, 0), visit);
}

/// Collective. The whole field on every rank, from the part of each. Only for fields of two dimensions, which are
/// small.
template <class T>
Field<double> gathered(const detail::Ranks& ranks, const Indices& extents, const Box& box, View<T> part) {
  Field<double> whole;
  ranks.together([&] { whole = Field<double>(extents); });
  if (!box.empty()) detail::copy_view(part, whole.view().slice(box));
  ranks.sum(whole.values());
  return whole;
}

}  // namespace poisson3d::labelled
