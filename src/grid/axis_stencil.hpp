#pragma once

#include "grid/discretisation.hpp"
#include "grid/geometry.hpp"

namespace poisson3d::detail {

double metric_at(Metric metric, double x);

/// To within the round-off of the edges. `epsilon` is the field's.
bool has_uniform_spacing(const Axis& axis, double epsilon);

/// The operator (rho m u')' / (rho m) of a valid axis, or the one its coefficients give, with the ends folded in.
/// The volumes are m dx, not yet normalised. The centre of a ball gets its one-dimensional equation.
/// `lone_open` says that no other axis has an open end.
AxisStencil axis_stencil(const Axis& axis, Metric metric, double epsilon, bool lone_open);

/// The volume around stored point i over its width. That is m at the point, but exact for cells of colatitude with
/// given centres: next to a pole, a Gaussian latitude is too far off centre to stand for its cell.
double mean_metric(const Axis& axis, Metric metric, Index i);

}  // namespace poisson3d::detail
