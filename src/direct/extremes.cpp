#include "direct/extremes.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "grid/penalties.hpp"
#include "support/errors.hpp"

namespace poisson3d::detail {
namespace {

constexpr double double_epsilon = std::numeric_limits<double>::epsilon();
constexpr double none = std::numeric_limits<double>::infinity();

bool is_single(double epsilon) { return epsilon > double_epsilon; }

/// About the least eigenvalue above the lowest: the weakest coupling over n^2.
double slowest_wave(const Tridiagonal& matrix) {
  double weakest = none;
  for (Index i = 0; i < matrix.size(); ++i) {
    const double couplings = matrix.size_of_couplings(i);
    if (couplings > 0) weakest = std::min(weakest, couplings);
  }
  return weakest / static_cast<double>(matrix.size() * matrix.size());
}

/// For an operator that is dominant in every row: a low estimate of its least eigenvalue, but for a singular one's
/// zero.
double least_dominant_eigenvalue(const Discretisation& equations) {
  double least = equations.shift;
  double slowest = none;
  for (int axis = 0; axis < 3; ++axis) {
    const Tridiagonal& matrix = equations.axes[axis].matrix;
    const double weight = extreme_weight(equations, axis, false);
    auto [lowest, highest] = std::ranges::minmax(matrix.excess);
    if (matrix.reach() > 1) lowest = std::max(lowest, 0.0);  // Bands are definite despite it.
    const double wave = slowest_wave(matrix);
    least += weight * lowest;
    if (weight > 0) slowest = std::min(slowest, weight * wave);
    least += weight * std::min(wave, (highest - lowest) / static_cast<double>(matrix.size()));
  }
  return equations.singular() ? slowest : least;
}

}  // namespace

void require_range(const Discretisation& equations, const System& system, double epsilon) {
  // The least normal number, with room for the round-off of what is that small.
  const double least = is_single(epsilon) ? 0x1p-96 : 0x1p-900;
  const char* advice = is_single(epsilon) ? "single precision. Use double" : "double precision";
  if (!is_indefinite(equations)) {
    const double eigenvalue = least_dominant_eigenvalue(equations);
    if (eigenvalue <= 0) fail(ErrorCode::resonance, "the operator is singular: lambda is one of its eigenvalues");
    // A reduced angle has divided the rows, the least of them by as much as this.
    if (eigenvalue * std::ranges::min(system.row_factor) < least) {
      fail(ErrorCode::unsupported, "lambda, a Robin end or the couplings of an axis are so weak beside the largest ",
           "coupling that they underflow in ", advice);
    }
  }
  double smallest_scale = 1;
  for (const std::vector<double>& scale : system.scale) {
    smallest_scale *= std::abs(std::ranges::min(scale, {}, [](double value) { return std::abs(value); }));
  }
  if (smallest_scale < least || !std::isnormal(system.gain)) {
    fail(ErrorCode::unsupported, "the density or the radius spans so many decades that it underflows in ", advice);
  }
}

void judge_resonance(const System& system, double gap, double epsilon, Report& report) {
  const double round_off = double_epsilon * system.norm;
  if (gap <= round_off) {
    fail(ErrorCode::resonance, "the operator is singular to working precision: lambda is one of its eigenvalues");
  }
  report.resonance_distance = std::min(1.0, gap / system.cancelling);
  report.near_resonance = report.resonance_distance < (is_single(epsilon) ? 1e-4 : 1e-6) || gap < 1e6 * round_off;
}

}  // namespace poisson3d::detail
