#pragma once

#include <array>
#include <optional>

#include "planner/planes/stack.hpp"

namespace poisson3d::detail {

/// Streaming by planes. Its candidates are the planes of the caller's arrays, and those across z. See TransposingChoice
/// for the members.
struct PlanesChoice {
  static std::optional<PlanesChoice> best(const PlanRequest& request, std::optional<Index> candidate);
  static bool alike(const PlanRequest& one, const PlanRequest& other);
  [[nodiscard]] Strategy strategy(const Discretisation& equations) const;
  void predict(const Options& options, int threads, Prediction& prediction) const;
  [[nodiscard]] Workload workload() const { return work; }
  double score = 0;
  Index candidate = 0;

  [[nodiscard]] std::array<SecondDifference, 2> sides(const Discretisation& equations) const {
    return {equations.axes[axes[0]].matrix.uniform.value(), equations.axes[axes[1]].matrix.uniform.value()};
  }

  /// The axes along a plane's rows, along its columns, and across the planes.
  std::array<int, 3> axes{0, 1, 2};
  Index points = 0;
  /// In values: what the work memory may grow to, by keeping pivots.
  Index room = 0;
  Index work_bytes = 0;
  /// What is left of the room by two threads that keep the fewest pivots.
  Index spare_bytes = 0;
  Workload work;

  bool operator==(const PlanesChoice&) const = default;
};

}  // namespace poisson3d::detail
