#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "iterative/krylov/error_gauge.hpp"
#include "iterative/krylov/history.hpp"
#include "iterative/krylov/method.hpp"

// This folder holds the solvers that iterate on the direct solver. Each is a LinearSystem, and all are solved by the
// steps in iteration.cpp. Those on ranks' boxes are an Engine round that.
//
//   krylov/       the contract (linear_system.hpp), conjugate gradients, GMRES, the stopping rule and warm starts
//   fluxes/       VariableSolver's equations in a medium: a coefficient on each face
//   coarse/       a coarse space for those, where walls make weak modes
//   terrain/      its equations over terrain
//   general_2d/   GeneralSolver's
namespace poisson3d::detail {

/// What ranks must agree on.
std::uint64_t fingerprint(const IterationOptions& options);
/// Local. Throws if an option makes no sense.
void check(const IterationOptions& options);

/// The caller's arrays in one solve.
struct SolveData {
  AnyView rhs;
  AnyFaces faces;
  AnyView guess;
};

/// The memory and the steps that all solvers that iterate have in common.
class Iteration {
 public:
  /// Local. `field_epsilon` is that of the caller's arrays.
  Iteration(std::unique_ptr<KrylovMethod> method, Index vector_size, int threads, double field_epsilon);

  /// Collective.
  void remember_solutions(const Ranks& ranks, int count);

  /// Local. Makes room for a system that is about to be used, and changes nothing else.
  void reserve(const LinearSystem& system);
  /// Collective, and does not throw. Must come before the first solve of each system.
  void start(const LinearSystem& system);

  /// Collective. Whether the method gains little in some iterations on a right side of noise. `start` must follow.
  [[nodiscard]] bool is_slow(LinearSystem& system);

  /// For a system whose matrix has changed since then.
  void matrix_changed() { gauge_.forget(); }

  /// Collective, and allocates nothing. The report's `seconds` is left to the caller.
  IterationReport solve(LinearSystem& system, const SolveData& data, const IterationOptions& options);

  /// Copies the last solution to the unknowns of a view.
  template <class T>
  void store(const LinearSystem& system, View<T> solution) const {
    system.unknowns().write(work_.solution, 1 / scale_, solution);
  }

  /// The last solve's, by group.
  [[nodiscard]] std::span<const double> perturbations() const { return perturbations_; }
  /// Scratch between solves.
  [[nodiscard]] WorkVectors& work() { return work_; }
  [[nodiscard]] Index bytes() const { return 4 * work_.solution.bytes() + method_->bytes() + history_.bytes(); }

 private:
  double first_right_side(LinearSystem& system, const SolveData& data);
  double true_residual(LinearSystem& system, const SolveData& data, bool settled);

  std::unique_ptr<KrylovMethod> method_;
  WorkVectors work_;
  History history_;
  ErrorGauge gauge_;
  int threads_;
  double largest_value_;
  /// On all ranks.
  double unknowns_ = 0;
  /// The power of two by which b and u are held.
  double scale_ = 1;
  /// By group. Most of a perturbation is taken from b before A u is, so that a large one costs no digits.
  std::vector<double> perturbations_;
  std::vector<double> remainders_;
};

}  // namespace poisson3d::detail
