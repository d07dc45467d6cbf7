#include "iterative/iteration.hpp"

#include <limits>
#include <utility>

#include "iterative/krylov/convergence.hpp"
#include "iterative/krylov/precision.hpp"
#include "support/errors.hpp"
#include "support/hash.hpp"

namespace poisson3d::detail {
namespace {

double largest_finite(const Runs& unknowns, const Vector& values, const char* what) {
  const double largest = unknowns.largest(values);
  if (!std::isfinite(largest)) fail(ErrorCode::not_finite, "there is a NaN or an infinity in ", what);
  return largest;
}

}  // namespace

std::uint64_t fingerprint(const IterationOptions& options) {
  Hash hash;
  hash.add(options.tolerance, options.max_iterations, options.use_guess, options.absolute_tolerance,
           options.fixed_iterations, options.keep_unconverged, options.interrupted != nullptr);
  return hash.value();
}

void check(const IterationOptions& options) {
  require(options.tolerance >= 0 && options.tolerance < 1, "tolerance is ", options.tolerance,
          ", but must be at least 0 and below 1");
  require(options.max_iterations >= 0, "max_iterations is ", options.max_iterations, ", but must not be negative");
  require(options.absolute_tolerance >= 0 && std::isfinite(options.absolute_tolerance), "absolute_tolerance is ",
          options.absolute_tolerance, ", but must be finite and not negative");
  require(options.fixed_iterations >= 0, "fixed_iterations is ", options.fixed_iterations,
          ", but must not be negative");
}

Iteration::Iteration(std::unique_ptr<KrylovMethod> method, Index vector_size, int threads, double field_epsilon)
    : method_(std::move(method)),
      work_{{vector_size, threads}, {vector_size, threads}, {vector_size, threads}, {vector_size, threads}},
      threads_(threads),
      largest_value_(field_epsilon < std::numeric_limits<float>::epsilon() ? std::numeric_limits<double>::max()
                                                                           : std::numeric_limits<float>::max()) {}

void Iteration::remember_solutions(const Ranks& ranks, int count) {
  History::check(ranks, count);
  History history;
  ranks.together([&] { history = History(count, work_.solution.size(), threads_); });
  history_ = std::move(history);
}

void Iteration::reserve(const LinearSystem& system) {
  perturbations_.reserve(system.unknowns().groups());
  remainders_.reserve(system.unknowns().groups());
  gauge_.reserve(system);
}

void Iteration::start(const LinearSystem& system) {
  for (Vector* vector : {&work_.solution, &work_.residual, &work_.operand, &work_.product}) vector->clear(threads_);
  history_.forget_products();
  gauge_.forget();
  perturbations_.assign(system.unknowns().groups(), 0);
  remainders_.assign(system.unknowns().groups(), 0);
  unknowns_ = static_cast<double>(system.unknowns().points());
  system.unknowns().ranks().sum({&unknowns_, 1});
}

bool Iteration::is_slow(LinearSystem& system) {
  // At that rate a solve to 1e-10 takes 70 iterations. A coarse space at least halves that, and doubles their cost.
  constexpr int most_iterations = 20;
  constexpr double enough = 1e-3;
  const KernelFloatingPoint mode(Denormals::kept);
  const Runs& unknowns = system.unknowns();
  start(system);
  system.from_row_sizes(work_.residual,
                        [&](double size, const Indices& at, int /*group*/) { return size * unknowns.noise(at); });
  unknowns.copy(work_.residual, work_.residual, normalising_factor(unknowns.largest(work_.residual)));
  system.join_copies(work_.residual);
  if (system.singular()) system.make_solvable(work_.residual, remainders_);
  const IterationOptions options;
  Cycle cycle{&options, enough * unknowns.norm(work_.residual), most_iterations};
  method_->run_cycle(system, work_, cycle);
  return cycle.iterations == most_iterations;
}

IterationReport Iteration::solve(LinearSystem& system, const SolveData& data, const IterationOptions& options) {
  const KernelFloatingPoint mode(Denormals::kept);
  const Runs& unknowns = system.unknowns();
  unknowns.ranks().require_agreement(fingerprint(options), "the iteration's options");
  check(options);
  const bool is_direct = system.is_solved_directly();
  const bool is_gauged = limits_error(options) && !is_direct;
  if (is_gauged) gauge_.calibrate(system, *method_, work_, options);

  // 1. Gather b, and take from it the constants that make it solvable.
  const double rhs_norm = first_right_side(system, data);
  unknowns.fill(work_.solution, 0);
  IterationReport report;
  if (rhs_norm > 0) {
    // 2. Start from the direct solution, if that is one. Otherwise start from zero or the guess, and add the best
    //    combination of earlier solutions.
    if (is_direct) {
      system.precondition(work_.residual, work_.solution);
    } else if (options.use_guess) {
      system.load_guess(data.guess, work_.solution);
      if (scale_ != 1) unknowns.copy(work_.solution, work_.solution, scale_);
      largest_finite(unknowns, work_.solution, "the starting guess");
    }
    const bool from_zero = !is_direct && !options.use_guess;
    double residual = from_zero ? unknowns.norm(work_.residual) : true_residual(system, data, is_direct);
    if (!is_direct && history_.improve(system, work_)) residual = true_residual(system, data, false);

    // 3. Run cycles of the Krylov method until the true residual and the error are small enough.
    Convergence convergence(options, system.rounding(), rhs_norm, scale_ * std::sqrt(unknowns_));
    const auto norm_of_terms = [&] { return system.norm_of_terms(work_.solution, work_.operand, work_.product); };
    const auto estimate_error = [&] {
      return is_direct ? ErrorEstimate() : gauge_.estimate(system, work_, convergence.allowed_error());
    };
    const auto shortfall = [&] { return gauge_.bound(system, work_) / convergence.allowed_error(); };
    const bool is_solved = is_direct && convergence.accepts_direct(residual);
    const bool has_single_arrays = largest_value_ == std::numeric_limits<float>::max();
    CyclePrecision precision(system.in_single() != nullptr, has_single_arrays && system.inexact_rows() == nullptr);
    while (!is_solved && !convergence.ends(residual, norm_of_terms, estimate_error)) {
      Cycle cycle = convergence.next_cycle();
      if (is_gauged && gauge_.has_hidden_modes()) cycle.shortfall = std::cref(shortfall);
      precision.choose(cycle, residual);
      method_->run_cycle(system, work_, cycle);
      convergence.count(cycle);
      residual = true_residual(system, data, convergence.settled());
      precision.judge(cycle, residual);
    }
    report = convergence.report();
    if (!(unknowns.largest(work_.solution) / scale_ <= largest_value_)) {
      fail(ErrorCode::not_finite, "the solution overflows");
    }
    // Otherwise it holds nothing new, and would only push out one that does.
    if (!is_direct && (report.iterations > 0 || options.use_guess)) history_.add(unknowns, work_.solution);
  }

  for (std::size_t group = 0; group < perturbations_.size(); ++group) {
    const double constant = perturbations_[group] = (perturbations_[group] + remainders_[group]) / scale_;
    if (std::abs(constant) > std::abs(report.perturbation)) report.perturbation = constant;
  }
  return report;
}

/// Leaves b in the residual, and returns its norm.
double Iteration::first_right_side(LinearSystem& system, const SolveData& data) {
  const Runs& unknowns = system.unknowns();
  Vector& b = work_.residual;
  system.load_right_side(data.rhs, data.faces, work_);
  const double largest = largest_finite(unknowns, b, "the right side or the boundary data");
  scale_ = normalising_factor(largest);
  if (scale_ != 1) unknowns.copy(b, b, scale_);
  if (!system.singular()) return system.right_side_norm(b);

  system.make_solvable(b, remainders_);
  std::ranges::copy(remainders_, perturbations_.begin());
  // The round-off of a large constant is itself a constant, and may outweigh the rest of b.
  double constant = 0;
  for (double& remainder : remainders_) constant = std::max(constant, std::abs(std::exchange(remainder, 0)));
  if (constant < 1e-3 * scale_ * largest) return system.right_side_norm(b);
  system.make_solvable(b, remainders_);
  constexpr double below_any_digit = 1e-8 * std::numeric_limits<double>::epsilon();
  return unknowns.largest(b) <= below_any_digit * scale_ * largest ? 0 : system.right_side_norm(b);
}

/// Leaves b - A u in the residual, and returns its norm.
double Iteration::true_residual(LinearSystem& system, const SolveData& data, bool settled) {
  const Runs& unknowns = system.unknowns();
  Vector& r = work_.residual;
  system.load_right_side(data.rhs, data.faces, work_);
  if (scale_ != 1) unknowns.copy(r, r, scale_);
  if (system.singular()) system.subtract_constants(perturbations_, r);
  system.subtract_product(work_, remainders_);
  return system.residual_norm(r, work_.solution, settled);
}

}  // namespace poisson3d::detail
