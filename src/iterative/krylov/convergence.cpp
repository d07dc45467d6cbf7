#include "iterative/krylov/convergence.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "support/errors.hpp"

namespace poisson3d::detail {
namespace {

/// The error may be this many times the tolerance.
constexpr double error_over_tolerance = 1e5;

}  // namespace

bool limits_error(const IterationOptions& options) {
  return options.fixed_iterations == 0 && options.tolerance < 1 / error_over_tolerance;
}

Convergence::Convergence(const IterationOptions& options, const Rounding& rounding, double rhs_norm, double unit_norm)
    : options_(options),
      rounding_(rounding),
      rhs_norm_(rhs_norm),
      unit_norm_(unit_norm),
      most_iterations_(options.fixed_iterations > 0 ? options.fixed_iterations : options.max_iterations),
      tolerance_(std::max(options.tolerance > 0 ? options.tolerance : rounding.default_tolerance,
                          options.absolute_tolerance * unit_norm / rhs_norm)),
      allowed_error_(std::max(error_over_tolerance * options.tolerance, rounding.default_error)),
      progress_(options) {}

Cycle Convergence::next_cycle() {
  return {
      .options = &options_,
      .target = target_ * rhs_norm_,
      .most_iterations = most_iterations_ - report_.iterations,
      .measures_change = needed_for_error_ > 0,
      .lowest_target = std::max(report_.residual * rhs_norm_ * deepest_cycle, options_.absolute_tolerance * unit_norm_),
      .progress = &progress_};
}

void Convergence::count(const Cycle& cycle) {
  report_.iterations += cycle.iterations;
  estimate_ = cycle.estimate / rhs_norm_;
  was_single_ = cycle.single_scale != 0;
  change_ = unknown;
  if (cycle.measures_change) change_ = cycle.change;
}

bool Convergence::minds_error() const {
  return report_.converged && limits_error(options_) && report_.absolute_residual > options_.absolute_tolerance;
}

bool Convergence::meets_tolerance(double residual) {
  if (!std::isfinite(residual)) fail(ErrorCode::not_finite, "the operator gives a NaN or an infinity");
  earlier_residual_ = std::exchange(report_.residual, residual / rhs_norm_);
  report_.absolute_residual = residual / unit_norm_;
  report_.converged = report_.residual <= tolerance_;
  if (options_.fixed_iterations == 0) return report_.converged;
  return residual == 0 || report_.iterations >= most_iterations_;
}

bool Convergence::gives_up(double terms) {
  const double residual = report_.residual;
  const double round_off = 2 * rounding_.epsilon * terms / rhs_norm_;
  const bool at_round_off = residual <= round_off;
  const bool stalled =
      progress_.has_stalled() || (!was_single_ && !(residual < (at_round_off ? 0.8 : 0.999) * earlier_residual_));
  const bool spent = report_.iterations >= most_iterations_;
  if (options_.fixed_iterations > 0) {
    target_ = residual * deepest_cycle;
    return stalled || at_round_off;
  }

  // The exact solution, once rounded, leaves about a tenth of the bound.
  const bool out_of_reach = at_round_off && tolerance_ < round_off / 20;
  const bool excused = options_.tolerance == 0 && at_round_off && residual <= rounding_.worst_round_off;
  report_.converged = excused && (out_of_reach || stalled || spent);
  if (report_.converged) return true;
  if (!stalled && !spent) {
    // Near round-off, aim below the tolerance, to leave room for the error of adding the correction to u.
    target_ = std::max(at_round_off ? tolerance_ / 2 : tolerance_, residual * deepest_cycle);
    return false;
  }
  if (options_.keep_unconverged) return true;
  const char* cause = "the iteration makes no progress, so the equations may be singular or nearly so";
  if (progress_.has_stalled()) {
    cause =
        "the iteration makes no progress. The equations may be singular, or only hard: with a max_iterations it goes "
        "on "
        "that far";
  }
  if (spent) cause = "max_iterations was reached";
  if (at_round_off) cause = "round-off allows no less, so raise the tolerance";
  if (at_round_off && residual > rounding_.worst_round_off) cause = "the equations are too ill-conditioned for less";
  fail(ErrorCode::not_converged, "not converged: after ", report_.iterations, " iterations the relative residual is ",
       residual, ", above the tolerance of ", tolerance_, ": ", cause);
}

bool Convergence::ends_with(const ErrorEstimate& error) {
  // No residual gets below round-off. But a cycle can solve for that residual, and its change is then the error.
  const bool is_confirmed =
      error.at_round_off && estimate_ <= needed_for_error_ && change_ <= allowed_error_ * error.largest;
  // That part of the estimate supposes that all entries were rounded the same way.
  const bool is_hopeless = !(error.from_entries <= 10 * allowed_error_);
  if (!is_hopeless && (error.from_residual <= allowed_error_ || is_confirmed)) return true;

  constexpr int most_idle_cycles = 3;
  if (!(error.from_residual < least_error_ / 2)) ++idle_cycles_;
  least_error_ = std::min(least_error_, error.from_residual);
  const bool spent = report_.iterations >= most_iterations_;
  if (!is_hopeless && !spent && idle_cycles_ < most_idle_cycles) {
    progress_ = Progress(options_);
    needed_for_error_ = report_.residual * allowed_error_ / error.from_residual / 2;
    target_ = std::max(needed_for_error_, report_.residual * deepest_cycle);
    return false;
  }
  report_.converged = false;
  if (options_.keep_unconverged) return true;
  const double worst = std::max(error.from_residual, error.from_entries);
  const char* cause =
      "the equations are singular or nearly so, as where a part of the grid is joined to the rest only by a tiny "
      "opening, or a drift runs against a Neumann end";
  if (spent && !is_hopeless) cause = "max_iterations was reached";
  if (error.ran_out) cause = "the solve that measures the equations ran out of iterations, so they may be singular";
  fail(ErrorCode::not_converged, "not converged: after ", report_.iterations, " iterations the relative residual is ",
       report_.residual, ", but u may be wrong by ", worst < 1 ? concatenate(worst, " of") : "all of",
       " its size: ", cause, ". If any u with a small residual will do, give an absolute_tolerance");
}

}  // namespace poisson3d::detail
