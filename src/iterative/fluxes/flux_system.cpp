#include "iterative/fluxes/flux_system.hpp"

#include <algorithm>
#include <limits>

#include "grid/penalties.hpp"
#include "iterative/fluxes/k_scaling.hpp"

namespace poisson3d::detail {

namespace {

constexpr double widest_in_single = 1e15;
constexpr double worst_condition_in_single = 1e9;
constexpr double most_contrast_in_single = 1e4;

}  // namespace

void FluxSystem::find_stiff_rows(const Vector& ignored) {
  constexpr double ordinary_range = 1000;
  const auto [greatest, inverse_least, inverse_least_of_all] = unknowns().maxima_by_run<3>([&](const Run& run) {
    return [&, sizes = RowSizes(*this, run)](Index i) {
      const double size = sizes[i];
      const double inverse = size > 0 ? 1 / size : 0;
      return std::array{magnitude(size), ignored.empty() || ignored[run.offset + i] == 0 ? inverse : 0, inverse};
    };
  });
  if (!std::isfinite(greatest))
    fail(ErrorCode::not_finite, "the coefficients are so large that the equations overflow");
  // Rounding a smooth vector leaves noise, which A magnifies by up to the condition of the grid's own operator.
  double condition = 0;
  for (int axis = 0; axis < 3; ++axis) {
    condition += domain_.equations.axes[axis].matrix.norm() * extreme_weight(domain_.equations, axis, true);
  }
  condition *= std::pow(longest_side(domain_.problem) / domain_.problem.radius, 2);
  is_in_single_range_ =
      greatest < widest_in_single && inverse_least_of_all < widest_in_single && condition < worst_condition_in_single;
  stiff_size_ = ordinary_range / (inverse_least > 0 ? inverse_least : inverse_least_of_all);
  if (greatest <= stiff_size_) stiff_size_ = std::numeric_limits<double>::infinity();
}

bool FluxSystem::suits_single() const {
  return is_in_single_range_ && fit_.contrast <= most_contrast_in_single && domain_.problem.lambda <= 0 &&
         !is_solved_directly();
}

void FluxSystem::prepare_to_rebalance() {
  domain_.ranks.together([&] { balanced_volumes_ = imbalances_ = std::vector<double>(unknowns().groups()); });
  balanced_rows().integrate(balanced_volumes_, [](const Run& /*run*/, Index /*i*/) { return 1.0; });
}

template <class Real>
void FluxSystem::take_means(WorkArray<Real>& r) {
  // The direct solver itself ignores the mean of a single region.
  if (!singular() || unknowns().groups() == 1) return;
  balanced_rows().integrate(imbalances_, [&](const Run& run, Index i) { return r[run.offset + i]; });
  balanced_rows().each([&](const Run& run) {
    const auto mean =
        static_cast<Real>(singular(run.group) ? imbalances_[run.group] / balanced_volumes_[run.group] : 0);
    Runs::along(run, [mean, values = r.data()](Index n) { values[n] -= mean; });
  });
}

template void FluxSystem::take_means(Vector&);
template void FluxSystem::take_means(SingleVector&);

void FluxSystem::write_dirichlet_nodes(const AnyFaces& data, Vector& values) const {
  domain_.for_each_dirichlet_layer([&](int axis, int side, const Box& nodes) {
    for_each_point(nodes, [&](const Indices& at) { values[grid_.offset(at)] = data[side][axis].on_line(at, axis); });
  });
}

/// The norm of value(offset, the size of that row).
template <class Value>
double FluxSystem::norm_of(const Value& value) const {
  return std::sqrt(unknowns().sum([&](const Run& run, Sum& total) {
    const RowSizes sizes(*this, run);
    total.add(run.length, [&](Index i) {
      const double term = value(run.offset + i, sizes[i]);
      return term * term;
    });
  }));
}

// Indefinite equations may be near a resonance that the direct solver's are not.
PreconditionerFit FluxSystem::fit() const {
  const bool is_definite = domain_.problem.lambda <= 0 && !direct_.info().strategy.indefinite;
  return {fit_.contrast, is_definite ? fit_.known_gain : 0};
}

double FluxSystem::right_side_norm(const Vector& b) const {
  if (std::isinf(stiff_size_)) return unknowns().norm(b);
  return norm_of([&](Index n, double size) { return size > stiff_size_ ? b[n] * (stiff_size_ / size) : b[n]; });
}

double FluxSystem::residual_norm(const Vector& r, const Vector& u, bool settled) const {
  if (std::isinf(stiff_size_) || !settled) return unknowns().norm(r);
  return norm_of([&](Index n, double size) {
    if (size <= stiff_size_) return r[n];
    double largest = std::abs(u[n]);
    for (int axis = 0; axis < 3; ++axis) {
      largest = std::max({largest, std::abs(u[n - grid_.stride(axis)]), std::abs(u[n + grid_.stride(axis)])});
    }
    return std::max(std::abs(r[n]) - 8 * std::numeric_limits<double>::epsilon() * size * largest, 0.0);
  });
}

double FluxSystem::norm_of_terms(const Vector& u, Vector& /*operand*/, Vector& /*product*/) {
  return norm_of([&](Index n, double size) { return std::min(size, stiff_size_) * u[n]; });
}

}  // namespace poisson3d::detail
