#pragma once

#include <limits>
#include <span>

#include "grid/discretisation.hpp"
#include "poisson3d/prediction.hpp"

namespace poisson3d::detail {

inline double epsilon_of(Precision precision) {
  return precision == Precision::float32 ? std::numeric_limits<float>::epsilon()
                                         : std::numeric_limits<double>::epsilon();
}

inline Index value_bytes_of(Precision precision) {
  return precision == Precision::float32 ? sizeof(float) : sizeof(double);
}

/// Which grids of ranks to consider.
enum class Search { all, aligned_with_boxes };

/// What the planner is asked to plan. There must be unknowns.
struct PlanRequest {
  const Problem& problem;
  const Discretisation& equations;
  std::span<const Box> boxes;
  const Options& options;
  Precision precision;
  Search search = Search::all;
};

}  // namespace poisson3d::detail
