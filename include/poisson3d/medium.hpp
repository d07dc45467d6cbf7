#pragma once

// What fills a grid: a varying coefficient and solids, and the air above terrain. The views here cover this rank's box
// with no halo, and are copied by the call that takes them. A view that is left empty is not used.

#include <array>

#include "poisson3d/view.hpp"

namespace poisson3d {

/// One view an axis, of values on the faces across that axis. View n has the box's extents, but one more along axis n:
/// element i lies between points i - 1 and i, so the first and the last lie on the box's own faces.
template <class T>
using FaceViews = std::array<View<T>, 3>;

/// The condition between a solid point and a fluid one.
enum class Walls {
  no_flux,       ///< Nothing passes. f is not read at solid points, and u is 0 there.
  given_values,  ///< u is given at the solid points, and the right side holds it there in place of f.
};

/// The coefficient of div(k grad u) on each face is the product of all that is given here, and 1 if nothing is.
/// Later releases add members at the end, so set these by name.
template <class T>
struct Medium {
  /// Positive, at the points. On a face it is the harmonic mean of the two sides. Not read in solids with no flux.
  View<const T> k{};
  /// In place of `k`: 0 or more, on the faces. A face's value comes from the rank that owns the point above it, so a
  /// view's last layer is read only at an upper end of the grid that is not periodic.
  FaceViews<const T> face_k{};
  /// The fraction of each face that is open, from 0 to 1, for cut cells and thin walls. It is read as `face_k` is.
  /// A point whose faces all have a coefficient of 0 is solid.
  FaceViews<const T> open{};
  /// At the points: solid where it is not 0.
  View<const T> solid{};
  /// With extent 1 along the last axis: a point is solid if its altitude is below this. It counts from the origin of
  /// that axis's coordinates, and not from the ground. Where there is no solid give 0, or the axis's first edge if that
  /// is lower. A roof under the ground is refused.
  View<const T> solid_height{};
  /// The condition at the solids.
  Walls walls = Walls::no_flux;
};

/// Levels that follow the ground. The problem is Cartesian, on cells, with two or three axes. Its last axis is the
/// vertical, and gives the levels over flat ground, from z0 to the lid H. Each rank's box must hold whole columns.
/// Give `height` or `face_heights`, or nothing for flat ground. Later releases add members at the end, so set these by
/// name.
template <class T>
struct Terrain {
  /// Of the ground above z0, with extent 1 along the last axis. Level z lies at the altitude
  /// z + height (H - z) / (H - z0).
  View<const T> height{};
  /// The altitudes of each column's cell faces from the ground to the lid, so with one more element along the last
  /// axis than the box has.
  View<const T> face_heights{};
  /// Positive, at the cells. Without it, the last axis's density profile, if any, is interpolated to each cell's
  /// altitude.
  View<const T> density{};
};

}  // namespace poisson3d
