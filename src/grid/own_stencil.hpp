#pragma once

#include "grid/discretisation.hpp"

namespace poisson3d::detail {

/// Gives each axis that has a stencil, or is spectral, its own eigenvalues. The sum of a stencil's weights goes to the
/// shift. Throws if an axis has no such eigenvalues, or if they make the problem singular in more than the constant.
void apply_own_stencils(const Problem& problem, double field_epsilon, Eigenvalues eigenvalues,
                        Discretisation& equations);

}  // namespace poisson3d::detail
