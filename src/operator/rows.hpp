#pragma once

#include <array>
#include <cmath>

#include "domain/halo.hpp"
#include "domain/subdomain.hpp"

namespace poisson3d::detail {

/// The left side of one difference equation, in the units of f.
struct Row {
  double value = 0;
  /// The sum of the magnitudes of its entries.
  double norm = 0;
  /// The magnitude of its boundary terms.
  double data = 0;
};

/// A face's value on the line along `axis` through a point, or 0 if the face is not given.
template <class Value>
double on_face(const View<Value>& face, Indices at, int axis) {
  at[axis] = 0;
  return face.data == nullptr ? 0 : face[at];
}

/// What a rank gives its neighbours' halos: u, or g if it owns nothing but a layer of Dirichlet nodes.
template <class T>
View<const T> halo_source(const Subdomain& domain, View<const T> u, const BoundaryData<T>& faces) {
  static constexpr T zero = 0;
  for (int axis = 0; axis < 3; ++axis) {
    if (domain.box.empty() || domain.unknowns.extent(axis) > 0) continue;
    const View<const T>& face = faces.face(axis, domain.box.begin[axis] == 0 ? 0 : 1);
    return face.data != nullptr && u.extents[axis] == 1 ? face : View<const T>{&zero, u.extents, {0, 0, 0}};
  }
  return u;
}

/// Evaluates the rows of a Discretisation for one field, once its halo_source has been exchanged.
template <class T>
class Rows {
 public:
  Rows(const Subdomain& domain, const NeighbourLayers& neighbours, View<const T> u, const BoundaryData<T>& faces)
      : domain_(domain), equations_(domain.equations), neighbours_(neighbours), u_(u), faces_(faces) {}

  /// `at` is an unknown, counted from the box's first point. The operators of the `dropped` axes are left out.
  [[nodiscard]] Row operator()(const Indices& at, const std::array<bool, 3>& dropped = {}) const {
    const double centre = u_[at];
    double diagonal = equations_.shift;
    Row row{-equations_.shift * centre, 0, 0};
    for (int axis = 0; axis < equations_.dimensions; ++axis) {
      if (dropped[axis]) continue;
      const AxisStencil& stencil = equations_.axes[axis];
      const Index i = domain_.row(axis, at[axis]);
      const double weight = domain_.axis_weight(axis, at);
      add_neighbour(at, axis, 0, weight * stencil.matrix.lower[i], centre, row);
      add_neighbour(at, axis, 1, weight * stencil.matrix.upper[i], centre, row);
      if (i == 0) add_face(at, axis, 0, weight * stencil.face_term[0], row);
      if (i == stencil.size() - 1) add_face(at, axis, 1, weight * stencil.face_term[1], row);
      row.value -= weight * stencil.matrix.excess[i] * centre;
      diagonal += weight * stencil.matrix.diagonal(i);
    }
    const double factor = 1 / domain_.row_scale(at);
    return {row.value * factor, (row.norm + std::abs(diagonal)) * factor, row.data * factor};
  }

 private:
  /// A coupling of 0 marks a neighbour that does not exist, or is a Dirichlet node.
  void add_neighbour(const Indices& at, int axis, int side, double coupling, double centre, Row& row) const {
    if (coupling == 0) return;
    const bool inside = side == 0 ? at[axis] > 0 : at[axis] + 1 < u_.extents[axis];
    const double neighbour =
        inside ? (&u_[at])[(2 * side - 1) * u_.strides[axis]] : on_face(neighbours_.beyond(axis, side), at, axis);
    row.value += coupling * (neighbour - centre);
    row.norm += std::abs(coupling);
  }

  void add_face(const Indices& at, int axis, int side, double factor, Row& row) const {
    if (factor == 0) return;
    const View<const double> elsewhere = neighbours_.beyond(axis, side);  // Dirichlet nodes that another rank owns
    const double g =
        elsewhere.data != nullptr ? on_face(elsewhere, at, axis) : on_face(faces_.face(axis, side), at, axis);
    row.value += factor * g;
    row.data += std::abs(factor * g);
  }

  const Subdomain& domain_;
  const Discretisation& equations_;
  const NeighbourLayers& neighbours_;
  View<const T> u_;
  const BoundaryData<T>& faces_;
};

}  // namespace poisson3d::detail
