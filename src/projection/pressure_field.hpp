#pragma once

#include "iterative/krylov/vector.hpp"
#include "projection/wind.hpp"

namespace poisson3d::detail {

/// A projection's own field, in the precision P, with room for ghosts. It holds f, so that the caller's p stays as it
/// was until a solve has succeeded. Then, for a wind of less precision, it holds p: rounded to single precision and
/// differenced over thin levels, p would put back more divergence than it takes away.
template <class P>
class PressureField {
 public:
  /// Local.
  explicit PressureField(const Subdomain& domain)
      : extents_(domain.box.extents()), padded_(extents_), threads_(domain.options.threads) {
    for (int axis = 0; axis < domain.problem.dimensions(); ++axis) padded_[axis] += 2;
    require_memory(static_cast<double>(Box{{}, padded_}.count()) * sizeof(P));
    values_ = WorkArray<P>(Box{{}, padded_}.count(), threads_);
    lay_out({0, 1, 2});
  }

  /// With the axes in this order, from the fastest. Its values are then undefined.
  void lay_out(const std::array<int, 3>& order) {
    view_ = packed_view(values_.data(), padded_, order);
    for (int axis = 0; axis < 3; ++axis) view_.data += padded_[axis] > extents_[axis] ? view_.strides[axis] : 0;
    view_.extents = extents_;
  }

  [[nodiscard]] View<P> view() const { return view_; }

  /// The caller's p in the precision P. Where p is the rounding of what the field holds, as after a projection, it gets
  /// its lost digits back.
  template <class T>
  [[nodiscard]] View<const P> widened(View<const T> p) {
    if constexpr (std::is_same_v<T, P>) {
      return p;
    } else {
      LineLoop({{}, extents_}, memory_order(view_), threads_).each_point([&](const Indices& at) {
        if (static_cast<T>(view_[at]) != p[at]) view_[at] = p[at];
      });
      return view_;
    }
  }

  [[nodiscard]] Index bytes() const { return values_.bytes(); }

 private:
  Indices extents_;
  Indices padded_;
  int threads_;
  WorkArray<P> values_;
  View<P> view_;
};

}  // namespace poisson3d::detail
