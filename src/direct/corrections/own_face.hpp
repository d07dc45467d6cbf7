#pragma once

#include "domain/subdomain.hpp"
#include "support/buffer.hpp"

namespace poisson3d::detail {

/// The g of one face of the rank's box, which the solver itself sets.
template <class T>
class OwnFace {
 public:
  OwnFace(const Subdomain& domain, int face_axis, int face_side)
      : axis(face_axis),
        side(face_side),
        points(touches(domain.box, domain.equations.extents, axis, side) ? end_layer(domain, axis, side) : Box{}),
        unknowns(points.intersection(domain.unknowns)),
        values_(points.count()) {}

  /// Its pointer is null if the rank does not touch the face.
  [[nodiscard]] View<T> view() const {
    return points.empty() ? View<T>{} : packed_view(values_.data(), points.extents());
  }
  /// At one of `points`.
  [[nodiscard]] T& operator[](const Indices& at) const {
    return values_.data()[at[0] - points.begin[0] +
                          points.extent(0) * (at[1] - points.begin[1] + points.extent(1) * (at[2] - points.begin[2]))];
  }

  int axis;
  int side;
  /// The stored points next to the face, and the unknowns among them, counted from the box's first point.
  Box points;
  Box unknowns;

 private:
  Buffer<T> values_;
};

}  // namespace poisson3d::detail
