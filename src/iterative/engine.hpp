#pragma once

#include <memory>
#include <optional>

#include "iterative/box_system.hpp"
#include "iterative/iteration.hpp"

namespace poisson3d::detail {

/// What VariableSolver, CustomSolver and a Projection that iterates all are, apart from their equations: a direct
/// solver, the vectors, and the steps round an Iteration. All but the accessors is collective, and a call that is
/// refused changes nothing.
class Engine {
 public:
  /// The direct solver starts with `direct_lambda`. `restart` is that of GMRES, or 0 for conjugate gradients. A system
  /// must be adopted next.
  Engine(Subdomain domain, double direct_lambda, int restart);

  /// For making a system.
  [[nodiscard]] SystemContext context() { return {domain_, *grid_, *direct_, single_direct_}; }
  void adopt(std::unique_ptr<BoxSystem> system);
  /// The problem may differ only in lambda, its densities and its Robin alphas.
  void update(const Problem& problem);
  void remember_solutions(int count);

  template <class T>
  IterationReport solve(const AnyView& rhs, View<T> solution, const BoundaryData<T>& boundary,
                        const IterationOptions& options);
  /// Local. Copies the unknowns of the last solve, before they were rounded to the caller's precision.
  void store(View<double> solution) const { iteration_->store(*system_, solution); }

  [[nodiscard]] const Subdomain& domain() const { return *domain_; }
  [[nodiscard]] const VectorGrid& grid() const { return *grid_; }
  [[nodiscard]] BoxSystem& system() const { return *system_; }
  [[nodiscard]] WorkVectors& work() { return iteration_->work(); }
  /// References to these three outlive an update.
  [[nodiscard]] const Problem& problem() const { return problem_; }
  [[nodiscard]] const Box& box() const { return box_; }
  [[nodiscard]] const PlanInfo& info() const { return info_; }

 private:
  void plan_direct_solver(const BoxSystem& system);
  void plan_single_solver(const Problem& problem);
  void count_memory();

  std::shared_ptr<const Subdomain> domain_;
  Problem problem_;
  Box box_;
  std::optional<DirectSolver<double>> direct_;
  std::optional<DirectSolver<float>> single_direct_;
  /// The last problem for which that was tried.
  std::optional<Problem> single_problem_;
  std::optional<VectorGrid> grid_;
  std::optional<Iteration> iteration_;
  std::unique_ptr<BoxSystem> system_;
  PlanInfo info_;
};

}  // namespace poisson3d::detail
