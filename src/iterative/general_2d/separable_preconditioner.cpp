#include "iterative/general_2d/separable_preconditioner.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <optional>

#include "domain/line_loop.hpp"
#include "support/errors.hpp"

namespace poisson3d::detail {
namespace {

using Profiles = std::array<AxisProfile, 2>;

/// The direct solver makes one axis symmetric by a scaling, and allows its weights a range of about e^32.
constexpr double widest_log_range = 28;
/// At a ratio of drift to diffusion of 2, a coupling changes sign.
constexpr double steepest_cell = 1.98;
/// These three are in units of lowest_mode. A reaction below the first is not worth the indefinite solver's cost.
constexpr double harmless_reaction = 2;
constexpr double regularising_shift = 0.01;
constexpr double least_regular_eigenvalue = 1e-4;

double mean(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

/// diffusion / length^2 along the axis where that is less: the order of the least eigenvalue that is not zero.
double lowest_mode(const Profiles& axes) {
  const auto along = [](const AxisProfile& axis) {
    return mean(axis.diffusion) / std::pow(static_cast<double>(axis.diffusion.size() - 1), 2);
  };
  return std::min(along(axes[0]), along(axes[1]));
}

double peclet_number(const AxisProfile& axis) {
  double sum = 0;
  for (std::size_t i = 0; i < axis.drift.size(); ++i) sum += std::abs(axis.drift[i]) / axis.diffusion[i];
  return sum;
}

/// Adds the diffusion that keeps both couplings positive, much as upwinding does.
void make_monotone(AxisProfile& axis) {
  for (std::size_t i = 0; i < axis.drift.size(); ++i) {
    axis.diffusion[i] = std::max(axis.diffusion[i], std::abs(axis.drift[i]) / steepest_cell);
  }
}

/// The logarithm of the range of the weights w[i+1] = w[i] above[i] / below[i+1] that make a monotone axis symmetric.
double log_range_of_weights(const AxisProfile& axis) {
  const std::size_t last = axis.drift.size() - 1;
  std::vector<double> logs{0};
  for (std::size_t i = 0; i < last; ++i) {
    // An end row's ghost joins its two couplings.
    const double above = axis.diffusion[i] + (i == 0 ? axis.diffusion[i] : axis.drift[i] / 2);
    const double below = axis.diffusion[i + 1] + (i + 1 == last ? axis.diffusion[last] : -axis.drift[i + 1] / 2);
    logs.push_back(logs.back() + std::log(above / below));
  }
  return std::ranges::max(logs) - std::ranges::min(logs);
}

/// Gives up drift until the direct solver can reduce along the axis. The iteration makes up for what is lost.
void make_symmetrisable(AxisProfile& axis) {
  make_monotone(axis);
  const double least = std::ranges::max(axis.diffusion) * std::exp(2 - widest_log_range);
  for (double& diffusion : axis.diffusion) diffusion = std::max(diffusion, least);
  while (log_range_of_weights(axis) > widest_log_range) {
    for (double& drift : axis.drift) drift *= 0.95;
  }
}

double greatest_reaction(const Profiles& axes) {
  return std::ranges::max(axes[0].reaction) + std::ranges::max(axes[1].reaction);
}

/// The reactions go in as their parts below their maxima, so that `lambda` alone decides on diagonal dominance.
Subdomain domain_of(const Profiles& axes, double lambda, const Options& options) {
  const auto axis_of = [](const AxisProfile& profile) {
    const auto end = [&](int side) { return profile.dirichlet[side] ? Boundary::dirichlet : Boundary::robin; };
    const Index intervals = std::ssize(profile.drift) - 1;
    std::vector<double> reaction = profile.reaction;
    const double greatest = std::ranges::max(reaction);
    for (double& value : reaction) value -= greatest;
    return Axis::nodes(intervals, 0, static_cast<double>(intervals))
        .ends(end(0), end(1))
        .alpha(-profile.leakage[0], profile.leakage[1])
        .coefficients(profile.diffusion, profile.drift, reaction);
  };
  return {cartesian(axis_of(axes[0]), axis_of(axes[1])).with_lambda(lambda),
          {},
          options,
          std::numeric_limits<double>::epsilon()};
}

/// The fit as it is, unless a trial solve shows it to be singular or nearly so.
std::optional<DirectSolver<double>> plan_faithful(const Profiles& axes, const Options& options) {
  const double reaction = greatest_reaction(axes);
  const double lowest = lowest_mode(axes);
  try {
    DirectSolver<double> solver(
        domain_of(axes, reaction > harmless_reaction * lowest ? reaction : std::min(reaction, 0.0), options));
    if (solver.info().strategy.singular) return std::nullopt;
    std::vector<double> trial(solver.domain().box.count(), least_regular_eigenvalue * lowest);
    const View<double> field = packed_view(trial.data(), solver.domain().box.extents());
    const Report report = solver.solve(field, field);
    const bool bounded = std::ranges::all_of(trial, [](double value) { return std::abs(value) < 1; });
    if (bounded && !report.near_resonance) return solver;
  } catch (const Error& error) {
    if (error.code() == ErrorCode::out_of_memory) throw;
  }
  return std::nullopt;
}

/// Strictly diagonally dominant, and so always regular. A positive reaction is mirrored.
DirectSolver<double> plan_dominant(Profiles axes, const Options& options) {
  const double lambda = -std::abs(greatest_reaction(axes)) - regularising_shift * lowest_mode(axes);
  for (AxisProfile& axis : axes) {
    make_monotone(axis);
    for (double& leakage : axis.leakage) leakage = std::abs(leakage);
  }
  try {
    return DirectSolver<double>(domain_of(axes, lambda, options));
  } catch (const Error& error) {
    if (error.code() != ErrorCode::unsupported) throw;
    fail(error.code(), "in the separable operator that preconditions the general equation, ", error.what());
  }
}

DirectSolver<double> plan(Profiles axes, const Options& options) {
  make_symmetrisable(axes[peclet_number(axes[0]) < peclet_number(axes[1]) ? 0 : 1]);
  std::optional<DirectSolver<double>> faithful = plan_faithful(axes, options);
  return faithful ? *std::move(faithful) : plan_dominant(axes, options);
}

}  // namespace

SeparablePreconditioner::SeparablePreconditioner(SeparableFit fit, const Options& options)
    : inverse_scale_(std::move(fit.inverse_scale)), solver_(plan(fit.axes, options)) {}

void SeparablePreconditioner::apply(std::span<const double> r, std::span<double> z) {
  const Box& box = solver_.domain().box;
  const BoxLines rows(box, {0, 1, 2}, solver_.info().threads);
  rows.each([&](const Indices& start) {
    const Index first = start[1] * rows.length();
    for (Index n = first; n < first + rows.length(); ++n) z[n] = r[n] * inverse_scale_[n];
  });
  const View<double> field = packed_view(z.data(), box.extents());
  solver_.precondition(field, field);
  // The direct solver takes an edge that is Dirichlet only in part as unknown.
  const auto clear = [&](Index n) { z[n] = inverse_scale_[n] == 0 ? 0 : z[n]; };
  for (Index i = 0; i < rows.length(); ++i) {
    clear(i);
    clear(box.count() - 1 - i);
  }
  for (Index first = 0; first < box.count(); first += rows.length()) {
    clear(first);
    clear(first + rows.length() - 1);
  }
}

}  // namespace poisson3d::detail
