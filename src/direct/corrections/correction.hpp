#pragma once

#include <memory>

#include "direct/plan.hpp"

// This folder holds the problems that one separable solve does not finish. Each correction calls the Plan's solve,
// derives new data from the result, and where needed solves again.
namespace poisson3d::detail {

template <class T>
class Correction {
 public:
  virtual ~Correction() = default;

  /// Collective, and allocates nothing. The views have been checked, and `faces` are those that this rank reads.
  virtual Report solve(const View<const T>& rhs, const View<T>& solution, const BoundaryData<T>& faces) = 0;
  /// Adds its own memory, messages and strategy to those of one separable solve.
  virtual void describe(PlanInfo& info) const = 0;
};

/// Collective. Null if the plan's own solve is the answer. The plan must outlive the result.
template <class T>
std::unique_ptr<Correction<T>> plan_correction(Plan<T>& plan);

// The kinds among which that chooses. All are collective.

/// Problem::order 4.
template <class T>
std::unique_ptr<Correction<T>> fourth_order(Plan<T>& plan);

/// Two or three axes with open ends.
template <class T>
std::unique_ptr<Correction<T>> free_space(Plan<T>& plan);

/// Options::fill_ghosts, with open ends on one axis.
template <class T>
std::unique_ptr<Correction<T>> open_ghosts(Plan<T>& plan);

/// Wins back the digits that a strong drift, density or penalty, or an abrupt change of spacing, has cost. A solve in
/// which that fails throws.
template <class T>
std::unique_ptr<Correction<T>> refinement(Plan<T>& plan, bool penalised);

/// About the factor by which round-off grows in an axis's eigenvectors, through a drift or a density.
double round_off_growth(const Subdomain& domain, int axis);

/// More than this is won back, or refused.
constexpr double harmless_growth = 500;

/// Adds a later solve's times and messages, and takes its perturbation.
void add_solve(const Report& later, Report& report);

/// The report of the separable solves, with the rest of the time on `watch` counted as part of the modes' solves.
Report with_own_time(Report report, Stopwatch& watch);

}  // namespace poisson3d::detail
