// The discretisation that the NAG Library's document D03EEF describes, and its diagnostics.
#include "iterative/general_2d/assembly.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "support/errors.hpp"

namespace poisson3d {
namespace detail {
namespace {

using Stencil = std::array<double, 7>;

constexpr int main_diagonal = 3;
/// The diagonals of the neighbours below and above, by axis.
constexpr std::array<std::array<int, 2>, 2> neighbours{{{2, 4}, {0, 6}}};
constexpr std::array<int, 2> corners{1, 5};
constexpr double round_off = 16 * std::numeric_limits<double>::epsilon();

/// u_xy = (u_N - u_NW + u_E - 2 u + u_W - u_SE + u_S) / (2 hx hy)
Stencil stencil_at(const Samples& samples, Index n, double beta) {
  const double cross = beta / (2 * samples.spacing[0] * samples.spacing[1]);
  Stencil row{};
  row[main_diagonal] = samples.phi[n] - 2 * cross;
  for (const int corner : corners) row[corner] = 0.0 - cross;
  for (int axis = 0; axis < 2; ++axis) {
    const std::array<double, 2> couplings = samples.couplings(axis, n);
    for (int side = 0; side < 2; ++side) row[neighbours[axis][side]] = couplings[side] + cross;
    row[main_diagonal] -= couplings[0] + couplings[1];
  }
  return row;
}

/// The mu of mu u = mu g, which gives those rows the size of the others.
double dirichlet_scale(const Samples& samples) {
  const auto [hx, hy] = samples.spacing;
  double mu = -2 / (hx * hx) - 2 / (hy * hy);
  for (Index n = 0; n < samples.count(); ++n) {
    const double centre = stencil_at(samples, n, samples.beta[n])[main_diagonal];
    if (std::isfinite(centre)) mu = std::min(mu, centre);
  }
  return mu;
}

template <class Holds>
bool any_condition(const Samples& samples, const Indices& node, const Holds& holds) {
  bool any = false;
  samples.for_each_condition(node, [&](int, int, const Samples::Condition& edge) { any = any || holds(edge); });
  return any;
}

bool on_derivative_boundary(const Samples& samples, const Indices& node) {
  return any_condition(samples, node, [](const Samples::Condition&) { return true; }) && !samples.prescribed(node);
}

/// Replaces the points outside the grid by u_outside = u_inside + 2 h (c - a u) / b.
void eliminate_outside(const Samples& samples, const Indices& node, Stencil& row, double& rhs) {
  samples.for_each_condition(node, [&](int axis, int side, const Samples::Condition& condition) {
    const double outside = std::exchange(row[neighbours[axis][side]], 0);
    const double factor = outside * 2 * samples.spacing[axis] / condition.b;
    row[neighbours[axis][1 - side]] += outside;
    row[main_diagonal] -= factor * condition.a;
    rhs -= factor * condition.c;
  });
}

SevenPointSystem equations_of(const Samples& samples) {
  SevenPointSystem system;
  system.extents = samples.extents;
  for (std::vector<double>& diagonal : system.diagonals) diagonal.resize(samples.count());
  system.rhs = samples.psi;
  const double mu = dirichlet_scale(samples);
  for_each_point(samples.nodes(), [&](const Indices& node) {
    const Index n = samples.index(node);
    Stencil row{};
    if (const std::optional<double> value = samples.prescribed(node)) {
      row[main_diagonal] = mu;
      system.rhs[n] = mu * *value;
    } else {
      row = stencil_at(samples, n, on_derivative_boundary(samples, node) ? 0 : samples.beta[n]);
      eliminate_outside(samples, node, row, system.rhs[n]);
    }
    if (!std::isfinite(system.rhs[n]) || !std::ranges::all_of(row, [](double entry) { return std::isfinite(entry); })) {
      fail(ErrorCode::not_finite, "the difference equation overflows at ", samples.describe(node));
    }
    for (std::size_t d = 0; d < row.size(); ++d) system.diagonals[d][n] = row[d];
  });
  return system;
}

std::vector<Diagnostic> diagnostics_of(const Samples& samples, const SevenPointSystem& system) {
  // A beta such as sin(pi x) misses 0 by round-off.
  const auto crosses_boundary = [&](const Indices& node, Index n) {
    const double negligible = 1e-13 * (std::abs(samples.second[0][n]) + std::abs(samples.second[1][n]));
    return std::abs(samples.beta[n]) > negligible && on_derivative_boundary(samples, node);
  };
  const auto has_null_condition = [&](const Indices& node, Index /*n*/) {
    return any_condition(samples, node, [](const Samples::Condition& edge) { return edge.a == 0 && edge.b == 0; });
  };
  const auto is_hyperbolic = [&](const Indices& /*node*/, Index n) {
    return 4 * samples.second[0][n] * samples.second[1][n] < samples.beta[n] * samples.beta[n] * (1 - round_off);
  };
  const auto ignores_constants = [&](const Indices& node, Index n) {
    return samples.phi[n] == 0 &&
           !any_condition(samples, node, [](const Samples::Condition& edge) { return edge.a != 0 || edge.b == 0; });
  };
  // Equality, as in Laplace's equation, counts as dominance.
  const auto lacks_dominance = [&](const Indices& /*node*/, Index n) {
    double whole_row = 0;
    for (const std::vector<double>& diagonal : system.diagonals) whole_row += std::abs(diagonal[n]);
    return whole_row * (1 - round_off) > 2 * std::abs(system.diagonals[main_diagonal][n]);
  };

  std::vector<Diagnostic> found;
  const auto look = [&](Finding finding, const auto& holds, const char* explanation) {
    Index count = 0;
    Indices first{};
    for_each_point(samples.nodes(), [&](const Indices& node) {
      if (holds(node, samples.index(node)) && count++ == 0) first = node;
    });
    if (count < (finding == Finding::singular ? samples.count() : 1)) return;
    std::string where = samples.describe(first) + (count == 1 ? "" : concatenate(", and at ", count - 1, " more"));
    if (finding == Finding::singular) where = "every node";
    found.push_back({finding,
                     {first[0], first[1]},
                     samples.place(first),
                     count,
                     concatenate(name(finding), " at ", where, ": ", explanation)});
  };
  look(Finding::cross_derivative_at_boundary, crosses_boundary,
       "beta must be 0 where the boundary condition has a derivative");
  look(Finding::null_boundary_condition, has_null_condition, "a and b are both 0");
  look(Finding::not_elliptic, is_hyperbolic, "4 alpha gamma is less than beta^2");
  look(Finding::singular, ignores_constants,
       "the edges give only derivatives and phi is 0, so any constant may be added to u");
  look(Finding::not_diagonally_dominant, lacks_dominance,
       "the neighbours' entries outweigh the diagonal; if first derivatives are the cause, u may oscillate, and "
       "a finer grid or the upwind scheme helps");
  return found;
}

}  // namespace

SevenPointSystem assemble_samples(const Samples& samples) {
  SevenPointSystem system = equations_of(samples);
  system.diagnostics = diagnostics_of(samples, system);
  for (const Diagnostic& diagnostic : system.diagnostics) {
    const Finding finding = diagnostic.finding;
    require(finding != Finding::cross_derivative_at_boundary && finding != Finding::null_boundary_condition,
            diagnostic.message);
  }
  return system;
}

}  // namespace detail

std::string_view name(Finding finding) {
  switch (finding) {
    case Finding::cross_derivative_at_boundary:
      return "cross-derivative-at-boundary";
    case Finding::null_boundary_condition:
      return "null-boundary-condition";
    case Finding::not_elliptic:
      return "not-elliptic";
    case Finding::singular:
      return "singular";
    case Finding::not_diagonally_dominant:
      return "not-diagonally-dominant";
  }
  return "unknown";
}

SevenPointSystem assemble(const GeneralProblem& problem) {
  return detail::allocating([&] { return detail::assemble_samples(detail::Samples(problem)); });
}

std::vector<Diagnostic> diagnose(const GeneralProblem& problem) {
  return detail::allocating([&] {
    const detail::Samples samples(problem);
    return detail::diagnostics_of(samples, detail::equations_of(samples));
  });
}

}  // namespace poisson3d
