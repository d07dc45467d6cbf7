#pragma once

#include <vector>

#include "iterative/fluxes/face_coefficients.hpp"
#include "poisson3d/variable.hpp"

namespace poisson3d::detail {

/// Collective. Finds the connected parts of the fluid on all ranks, and makes each run's group the index of its own.
/// No run may cross a closed face. The regions have their `first` and `points`.
std::vector<Region> find_regions(const Subdomain& domain, VectorGrid& grid, const FaceCoefficients& faces,
                                 std::vector<Run>& runs);

/// The one region of a grid without walls, or none if it has no unknowns.
std::vector<Region> whole_region(const Subdomain& domain);

}  // namespace poisson3d::detail
