#pragma once

#include <variant>

#include "planner/planes/choice.hpp"
#include "planner/substructuring/choice.hpp"
#include "planner/transposing/choice.hpp"

// This folder chooses how to solve a problem, with no MPI and no field. Each scheme has a folder, in which a cost model
// prices its possible layouts. The scheme whose best layout is the cheapest is taken.
namespace poisson3d::detail {

/// A scheme with its layout. Each alternative has the members of TransposingChoice's first group.
using Choice = std::variant<TransposingChoice, PlanesChoice, SubstructuringChoice>;

/// Names a Choice among all that a PlanRequest has. Round-off decides ties, so one rank chooses, and tells the others
/// this.
struct Ticket {
  Index scheme = 0;
  Index candidate = 0;
};

/// In time and memory proportional to the number of ranks. Throws ErrorCode::unsupported, with the reason, if the
/// options leave no way.
Choice choose(const PlanRequest& request);
/// What that gave on another rank.
Choice choose(const PlanRequest& request, const Ticket& ticket);

/// Whether two requests, which differ only in their problems, are sure to get the same Choice.
bool choose_alike(const PlanRequest& one, const PlanRequest& other);

Ticket ticket_of(const Choice& choice);
double score_of(const Choice& choice);
Strategy strategy_of(const Choice& choice, const Discretisation& equations);
/// For a problem whose points are all Dirichlet nodes.
Strategy strategy_without_unknowns(const Options& options, int ranks);

}  // namespace poisson3d::detail
