#include "direct/plan.hpp"

#include <utility>

#include "grid/penalties.hpp"
#include "kernels/fft/fftw_plan.hpp"
#include "kernels/simd/targets.hpp"

namespace poisson3d::detail {

template <class T>
Plan<T>::Plan(Subdomain domain, const Plan* earlier) : domain_(std::move(domain)) {
  const KernelFloatingPoint mode;
  install_fftw_lock();
  info_.threads = domain_.options.threads;
  domain_.ranks.together([&] {
    info_.simd = choose_simd_target(domain_.options.simd).name;
    relay_.emplace(domain_);
    if (domain_.options.fill_ghosts) halo_.emplace(domain_);
  });
  if (domain_.equations.unknowns().empty()) {
    info_.strategy = strategy_without_unknowns(domain_.options, domain_.ranks.size());
    return;
  }
  limit_penalties(domain_.problem, domain_.field_epsilon, domain_.equations);
  choice_ = agreed_choice(earlier);
  const DirectScheme<T>* const kept = earlier != nullptr ? earlier->scheme_.get() : nullptr;
  scheme_ = std::visit([&](const auto& choice) { return plan_scheme<T>(choice, domain_, kept); }, *choice_);
  info_.strategy = strategy_of(*choice_, domain_.equations);
  info_.work_bytes = scheme_->bytes();
  info_.sent = scheme_->settled().sent;
}

template <class T>
PlanRequest Plan<T>::request() const {
  return {domain_.problem, domain_.equations, domain_.boxes, domain_.options,
          std::is_same_v<T, float> ? Precision::float32 : Precision::float64};
}

// Ranks' processors and libraries may round differently, so rank 0 decides. An update seldom needs a new search.
template <class T>
Choice Plan<T>::agreed_choice(const Plan* earlier) const {
  const bool has_earlier = earlier != nullptr && earlier->choice_;
  std::optional<Choice> choice;
  const std::vector<double> told = domain_.ranks.from_first([&]() -> std::vector<double> {
    if (has_earlier && choose_alike(earlier->request(), request())) return {};
    const Ticket ticket = ticket_of(choice.emplace(choose(request())));
    return {static_cast<double>(ticket.scheme), static_cast<double>(ticket.candidate)};
  });
  domain_.ranks.together([&] {
    if (has_earlier && told.empty()) choice = earlier->choice_;
    if (!choice) choice = choose(request(), {static_cast<Index>(told[0]), static_cast<Index>(told[1])});
  });
  return *std::move(choice);
}

template class Plan<double>;
template class Plan<float>;

}  // namespace poisson3d::detail
