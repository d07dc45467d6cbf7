#pragma once

#include <array>
#include <optional>

#include "planner/fitted_costs.hpp"
#include "planner/request.hpp"

namespace poisson3d::detail {

/// Streaming by planes, which has one layout: the order of the caller's arrays. See TransposingChoice for the members.
struct PlanesChoice {
  static std::optional<PlanesChoice> best(const PlanRequest& request, std::optional<Index> candidate);
  static bool alike(const PlanRequest& one, const PlanRequest& other);
  [[nodiscard]] Strategy strategy(const Discretisation& equations) const;
  void predict(const Options& options, int threads, Prediction& prediction) const;
  double score = 0;
  Index candidate = 0;

  /// The axes along a plane's rows, along its columns, and across the planes.
  std::array<int, 3> axes{0, 1, 2};
  Index points = 0;
  /// In values. It keeps the work memory within 1.35 fields, but for small grids.
  Index room_for_pivots = 0;
  Index work_bytes = 0;
  Workload work;

  bool operator==(const PlanesChoice&) const = default;
};

}  // namespace poisson3d::detail
