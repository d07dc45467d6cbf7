#pragma once

#include <limits>

#include "iterative/krylov/cycle.hpp"
#include "iterative/krylov/error_gauge.hpp"
#include "poisson3d/iteration.hpp"

namespace poisson3d::detail {

/// A count of iterations asks for no particular error, and a loose tolerance would allow any.
bool limits_error(const IterationOptions& options);

/// Counts iterations and decides when to stop. A Krylov method's own estimate of the residual drifts from the truth,
/// so the method runs in cycles, and only a residual computed afresh between them can end the solve. Once that is small
/// enough, the error must be too.
class Convergence {
 public:
  /// `rhs_norm` is |b|, and is positive. `unit_norm` is the norm of a residual that is 1, in f's units, everywhere.
  /// The options must outlive it.
  Convergence(const IterationOptions& options, const Rounding& rounding, double rhs_norm, double unit_norm);

  /// Beside the largest |u|.
  [[nodiscard]] double allowed_error() const { return allowed_error_; }

  [[nodiscard]] Cycle next_cycle();
  /// Takes that cycle once it has run.
  void count(const Cycle& cycle);

  /// Whether the last cycle met the tolerance, by its own estimate.
  [[nodiscard]] bool settled() const { return estimate_ <= tolerance_; }

  /// Whether the solve ends with this true |b - A u|. Throws if no further cycle can help and the iterate is not to be
  /// kept. norm_of_terms() gives that of |A| |u|. estimate_error() gives an ErrorEstimate.
  template <class NormOfTerms, class EstimateError>
  [[nodiscard]] bool ends(double residual, const NormOfTerms& norm_of_terms, const EstimateError& estimate_error) {
    if (!meets_tolerance(residual) && !gives_up(has_tried() ? norm_of_terms() : 0)) return false;
    return !minds_error() || ends_with(estimate_error());
  }

  /// Whether it ends with a direct solution that leaves this. Unless the options ask for more, that is as good as any.
  [[nodiscard]] bool accepts_direct(double residual) {
    if (options_.tolerance > 0 || options_.fixed_iterations > 0) return false;
    meets_tolerance(residual);
    return report_.converged = true;
  }

  /// Its iterations, residuals and `converged`.
  [[nodiscard]] const IterationReport& report() const { return report_; }

 private:
  static constexpr double unknown = std::numeric_limits<double>::infinity();

  /// Round-off excuses nothing before this: a guess may be within its bound, and still lack a weak source's effect.
  [[nodiscard]] bool has_tried() const { return report_.iterations > 0 || most_iterations_ == 0; }
  [[nodiscard]] bool minds_error() const;
  bool meets_tolerance(double residual);
  bool gives_up(double terms);
  bool ends_with(const ErrorEstimate& error);

  const IterationOptions& options_;
  Rounding rounding_;
  double rhs_norm_;
  double unit_norm_;
  int most_iterations_;
  /// These five are relative to |b|. The target ends the present cycle.
  double tolerance_;
  double target_ = 0;
  double estimate_ = unknown;
  double earlier_residual_ = unknown;
  /// What would bring the error's bound within the allowance, or 0 until the error has been too large.
  double needed_for_error_ = 0;
  double allowed_error_;
  double least_error_ = unknown;
  /// Of the cycles that were run for the error, those that have not halved it.
  int idle_cycles_ = 0;
  /// The last cycle was in single precision, so a lack of progress says nothing of the equations.
  bool was_single_ = false;
  /// The last cycle's, if it measured that.
  double change_ = unknown;
  Progress progress_;
  IterationReport report_{.residual = unknown};
};

}  // namespace poisson3d::detail
