#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "operator/rows.hpp"

namespace poisson3d::detail {

/// The equations of one SharedPoint: one for each unknown of the axis that it is not shared across, if there is one.
/// Each is the mean of its copies' rows, wherever those are owned.
class SharedRows {
 public:
  /// Takes the point's copies out of `remaining`, a box of the grid's unknowns.
  SharedRows(const Subdomain& domain, const SharedPoint& point, Box& remaining) : domain_(domain), point_(point) {
    const Index index = point.side == 0 ? remaining.begin[point.axis]++ : --remaining.end[point.axis];
    copies_ = layer(remaining, point.axis, index);
    for (int axis = 0; axis < 3; ++axis) {
      if (axis != point.axis && !point.across[axis]) along_ = axis;
    }
    sums_.resize(terms * (along_ < 0 ? 1 : domain.equations.axes[along_].size()));
  }

  /// This rank's copies, counted from its first point.
  [[nodiscard]] Box copies() const { return domain_.local(copies_); }

  /// Collective. `rhs` may be left empty.
  template <class T>
  void evaluate(const Rows<T>& rows, const BoundaryData<T>& faces, View<const T> rhs) {
    std::ranges::fill(sums_, 0);
    for_each_point(copies(), [&](const Indices& at) {
      const Row row = rows(at, point_.across);
      const double f = rhs.data == nullptr ? 0 : rhs[at];
      add(at, share(at), {row.value, row.norm, row.data + std::abs(f), f});
    });
    for (int axis = 0; axis < 3; ++axis) {
      for (int side = 0; side < 2; ++side) add_flux(axis, side, faces.face(axis, side));
    }
    domain_.ranks.sum(sums_);
  }

  /// The equation of a copy. Its `data` includes |f|.
  [[nodiscard]] Row row(const Indices& at) const {
    const Index first = first_sum(at);
    return {sums_[first], sums_[first + 1], sums_[first + 2]};
  }
  [[nodiscard]] double rhs(const Indices& at) const { return sums_[first_sum(at) + 3]; }

 private:
  static constexpr Index terms = 4;

  [[nodiscard]] Index first_sum(const Indices& at) const {
    return along_ < 0 ? 0 : terms * domain_.row(along_, at[along_]);
  }

  [[nodiscard]] double share(const Indices& at) const {
    double product = 1;
    for (int axis = 0; axis < 3; ++axis) {
      if (point_.across[axis]) product *= domain_.equations.axes[axis].volume[domain_.row(axis, at[axis])];
    }
    return product;
  }

  void add(const Indices& at, double weight, const std::array<double, terms>& values) {
    for (Index n = 0; n < terms; ++n) sums_[first_sum(at) + n] += weight * values[n];
  }

  template <class T>
  void add_flux(int axis, int side, const View<const T>& face) {
    const std::vector<double>& flux = point_.flux[axis][side];
    if (flux.empty() || face.data == nullptr) return;
    const int other = 3 - axis - point_.axis;
    const Index inwards = point_.side == 0 ? 1 : -1;
    const Box beside = layer(copies_, point_.axis, copies_.begin[point_.axis] + inwards);
    const Box edge = layer(beside, axis, side == 0 ? 0 : domain_.equations.extents[axis] - 1);
    for_each_point(domain_.local(edge), [&](const Indices& at) {
      const Indices copy = moved(at, point_.axis, -inwards);
      const double term = flux[domain_.row(other, at[other])] * on_face(face, at, axis);
      add(copy, 1 / domain_.row_scale(copy), {term, 0, std::abs(term), 0});
    });
  }

  const Subdomain& domain_;
  const SharedPoint& point_;
  Box copies_;
  int along_ = -1;
  std::vector<double> sums_;
};

}  // namespace poisson3d::detail
