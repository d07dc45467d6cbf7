#include "iterative/fluxes/flux_system.hpp"

#include <algorithm>
#include <limits>

namespace poisson3d::detail {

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
  stiff_size_ = ordinary_range / (inverse_least > 0 ? inverse_least : inverse_least_of_all);
  if (greatest <= stiff_size_) stiff_size_ = std::numeric_limits<double>::infinity();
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
