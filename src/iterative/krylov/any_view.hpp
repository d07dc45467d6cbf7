#pragma once

#include <array>

#include "domain/view_checks.hpp"
#include "iterative/krylov/runs.hpp"

namespace poisson3d::detail {

/// A caller's array of either precision, to be read in double.
class AnyView {
 public:
  AnyView() = default;
  explicit AnyView(View<const double> view) : wide_(view) {}
  explicit AnyView(View<const float> view) : narrow_(view), is_narrow_(true) {}

  [[nodiscard]] bool given() const { return wide_.data != nullptr || narrow_.data != nullptr; }
  double operator[](const Indices& at) const { return is_narrow_ ? narrow_[at] : wide_[at]; }
  /// Of a face: its value on the line along `axis` through a point, or 0 if it is not given.
  [[nodiscard]] double on_line(const Indices& at, int axis) const {
    return given() ? (*this)[moved(at, axis, -at[axis])] : 0;
  }

  [[nodiscard]] Indices extents() const { return is_narrow_ ? narrow_.extents : wide_.extents; }

  void check(const Indices& extents, const char* what) const {
    is_narrow_ ? check_view(narrow_, extents, what) : check_view(wide_, extents, what);
  }
  void read(const Runs& points, Vector& to) const { is_narrow_ ? points.read(narrow_, to) : points.read(wide_, to); }

 private:
  View<const double> wide_;
  View<const float> narrow_;
  bool is_narrow_ = false;
};

template <class T>
std::array<AnyView, 3> any_views(const std::array<View<const T>, 3>& views) {
  return {AnyView(views[0]), AnyView(views[1]), AnyView(views[2])};
}

/// BoundaryData, by side and axis.
using AnyFaces = std::array<std::array<AnyView, 3>, 2>;

}  // namespace poisson3d::detail
