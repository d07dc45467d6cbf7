#include "iterative/engine.hpp"

#include <limits>

#include "domain/faces.hpp"
#include "domain/ghosts.hpp"
#include "iterative/direct_problem.hpp"
#include "iterative/krylov/gmres.hpp"

namespace poisson3d::detail {

Engine::Engine(Subdomain domain, double direct_lambda, int restart)
    : domain_(std::make_shared<const Subdomain>(std::move(domain))), problem_(domain_->problem), box_(domain_->box) {
  const Ranks& ranks = domain_->ranks;
  const double fields = 2.0 * restart + 8;  // with four vectors, up to three coefficients and the direct solver's
  ranks.together([&] { require_memory(fields * sizeof(double) * static_cast<double>(box_.count())); });
  direct_.emplace(
      domain_->inner(problem_in_double(*domain_, direct_lambda), std::numeric_limits<double>::epsilon(), false));
  ranks.together([&] {
    // A caller's own operator sees the vectors, and Fortran needs them without gaps.
    const Index size = grid_.emplace(*domain_, restart == 0).size();
    const int threads = domain_->options.threads;
    std::unique_ptr<KrylovMethod> method = std::make_unique<ConjugateGradients>();
    if (restart > 0) method = std::make_unique<Gmres>(size, threads, restart, restart);
    iteration_.emplace(std::move(method), size, threads, domain_->field_epsilon);
  });
  count_memory();
}

void Engine::update(const Problem& problem) {
  const KernelFloatingPoint mode(Denormals::kept);
  Problem copy = problem;
  auto changed = std::make_shared<const Subdomain>(on_same_grid(*domain_, problem));
  adopt(system_->in({changed, *grid_, *direct_, single_direct_}));
  domain_ = std::move(changed);
  problem_ = std::move(copy);
}

void Engine::adopt(std::unique_ptr<BoxSystem> system) {
  domain_->ranks.together([&] { iteration_->reserve(*system); });
  // A positive lambda may be a resonance of the empty box, which is no fault while a medium may yet come.
  if (!system->is_solved_directly() || system->direct_problem().lambda <= 0) plan_direct_solver(*system);
  try {
    if (system->can_strengthen() && iteration_->is_slow(*system)) system->strengthen();
  } catch (...) {
    if (system_) iteration_->start(*system_);
    throw;
  }
  system_ = std::move(system);
  iteration_->start(*system_);
  count_memory();
}

void Engine::plan_direct_solver(const BoxSystem& system) {
  const Problem& problem = system.direct_problem();
  if (problem != direct_->domain().problem) {
    direct_->update(problem);
    count_memory();
  }
  if (system.suits_single() && problem != single_problem_) plan_single_solver(problem);
}

// Single precision only saves time, so a problem that it refuses, or would have to refine, goes without.
void Engine::plan_single_solver(const Problem& problem) {
  single_problem_ = problem;
  try {
    if (single_direct_) {
      single_direct_->update(problem);
    } else {
      single_direct_.emplace(domain_->inner(problem, std::numeric_limits<float>::epsilon(), false));
    }
    if (single_direct_->has_correction()) single_direct_.reset();
  } catch (const Error&) {
    single_direct_.reset();
  }
  count_memory();
}

void Engine::remember_solutions(int count) {
  iteration_->remember_solutions(domain_->ranks, count);
  count_memory();
}

void Engine::count_memory() {
  info_ = direct_->info();
  info_.work_bytes += grid_->halo.bytes() + iteration_->bytes() + (system_ ? system_->bytes() : 0);
  if (single_direct_) info_.work_bytes += single_direct_->info().work_bytes;
}

template <class T>
IterationReport Engine::solve(const AnyView& rhs, View<T> solution, const BoundaryData<T>& boundary,
                              const IterationOptions& options) {
  const KernelFloatingPoint mode(Denormals::kept);
  const Subdomain& domain = *domain_;
  const double started = domain.ranks.seconds();
  const BoundaryData<T> faces = domain.checked(boundary, [&](const BoundaryData<T>& read) {
    rhs.check(box_.extents(), "the right side");
    check_view(solution, box_.extents(), "the solution");
    require_finite_faces(domain.equations, box_, read, true);
  });
  BoxSystem& system = *system_;
  plan_direct_solver(system);
  if (system.has_changed(work())) iteration_->matrix_changed();

  const SolveData data{rhs, {any_views(faces.lower), any_views(faces.upper)}, AnyView(View<const T>(solution))};
  IterationReport report = iteration_->solve(system, data, options);
  report.near_resonance = system.is_solved_directly() && direct_->near_resonance();
  for (std::size_t n = 0; n < system.regions().size(); ++n) {
    system.regions()[n].perturbation = iteration_->perturbations()[n];
  }

  iteration_->store(system, solution);
  system.solids().each_point([&, given = system.has_given_values()](const Indices& at, Index /*n*/) {
    solution[at] = given ? static_cast<T>(rhs[at]) : 0;
  });
  write_dirichlet_nodes(domain.equations, box_, faces, solution);
  if (domain.options.fill_ghosts) fill_ghosts(domain, grid_->halo, solution, faces);
  report.seconds = domain.ranks.seconds() - started;
  return report;
}

template IterationReport Engine::solve(const AnyView&, View<double>, const BoundaryData<double>&,
                                       const IterationOptions&);
template IterationReport Engine::solve(const AnyView&, View<float>, const BoundaryData<float>&,
                                       const IterationOptions&);

}  // namespace poisson3d::detail
