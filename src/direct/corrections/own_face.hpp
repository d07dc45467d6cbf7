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
        points(touches(domain.box, domain.equations.extents, axis, side)
                   ? layer(domain.box, axis, side == 0 ? 0 : domain.equations.extents[axis] - 1)
                   : Box{}),
        values_(points.count()) {}

  /// Its pointer is null if the rank does not touch the face.
  [[nodiscard]] View<T> view() const {
    return points.empty() ? View<T>{} : packed_view(values_.data(), points.extents());
  }
  /// At a point of the grid among `points`.
  [[nodiscard]] T& operator[](const Indices& at) const {
    return values_.data()[at[0] - points.begin[0] +
                          points.extent(0) * (at[1] - points.begin[1] + points.extent(1) * (at[2] - points.begin[2]))];
  }

  int axis;
  int side;
  /// The rank's stored points next to the face.
  Box points;

 private:
  Buffer<T> values_;
};

}  // namespace poisson3d::detail
