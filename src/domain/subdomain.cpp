#include "domain/subdomain.hpp"

#include "domain/options.hpp"
#include "support/errors.hpp"

namespace poisson3d::detail {
namespace {

/// Sines differ in their last bits from one maths library to another, and choices that all ranks must share follow
/// from these numbers.
void take_first_ranks_numbers(const Ranks& ranks, Discretisation& equations) {
  const std::vector<std::span<double>> lists = equations.numbers();
  const std::vector<double> agreed = ranks.from_first([&] {
    std::vector<double> all;
    for (const std::span<double> list : lists) all.insert(all.end(), list.begin(), list.end());
    return all;
  });
  const double* next = agreed.data();
  for (const std::span<double> list : lists) {
    for (double& value : list) value = *next++;
  }
}

}  // namespace

Subdomain::Subdomain(const Problem& given, const Distribution& distribution, const Options& wanted, double epsilon,
                     Accepts accepts)
    : ranks(distribution), field_epsilon(epsilon), accepts_(accepts) {
  const int sharers = ranks.processor_sharers();
  ranks.together([&] { options = checked_options(wanted, sharers); });
  ranks.require_agreement(fingerprint(options, epsilon), "options or precisions");
  take(given);
  boxes = ranks.gather_boxes(distribution, equations.extents);
  box = boxes[ranks.rank()];
  unknowns = local(equations.unknowns());
}

Subdomain Subdomain::with(const Problem& given) const {
  Subdomain changed = *this;
  changed.take(given);
  const Indices& old = equations.extents;
  const Indices& extents = changed.equations.extents;
  require(extents == old, "the new problem has ", extents[0], " x ", extents[1], " x ", extents[2],
          " points, but the solver was planned for ", old[0], " x ", old[1], " x ", old[2]);
  changed.unknowns = local(changed.equations.unknowns());
  return changed;
}

Subdomain Subdomain::inner(const Problem& given, double epsilon, bool fill_ghosts) const {
  Subdomain changed = *this;
  changed.field_epsilon = epsilon;
  changed.options.fill_ghosts = fill_ghosts;
  return changed.with(given);
}

void Subdomain::take(const Problem& given) {
  const KernelFloatingPoint mode;
  ranks.together([&] {
    problem = given;
    equations = discretise(problem, field_epsilon, options.eigenvalues);
    if (accepts_ == Accepts::local_equations && !problem.has_local_equations()) {
      fail(ErrorCode::unsupported,
           "only the direct solver takes open ends, an axis's own stencil, more than three diagonals or order 4");
    }
  });
  ranks.require_agreement(fingerprint(problem), "problems");
  if (ranks.size() > 1) take_first_ranks_numbers(ranks, equations);
}

}  // namespace poisson3d::detail
