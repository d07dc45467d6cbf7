#include "iterative/fluxes/flux_solver.hpp"

#include "domain/faces.hpp"
#include "domain/ghosts.hpp"
#include "iterative/fluxes/face_system.hpp"
#include "iterative/fluxes/terrain_system.hpp"

namespace poisson3d::detail {
namespace {

class FluxData final : public SolveData {
 public:
  FluxData(FluxSystem& system, const AnyView& rhs, const AnyFaces& faces, const AnyView& guess)
      : system_(system), rhs_(rhs), faces_(faces), guess_(guess) {}

  void load_right_side(WorkVectors& work) const override { system_.load_right_side(rhs_, faces_, work); }
  void load_guess(Vector& solution) const override { system_.load_guess(guess_, solution); }

 private:
  FluxSystem& system_;
  AnyView rhs_;
  AnyFaces faces_;
  AnyView guess_;
};

constexpr const char* user = "a variable k, a solid or terrain";

}  // namespace

FluxSolver::FluxSolver(Subdomain domain, const Distribution& distribution)
    : domain_(std::make_shared<const Subdomain>(std::move(domain))) {
  const Ranks& ranks = domain_->ranks;
  ranks.together([&] {
    require_fluxes(*domain_, user);
    constexpr double bytes_a_point = 8 * sizeof(double);  // four vectors, three coefficients and the direct solver's
    require_memory(bytes_a_point * static_cast<double>(domain_->box.count()));
  });
  direct_.emplace(problem_in_double(*domain_, 0.0 - std::abs(domain_->problem.lambda)), distribution,
                  without_ghosts(domain_->options));
  ranks.together([&] {
    grid_.emplace(*domain_);
    iteration_.emplace(std::make_unique<ConjugateGradients>(), grid_->size(), domain_->options.threads,
                       domain_->field_epsilon);
    if (domain_->options.fill_ghosts) ghosts_.emplace(*domain_);
  });
  count_memory();
}

void FluxSolver::set_medium(const AnyMedium& medium, bool keep_open) {
  const KernelFloatingPoint mode(Denormals::kept);
  auto faces = std::make_shared<const FaceCoefficients>(*domain_, *grid_, medium, keep_open);
  adopt(std::make_unique<FaceSystem>(FluxContext{domain_, *grid_, *direct_}, std::move(faces)));
}

void FluxSolver::set_terrain(const AnyTerrain& terrain) {
  const KernelFloatingPoint mode(Denormals::kept);
  adopt(std::make_unique<TerrainSystem>(FluxContext{domain_, *grid_, *direct_},
                                        TerrainLevels(*domain_, *grid_, terrain)));
}

void FluxSolver::update(const Problem& problem) {
  const KernelFloatingPoint mode(Denormals::kept);
  auto changed = std::make_shared<const Subdomain>(on_same_grid(*domain_, problem));
  require_fluxes(*changed, user);
  if (system_) adopt(system_->in({changed, *grid_, *direct_}));
  domain_ = std::move(changed);
}

void FluxSolver::adopt(std::unique_ptr<FluxSystem> system) {
  domain_->ranks.together([&] { iteration_->reserve(*system); });
  if (!(system->direct_problem() == direct_->problem())) direct_->update(system->direct_problem());
  system_ = std::move(system);
  iteration_->start(*system_);
  count_memory();
}

void FluxSolver::remember_solutions(int count) {
  iteration_->remember_solutions(domain_->ranks, count);
  count_memory();
}

void FluxSolver::count_memory() {
  info_ = direct_->info();
  info_.work_bytes += grid_->bytes() + iteration_->bytes() + (system_ ? system_->bytes() : 0);
}

FluxSystem& FluxSolver::system() const {
  require(system_ != nullptr, "the solver has no equations yet: call set_coefficient, set_medium or set_terrain first");
  return *system_;
}

template <class T>
IterationReport FluxSolver::solve(const AnyView& rhs, View<T> solution, const BoundaryData<T>& boundary,
                                  const IterationOptions& options) {
  const KernelFloatingPoint mode(Denormals::kept);
  const Subdomain& domain = *domain_;
  const double started = domain.ranks.seconds();
  FluxSystem& equations = system();
  const BoundaryData<T> faces = domain.checked(boundary, [&](const BoundaryData<T>& read) {
    rhs.check(domain.box.extents(), "the right side");
    check_view(solution, domain.box.extents(), "the solution");
    require_finite_faces(domain.equations, domain.box, read, true);
  });
  const FluxData data(equations, rhs, {any_views(faces.lower), any_views(faces.upper)},
                      AnyView(View<const T>(solution)));
  IterationReport report = iteration_->solve(equations, data, options);
  for (std::size_t n = 0; n < equations.regions().size(); ++n) {
    equations.regions()[n].perturbation = iteration_->perturbations()[n];
  }

  iteration_->store(equations, solution);
  equations.solids().each_point([&, given = equations.has_given_values()](const Indices& at, Index /*n*/) {
    solution[at] = given ? static_cast<T>(rhs[at]) : 0;
  });
  write_dirichlet_nodes(domain.equations, domain.box, faces, solution);
  if (ghosts_) fill_ghosts(domain.equations, *ghosts_, solution, faces);
  report.seconds = domain.ranks.seconds() - started;
  return report;
}

template IterationReport FluxSolver::solve(const AnyView&, View<double>, const BoundaryData<double>&,
                                           const IterationOptions&);
template IterationReport FluxSolver::solve(const AnyView&, View<float>, const BoundaryData<float>&,
                                           const IterationOptions&);

}  // namespace poisson3d::detail
