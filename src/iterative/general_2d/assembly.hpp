#pragma once

#include "iterative/general_2d/samples.hpp"

namespace poisson3d::detail {

/// As the public `assemble`.
SevenPointSystem assemble_samples(const Samples& samples);

}  // namespace poisson3d::detail
