#pragma once

#include <array>

#include "labelled/variables/variable.hpp"
#include "labelled/winds/wind_term.hpp"

namespace poisson3d::labelled {

/// The names and attributes of a wind's potential, and then of WindPotential::parts, on a grid in metres. `u` is the
/// wind's first component.
std::array<Labels, 4> describe_wind_parts(WindDerivative derivative, const Variable& u);

}  // namespace poisson3d::labelled
