#pragma once

#include <optional>

#include "planner/request.hpp"
#include "planner/transposing/cost_model.hpp"

// This folder plans the transposing scheme: an Algorithm gives each axis a role, and a Layout spreads it over the
// ranks. Every possible pair is priced.
namespace poisson3d::detail {

struct TransposingChoice {
  // What the planner needs of every scheme.

  /// The cheapest layout, or else that `candidate`. Nothing if the scheme leaves the request to others. This one takes
  /// all that can be solved, but for another's method, so it throws the reason if it cannot.
  static std::optional<TransposingChoice> best(const PlanRequest& request, std::optional<Index> candidate);
  /// As choose_alike.
  static bool alike(const PlanRequest& one, const PlanRequest& other);
  [[nodiscard]] Strategy strategy(const Discretisation& equations) const;
  /// Writes all but the strategy. There is a RankPrediction of zeros for each rank.
  void predict(const Options& options, int threads, Prediction& prediction) const;
  /// Of the slowest rank, for bench/refit_costs.py.
  [[nodiscard]] Workload workload() const { return compute.work; }
  /// What the planner minimises: the seconds of a solve on one thread a rank.
  double score = 0;
  /// Its place among the scheme's layouts.
  Index candidate = 0;

  // The scheme's own.

  Layout layout;
  ComputeSeconds compute;
};

}  // namespace poisson3d::detail
