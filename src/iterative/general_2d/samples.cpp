#include "iterative/general_2d/samples.hpp"

#include <cmath>

#include "domain/view_checks.hpp"
#include "support/buffer.hpp"

namespace poisson3d::detail {
namespace {

std::array<Axis, 2> checked_axes(const GeneralProblem& problem) {
  std::array axes{Axis::nodes(problem.intervals[0], problem.x_range[0], problem.x_range[1]),
                  Axis::nodes(problem.intervals[1], problem.y_range[0], problem.y_range[1])};
  for (int axis = 0; axis < 2; ++axis) {
    require(problem.intervals[axis] >= 2, "axis ", "xy"[axis], ": intervals is ", problem.intervals[axis],
            ", but the general equation needs at least 2");
  }
  validate(cartesian(axes[0], axes[1]));
  require(problem.scheme == Scheme::central || problem.scheme == Scheme::upwind, "unknown scheme");
  constexpr double bytes_a_node = 15 * sizeof(double);  // seven functions, seven diagonals and the right side
  require_memory(bytes_a_node * static_cast<double>(axes[0].size() * axes[1].size()));
  return axes;
}

/// Its values in a box of nodes, with x varying fastest.
std::vector<double> sample(const Samples& grid, const Coefficient& coefficient, const Box& nodes,
                           const std::string& name) {
  std::vector<double> values(nodes.count());
  const View<double> target = packed_view(values.data(), nodes.extents());
  const auto take = [&]<class Source>(const Source& source) {
    if constexpr (std::is_same_v<Source, double>) {
      values.assign(values.size(), source);
    } else if constexpr (std::is_same_v<Source, Coefficient::Function>) {
      require(static_cast<bool>(source), name, " is an empty function");
      for_each_point(nodes, [&](const Indices& at) {
        const auto [x, y] = grid.place(at);
        target(at[0] - nodes.begin[0], at[1] - nodes.begin[1]) = source(x, y);
      });
    } else {
      check_view(source, nodes.extents(), name.c_str());
      copy_view(source, target);
    }
  };
  std::visit(take, coefficient.source);
  return values;
}

std::vector<Samples::Condition> sample_edge(const Samples& grid, const EdgeCondition& edge, int axis, int side) {
  constexpr std::array<std::array<const char*, 2>, 2> names{{{"left", "right"}, {"bottom", "top"}}};
  const Box nodes = layer(grid.nodes(), axis, side * (grid.extents[axis] - 1));
  const auto finite = [&](const Coefficient& coefficient, const char* letter) {
    const std::string name = concatenate(letter, " of the ", names[axis][side], " edge");
    std::vector<double> values = sample(grid, coefficient, nodes, name);
    for (Indices node = nodes.begin; node[1 - axis] < nodes.count(); ++node[1 - axis]) {
      const double value = values[node[1 - axis]];
      if (!std::isfinite(value)) fail(ErrorCode::not_finite, name, " is ", value, " at ", grid.describe(node));
    }
    return values;
  };
  const std::array values{finite(edge.a, "a"), finite(edge.b, "b"), finite(edge.c, "c")};
  std::vector<Samples::Condition> conditions(nodes.count());
  for (Index i = 0; i < nodes.count(); ++i) conditions[i] = {values[0][i], values[1][i], values[2][i]};
  return conditions;
}

double sign(double value) { return value == 0 ? 0 : std::copysign(1.0, value); }

}  // namespace

Samples::Samples(const GeneralProblem& problem)
    : axes(checked_axes(problem)), extents{axes[0].size(), axes[1].size(), 1}, spacing{}, scheme(problem.scheme) {
  for (int axis = 0; axis < 2; ++axis) {
    const auto [lower, upper] = axes[axis].definition().range;
    spacing[axis] = (upper - lower) / static_cast<double>(problem.intervals[axis]);
    edges[axis] = {sample_edge(*this, problem.lower[axis], axis, 0), sample_edge(*this, problem.upper[axis], axis, 1)};
  }
  const auto everywhere = [&](const Coefficient& coefficient, const char* name) {
    std::vector<double> values = sample(*this, coefficient, nodes(), name);
    for_each_point(nodes(), [&](const Indices& node) {
      const double value = values[index(node)];
      if (!std::isfinite(value) && !prescribed(node))
        fail(ErrorCode::not_finite, name, " is ", value, " at ", describe(node));
    });
    return values;
  };
  second = {everywhere(problem.alpha, "alpha"), everywhere(problem.gamma, "gamma")};
  first = {everywhere(problem.delta, "delta"), everywhere(problem.epsilon, "epsilon")};
  beta = everywhere(problem.beta, "beta");
  phi = everywhere(problem.phi, "phi");
  psi = everywhere(problem.psi, "psi");
}

std::string Samples::describe(const Indices& node) const {
  const auto [x, y] = place(node);
  return concatenate("x = ", x, ", y = ", y, ", which is node (", node[0], ", ", node[1], ")");
}

std::optional<double> Samples::prescribed(const Indices& node) const {
  double sum = 0;
  int conditions = 0;
  for_each_condition(node, [&](int /*axis*/, int /*side*/, const Condition& condition) {
    if (condition.b != 0) return;
    sum += condition.a == 0 ? 0 : condition.c / condition.a;
    ++conditions;
  });
  return conditions == 0 ? std::nullopt : std::optional(sum / conditions);
}

// u' = ((k - 1) u[-1] - 2 k u[0] + (k + 1) u[1]) / 2h. An equation and its negative get the same k.
std::array<double, 2> Samples::couplings(int axis, Index n) const {
  const double h = spacing[axis];
  const double k = scheme == Scheme::upwind ? orientation(n) * sign(first[axis][n]) : 0;
  const double diffusion = second[axis][n] / (h * h);
  return {diffusion + first[axis][n] * (k - 1) / (2 * h), diffusion + first[axis][n] * (k + 1) / (2 * h)};
}

}  // namespace poisson3d::detail
