#include "grid/own_stencil.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "grid/given_rows.hpp"
#include "support/errors.hpp"

namespace poisson3d::detail {
namespace {

/// Takes the weights, and returns their sum over h^2, which is 0 if it is round-off.
double take_weights(const std::vector<double>& weights, double field_epsilon, SecondDifference& axis) {
  axis.stencil.assign(weights.begin() + 1, weights.end());
  double sum = weights[0];
  double size = std::abs(weights[0]);
  for (const double weight : axis.stencil) {
    sum += 2 * weight;
    size += 2 * std::abs(weight);
  }
  // Weights are typed, with 15 digits or so.
  const double epsilon = std::max(given_epsilon({&weights, 1}, field_epsilon), 1e-14);
  return std::abs(sum) <= epsilon * size ? 0 : sum * axis.stiffness;
}

/// Whether the stencil is blind to a wave other than the constant. Throws if it amplifies one.
bool misses_a_wave(const SecondDifference& axis, std::string_view name) {
  bool misses = false;
  for (Index k = 0; k < axis.size; ++k) {
    if (axis.angle(k) == 0) continue;
    double sum = 0;
    double size = 0;
    for (std::size_t s = 0; s < axis.stencil.size(); ++s) {
      const double sine = std::sin(static_cast<double>(s + 1) * axis.angle(k) / 2);
      sum += axis.stencil[s] * sine * sine;
      size += std::abs(axis.stencil[s]) * (sine * sine + 1e-14);
    }
    require(sum >= -1e-14 * size, "axis ", name,
            ": the stencil is no second derivative, since it has the wrong sign for ", "a wave of ",
            2 * std::numbers::pi / axis.angle(k), " points. The middle weight comes first, as in [-2, 1]");
    misses = misses || sum <= 1e-14 * size;
  }
  return misses;
}

void require_plain_axes(const Problem& problem, const Discretisation& equations) {
  bool plain = problem.has_local_equations() && problem.geometry == Geometry::cartesian;
  for (int axis = 0; axis < problem.dimensions(); ++axis) {
    plain = plain && problem.axes[axis].definition().points != Points::rows && equations.axes[axis].matrix.uniform;
  }
  if (plain) return;
  fail(ErrorCode::unsupported,
       "spectral eigenvalues need Cartesian axes with uniform spacing, constant coefficients, no Robin or open end, no "
       "stencil and order 2");
}

}  // namespace

void apply_own_stencils(const Problem& problem, double field_epsilon, Eigenvalues eigenvalues,
                        Discretisation& equations) {
  const bool all_spectral = eigenvalues == Eigenvalues::spectral && !equations.unknowns().empty();
  if (all_spectral) require_plain_axes(problem, equations);
  int blind = -1;
  bool all_have_null_modes = true;
  for (int axis = 0; axis < problem.dimensions(); ++axis) {
    const Axis::Definition& given = problem.axes[axis].definition();
    Tridiagonal& matrix = equations.axes[axis].matrix;
    bool misses = false;
    if (all_spectral || given.spectral || !given.stencil.empty()) {
      if (!matrix.uniform || !traits(given.ends[0]).local || !traits(given.ends[1]).local) {
        fail(ErrorCode::unsupported, "axis ", problem.axis_name(axis), ": a stencil needs uniform spacing, no density ",
             "or coefficients, and periodic, Dirichlet or Neumann ends");
      }
      matrix.uniform->spectral = all_spectral || given.spectral;
    }
    if (!given.stencil.empty()) {
      equations.shift -= take_weights(given.stencil, field_epsilon, *matrix.uniform);
      misses = misses_a_wave(*matrix.uniform, problem.axis_name(axis));
    }
    if (misses) blind = axis;
    all_have_null_modes = all_have_null_modes && (misses || matrix.annihilates_constants());
  }
  if (blind >= 0 && all_have_null_modes && equations.shift == 0) {
    fail(ErrorCode::resonance, "axis ", problem.axis_name(blind), ": the stencil is zero for a wave that is not ",
         "constant, so the problem has no one solution. A negative lambda or a Dirichlet end on another axis gives it "
         "one");
  }
}

}  // namespace poisson3d::detail
