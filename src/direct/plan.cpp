#include "direct/plan.hpp"

#include <utility>

#include "direct/extremes.hpp"
#include "direct/transposing/agreement.hpp"
#include "planner/planner.hpp"

namespace poisson3d::detail {
namespace {

/// Below this a rank's threads cost more to wake than they save.
constexpr Index least_threaded_points = 8192;
/// The same where they share one mode, and so meet at each level of the reduction.
constexpr Index least_threaded_points_in_mode = 65536;

}  // namespace

template <class T>
Plan<T>::Plan(Subdomain domain, const Plan* earlier) : domain_(std::move(domain)) {
  const KernelFloatingPoint mode;
  const Ranks& ranks = domain_.ranks;
  SimdTarget target;
  ranks.together([&] {
    target = choose_simd_target(domain_.options.simd);
    if (domain_.options.fill_ghosts) halo_.emplace(domain_);
  });
  info_.threads = domain_.options.threads;
  info_.simd = target.name;
  if (domain_.equations.unknowns().empty()) {
    info_.strategy = strategy_without_unknowns(domain_.options, ranks.size());
    return;
  }
  limit_penalties(domain_.problem, domain_.field_epsilon, domain_.equations);
  Layout layout =
      agreed_layout(domain_, sizeof(T),
                    earlier != nullptr && earlier->stages_
                        ? std::optional(EarlierChoice{earlier->domain_, earlier->stages_->workspace->layout})
                        : std::nullopt);
  share_eigenpairs(layout, earlier != nullptr ? &earlier->domain_.equations : nullptr, domain_);

  double minus_gap = 0;
  ranks.together([&] {
    build(std::move(layout), target, earlier);
    require_range(domain_.equations, stages_->system, domain_.field_epsilon);
    if (info_.strategy.indefinite) minus_gap = -stages_->least_eigenvalue();
  });
  if (info_.strategy.indefinite) {
    ranks.max({&minus_gap, 1});
    settled_ = judge_resonance(stages_->system, -minus_gap, domain_.field_epsilon);
  }
  settled_.sent = info_.sent;
}

template <class T>
void Plan<T>::build(Layout layout, const SimdTarget& target, const Plan* earlier) {
  const Discretisation& equations = domain_.equations;
  const Options& options = domain_.options;
  info_.strategy = strategy_of(layout, equations);
  const bool small = equations.unknowns().count() / info_.strategy.busy_ranks <
                     (layout.width == 1 ? least_threaded_points_in_mode : least_threaded_points);
  const Toolkit<T> toolkit{transform_kernels<T>(target),
                           reduction_kernels<T>(target),
                           {options.eigenvalues, options.planning},
                           options.reproducible};
  stages_.emplace(domain_, std::move(layout), toolkit, small ? 1 : options.threads,
                  earlier != nullptr && earlier->stages_ ? &*earlier->stages_ : nullptr);
  relay_.emplace(domain_);
  info_.work_bytes = stages_->bytes();
  info_.sent = stages_->sent();
}

template class Plan<double>;
template class Plan<float>;

}  // namespace poisson3d::detail
