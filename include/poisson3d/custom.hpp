#pragma once

#include <functional>
#include <memory>
#include <type_traits>

#include "poisson3d/distribution.hpp"
#include "poisson3d/iteration.hpp"
#include "poisson3d/options.hpp"
#include "poisson3d/problem.hpp"
#include "poisson3d/report.hpp"
#include "poisson3d/view.hpp"

namespace poisson3d {

/// A linear operator A of the caller's own. It need not be symmetric. Later releases add members at the end, so set
/// these by name.
struct CustomOperator {
  /// Writes result = A u, for boundary data of zero. Both views cover this rank's box and belong to the solver. `u` is
  /// 0 at Dirichlet nodes, where `result` is not read, and has one layer of ghosts beyond each face of the box, filled
  /// as by Options::fill_ghosts. All ranks call it together, on the thread that called `solve`, so it may communicate.
  /// An exception that leaves it becomes an Error on every rank.
  std::function<void(View<const double> u, View<double> result)> apply{};
  /// A is near this power of the problem's operator: 1, or 2 for an equation of fourth order. An iteration makes that
  /// many direct solves.
  int power = 1;
  /// GMRES starts afresh after this many iterations. Each takes 16 bytes a point.
  int restart = 30;
  /// In place of `apply`, for a model that works in single precision. Each product calls it twice, on the leading
  /// digits of u and on the rest. The default tolerance is then 1e-6, or round-off up to 1e-4, and the error's limit
  /// 1e-2.
  std::function<void(View<const float> u, View<float> result)> apply_single{};
};

/// Solves A u = f for a CustomOperator by GMRES, preconditioned by the direct solver of a problem whose operator is
/// near A. If that problem is singular, A must take constants to zero too, to round-off; f then gets a perturbation,
/// and u has a volume-weighted mean of zero. With a Distribution, all but the accessors is collective, and throws the
/// same Error on every rank. One thread at a time may use a solver.
template <class T>
class CustomSolver {
  static_assert(std::is_same_v<T, double> || std::is_same_v<T, float>);

 public:
  /// The options are the direct solver's. `fill_ghosts` applies to the solution. The operator is copied, and what it
  /// computes may change between solves.
  CustomSolver(const Problem& problem, const CustomOperator& custom, const Options& options = {});
  /// The same, across the ranks of `distribution`.
  CustomSolver(const Problem& problem, const CustomOperator& custom, const Distribution& distribution,
               const Options& options = {});
  /// A solver that has been moved from can only be assigned to or destroyed.
  CustomSolver(CustomSolver&& other) noexcept;
  /// As the move constructor.
  CustomSolver& operator=(CustomSolver&& other) noexcept;
  CustomSolver(const CustomSolver&) = delete;
  CustomSolver& operator=(const CustomSolver&) = delete;
  ~CustomSolver();

  /// As VariableSolver::remember_solutions. A solve applies A once to each.
  void remember_solutions(int count);

  /// Both views cover this rank's box, and they may be the same. u is 0 at Dirichlet nodes: move any boundary data to
  /// the right side. It allocates nothing.
  IterationReport solve(View<const T> rhs, View<T> solution, const IterationOptions& iteration = {});

  /// Takes a problem with a new lambda, density or Robin alpha. On an error the solver is unchanged.
  void update(const Problem& problem);

  /// The problem as it was last given.
  [[nodiscard]] const Problem& problem() const;
  /// The points that this rank owns.
  [[nodiscard]] const Box& box() const;
  /// The plan of the direct solver that each iteration calls. `work_bytes` includes the iteration's own memory.
  [[nodiscard]] const PlanInfo& info() const;

 private:
  class Implementation;
  std::unique_ptr<Implementation> implementation_;
};

extern template class CustomSolver<double>;
extern template class CustomSolver<float>;

}  // namespace poisson3d
