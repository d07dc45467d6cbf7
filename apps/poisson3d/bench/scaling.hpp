#pragma once

#include <string>

#include "common/document.hpp"
#include "solver_flags.hpp"

namespace poisson3d::app::bench {

struct ScalingFlags {
  std::string contender = "poisson3d";
  std::string mode = "strong";
  std::string grid = "128";
  std::string precision = "double";
  std::string csv = "scaling.csv";
  int repeat = 11;
};

/// Times one point of a scaling curve, and appends it to the CSV file if its solution is right. Collective.
Document run_scaling(const Process& process, const ScalingFlags& flags, SolverFlags solver);

}  // namespace poisson3d::app::bench
