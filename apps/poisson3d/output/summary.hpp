#pragma once

/// This folder reports a run, as text or JSON, and writes its NetCDF file.

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "common/document.hpp"
#include "poisson3d/operator.hpp"
#include "poisson3d/report.hpp"
#include "poisson3d/variable.hpp"
#include "problem_file/problem_file.hpp"

namespace poisson3d::app {

/// Of the JSON that `solve` and `winds` print.
inline constexpr Index summary_version = 1;

/// The facts of a run of `solve`, over all ranks. Errors and residuals are those of the worst field.
struct Summary {
  struct Direct {
    PlanInfo plan;
    /// Over all ranks, and for the rank that sends most.
    Traffic sent;
    Index most_bytes_sent = 0;
    Residual residual;
    /// Operator evaluates only equations of nearest neighbours.
    bool has_residual = true;
    bool near_resonance = false;
  };
  struct Iterated {
    std::string method;
    int iterations = 0;
    double residual = 0;
    double absolute_residual = 0;
    bool converged = true;
    std::vector<std::string> findings{};
    /// Of the last field, in a problem with solids.
    std::vector<Region> regions{};
  };
  struct Errors {
    double max = 0;
    double rms = 0;
  };

  int ranks = 1;
  int threads = 1;
  int repeat = 1;
  std::optional<Direct> direct;
  std::optional<Iterated> iterated;
  std::optional<Errors> errors;
  /// One a field.
  std::vector<double> perturbations;
  /// One a solve: for each stage, the time of the slowest rank.
  std::vector<StageSeconds> solves;
  /// In the right side or its wind, over all fields.
  Index missing_values = 0;
  double plan_seconds = 0;
  double read_seconds = 0;
  double write_seconds = 0;
  std::string output;
  std::vector<std::string> warnings;

  void warn(const std::string& warning) {
    if (std::ranges::find(warnings, warning) == warnings.end()) warnings.push_back(warning);
  }
};

/// The report of one problem. Only its JSON has the warnings.
Record describe(const Summary& summary, const ProblemFile& file);

}  // namespace poisson3d::app
