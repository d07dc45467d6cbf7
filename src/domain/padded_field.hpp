#pragma once

#include <array>
#include <utility>

#include "domain/subdomain.hpp"
#include "support/work_array.hpp"

namespace poisson3d::detail {

/// Where a work array holds the points of the rank's box, and the ghosts round it. Points are counted from the box's
/// first, and one offset finds a point in all arrays of a shape.
class PaddedShape {
 public:
  /// `held` must include the box. The order of the axes is the one that the caller's arrays are expected to have.
  PaddedShape(const Subdomain& domain, const Box& held)
      : held_(held),
        extents_(domain.box.extents()),
        dimensions_(domain.problem.dimensions()),
        threads_(domain.options.threads) {
    std::array order{0, 1, 2};
    if (domain.options.contiguous_axis < dimensions_) std::swap(order[0], order.at(domain.options.contiguous_axis));
    lay_out(order);
  }
  /// With one layer of ghosts.
  explicit PaddedShape(const Subdomain& domain)
      : PaddedShape(domain, grown(own_box(domain), domain.problem.dimensions(), 1)) {}

  /// Puts the axes in this order, from the fastest-varying. Each line's first point in the box lies at a multiple of
  /// `alignment`. With 1 there are no gaps, and the size stays the same.
  void lay_out(const std::array<int, 3>& order, Index alignment = 1) {
    order_ = order;
    origin_ = 0;
    size_ = 1;
    for (const int axis : order) {
      if (axis >= dimensions_) continue;
      strides_[axis] = size_;
      origin_ -= held_.begin[axis] * size_;
      size_ *= axis == order[0] ? alignment * ceil_div(held_.extent(axis), alignment) : held_.extent(axis);
    }
    if (alignment == 1) return;
    origin_ = alignment * ceil_div(origin_, alignment);
    size_ += alignment;
  }

  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] const std::array<int, 3>& order() const { return order_; }
  /// 0 along an axis that the problem lacks.
  [[nodiscard]] Index stride(int axis) const { return strides_[axis]; }
  [[nodiscard]] Index offset(const Indices& at) const {
    return origin_ + at[0] * strides_[0] + at[1] * strides_[1] + at[2] * strides_[2];
  }

  template <class T = double>
  [[nodiscard]] WorkArray<T> allocate() const {
    return {size_, threads_};
  }
  /// Of the rank's box.
  template <class T>
  [[nodiscard]] View<T> view(WorkArray<T>& array) const {
    return {array.data() + origin_, extents_, strides_};
  }

 private:
  Box held_;
  Indices extents_;
  int dimensions_;
  int threads_;
  std::array<int, 3> order_{};
  Indices strides_{};
  Index origin_ = 0;
  Index size_ = 1;
};

/// A shape with one array.
template <class T>
class PaddedField : public PaddedShape {
 public:
  /// Local.
  explicit PaddedField(const PaddedShape& shape) : PaddedShape(shape) {
    require_memory(static_cast<double>(size()) * sizeof(T));
    values_ = allocate<T>();
  }
  explicit PaddedField(const Subdomain& domain) : PaddedField(PaddedShape(domain)) {}

  [[nodiscard]] View<T> view() const { return PaddedShape::view(values_); }
  [[nodiscard]] Index bytes() const { return values_.bytes(); }

 private:
  /// As in a View, constness does not reach the values.
  mutable WorkArray<T> values_;
};

}  // namespace poisson3d::detail
