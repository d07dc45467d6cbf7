#pragma once

#include "bench/published/samples.hpp"
#include "poisson3d/options.hpp"

namespace poisson3d::app::bench {

struct Measurement {
  double first_call_seconds = 0;  ///< Planning and one solve
  double solve_seconds = 0;       ///< The median of the solves after that
  double error = 0;               ///< max |u - v|, less their mean difference when the problem is singular
};

/// The manual's experiment: differences a random field v in long double, solves for u, and compares the two.
Measurement run_experiment(const Sample& sample, const Options& options, int repeat);

}  // namespace poisson3d::app::bench
