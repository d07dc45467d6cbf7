#pragma once

#include "common/document.hpp"
#include "poisson3d/options.hpp"

namespace poisson3d::app::bench {

/// The machine and the build that a measurement comes from.
Record describe_machine(const Options& options);

}  // namespace poisson3d::app::bench
