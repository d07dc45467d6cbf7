#pragma once

#include "iterative/fluxes/face_coefficients.hpp"
#include "iterative/fluxes/flux_weights.hpp"

namespace poisson3d::detail {

/// The rows of div(rho k grad u) + lambda rho u:
///
///   sum over the six faces of weight K (u[beyond] - u) + lambda mass u
///
/// At an end of the grid, u[beyond] is a ghost or a Dirichlet node that holds 0.
struct FaceRows {
  /// Calls visit(face, offset of the point beyond, weight, K) for each face of an unknown, from 0 to 5: the lower and
  /// the upper of each axis in turn.
  template <class Visit>
  void for_each_face(const Indices& at, Index n, const Visit& visit) const {
    for (int axis = 0; axis < axes; ++axis) {
      const double across = weights.across(at, axis);
      const Index stride = grid.stride(axis);
      visit(2 * axis, n - stride, weights.coupling[axis][0][at[axis]] * across, faces.at(axis, n));
      visit(2 * axis + 1, n + stride, weights.coupling[axis][1][at[axis]] * across, faces.at(axis, n + stride));
    }
  }

  /// Writes a run of A u, once the ghosts of u have been filled.
  template <class Real>
  void apply(const Run& run, const WorkArray<Real>& u, Real* result) const;
  /// Writes the sum of the magnitudes in each of a run's rows, or a little more.
  void sizes(const Run& run, double* result) const;

  const VectorGrid& grid;
  const FaceCoefficients& faces;
  FluxWeights weights;
  int axes;
  double lambda;
  /// The caller has not held the instruction set back.
  bool any_simd;
};

}  // namespace poisson3d::detail
