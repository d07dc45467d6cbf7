#pragma once

#include "grid/discretisation.hpp"

namespace poisson3d::detail {

/// The least positive weight on the axis's operator, or the largest.
double extreme_weight(const Discretisation& equations, int axis, bool largest);

/// A Robin node with a huge alpha holds g / alpha to round-off. Scales its terms down to where that is still so, since
/// they would push the rest of the equations out of the range of exponents. `epsilon` is the field's.
void limit_penalties(const Problem& problem, double epsilon, Discretisation& equations);

}  // namespace poisson3d::detail
