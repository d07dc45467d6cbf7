#include "planner/planner.hpp"

#include <optional>
#include <type_traits>
#include <utility>

#include "support/errors.hpp"

namespace poisson3d::detail {
namespace {

/// Calls visit(its place in Choice, std::type_identity of its type) for each scheme.
template <class Visit>
void for_each_scheme(const Visit& visit) {
  [&]<class... Kinds>(std::type_identity<std::variant<Kinds...>>) {
    Index place = 0;
    (visit(place++, std::type_identity<Kinds>()), ...);
  }(std::type_identity<Choice>());
}

Choice cheapest(const PlanRequest& request, const std::optional<Ticket>& ticket) {
  std::optional<Choice> best;
  for_each_scheme([&]<class Kind>(Index place, std::type_identity<Kind>) {
    if (ticket && ticket->scheme != place) return;
    std::optional<Kind> found = Kind::best(request, ticket ? std::optional(ticket->candidate) : std::nullopt);
    if (found && (!best || found->score < score_of(*best))) best = *std::move(found);
  });
  if (!best) fail(ErrorCode::internal, "no scheme has taken the problem");
  return *std::move(best);
}

}  // namespace

Choice choose(const PlanRequest& request) { return cheapest(request, std::nullopt); }

Choice choose(const PlanRequest& request, const Ticket& ticket) { return cheapest(request, ticket); }

bool choose_alike(const PlanRequest& one, const PlanRequest& other) {
  bool alike = true;
  for_each_scheme(
      [&]<class Kind>(Index /*place*/, std::type_identity<Kind>) { alike = alike && Kind::alike(one, other); });
  return alike;
}

Ticket ticket_of(const Choice& choice) {
  return {static_cast<Index>(choice.index()), std::visit([](const auto& one) { return one.candidate; }, choice)};
}

double score_of(const Choice& choice) {
  return std::visit([](const auto& one) { return one.score; }, choice);
}

Strategy strategy_of(const Choice& choice, const Discretisation& equations) {
  return std::visit([&](const auto& one) { return one.strategy(equations); }, choice);
}

Strategy strategy_without_unknowns(const Options& options, int ranks) {
  Strategy strategy;
  if (options.method != Method::automatic) strategy.method = options.method;
  strategy.ranks = ranks;
  strategy.busy_ranks = strategy.mode_groups = strategy.line_groups = 0;
  return strategy;
}

}  // namespace poisson3d::detail
