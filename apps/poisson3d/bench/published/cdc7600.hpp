#pragma once

#include "common/document.hpp"
#include "poisson3d/options.hpp"

// This folder repeats published comparisons: `bench cdc7600` and `bench methods`.
namespace poisson3d::app::bench {

/// Repeats the "Timing and Accuracy" tables of Swarztrauber and Sweet (1975), and adds a 3-D solve.
/// Fails where an error is larger than the published one.
Document run_cdc7600(const Options& options, int repeat);

}  // namespace poisson3d::app::bench
