#pragma once

#include <cstddef>
#include <vector>
#if __cplusplus >= 202002L
#include <span>
#endif

#include "poisson3d/options.hpp"
#include "poisson3d/problem.hpp"
#include "poisson3d/report.hpp"

namespace poisson3d {

/// The type of the arrays that a plan is for: double or float.
enum class Precision { float64, float32 };

/// One box a rank, cut so that the solver moves little data. For callers who are free to choose their layout.
std::vector<Box> suggest_boxes(const Problem& problem, int ranks, const Options& options = {},
                               Precision precision = Precision::float64);

/// parts[0] x parts[1] x parts[2] boxes of nearly equal size. The first axis varies fastest with the rank.
std::vector<Box> split_evenly(const Indices& extents, const Indices& parts);

/// One rank's share of a predicted solve.
struct RankPrediction {
  /// Exact: a real run's PlanInfo::sent.
  Traffic sent;
  /// The field-sized work arrays. A real run adds a little for each thread.
  Index work_bytes = 0;
  /// The unknowns whose 2-D solves this rank does.
  Index points = 0;
};

/// What a Solver would do on some ranks.
struct Prediction {
  Strategy strategy;                  ///< What the planner would choose.
  std::vector<RankPrediction> ranks;  ///< One for each box.
  double compute_seconds = 0;         ///< A model's time for the slowest rank, and not a measurement.
  double communication_seconds = 0;   ///< Likewise, from Options::latency, bandwidth and ranks_a_node.
};

/// What a Solver would do on `ranks` ranks, of which rank n owns `boxes[n]`, by its own planner. Needs no MPI and
/// allocates no field.
Prediction predict(const Problem& problem, std::size_t ranks, const Box* boxes, const Options& options = {},
                   Precision precision = Precision::float64);

/// The same for a list with one box a rank: a span, or before C++20 a vector.
#if __cplusplus >= 202002L
inline Prediction predict(const Problem& problem, std::span<const Box> boxes, const Options& options = {},
                          Precision precision = Precision::float64) {
  return predict(problem, boxes.size(), boxes.data(), options, precision);
}
#else
inline Prediction predict(const Problem& problem, const std::vector<Box>& boxes, const Options& options = {},
                          Precision precision = Precision::float64) {
  return predict(problem, boxes.size(), boxes.data(), options, precision);
}
#endif

}  // namespace poisson3d
