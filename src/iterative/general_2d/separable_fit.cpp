#include "iterative/general_2d/separable_fit.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace poisson3d::detail {
namespace {

/// The mean of value(node) over the unknowns of each grid line across the axis. A Dirichlet edge repeats its
/// neighbour's. Equal values have exactly that mean, so that the planner can recognise constant coefficients.
template <class Value>
std::vector<double> line_means(const Samples& samples, int axis, const Value& value) {
  const Index size = samples.extents[axis];
  std::vector<double> means(size);
  std::vector<double> counts(size);
  for_each_point(samples.nodes(), [&](const Indices& node) {
    if (samples.prescribed(node)) return;
    const Index i = node[axis];
    means[i] += (value(node) - means[i]) / ++counts[i];
  });
  if (counts.front() == 0) means.front() = means[1];
  if (counts.back() == 0) means.back() = means[size - 2];
  return means;
}

/// The least-squares fit of p(x) + q(y) to value(node).
template <class Value>
std::array<std::vector<double>, 2> additive_fit(const Samples& samples, const Value& value) {
  const std::vector<double> p = line_means(samples, 0, value);
  return {p, line_means(samples, 1, [&](const Indices& node) { return value(node) - p[node[0]]; })};
}

/// By axis, with what upwinding adds. They are kept above zero, so that a degenerate equation has a fit too.
std::array<double, 2> diffusions(const Samples& samples, const Indices& node) {
  const Index n = samples.index(node);
  std::array<double, 2> sizes{};
  double whole_row = std::abs(samples.phi[n]);
  for (int axis = 0; axis < 2; ++axis) {
    const auto [below, above] = samples.couplings(axis, n);
    sizes[axis] = std::abs(below + above) / 2;
    whole_row += std::abs(below) + std::abs(above);
  }
  const double least = whole_row > 0 ? std::max(1e-12 * whole_row, 1e-290) : 1;
  return {std::max(sizes[0], least), std::max(sizes[1], least)};
}

/// Each node's condition is an angle, from 0 for Neumann to pi / 2 for Dirichlet, and the edge gets their mean. Unlike
/// a / b itself, that stays finite when the kind of condition changes along the edge.
void fit_edge(const Samples& samples, int axis, int side, AxisProfile& profile) {
  const double steps = static_cast<double>(samples.extents[axis] - 1) / 8;
  const std::vector<Samples::Condition>& edge = samples.edges[axis][side];
  double angle = 0;
  double count = 0;
  profile.dirichlet[side] = true;
  for (Index i = 0; i < std::ssize(edge); ++i) {
    Indices node{i, i, 0};
    node[axis] = side * (samples.extents[axis] - 1);
    const bool prescribed = samples.prescribed(node).has_value();
    if (prescribed && (i == 0 || i == std::ssize(edge) - 1)) continue;
    profile.dirichlet[side] = profile.dirichlet[side] && prescribed;
    const double own =
        prescribed ? std::numbers::pi / 2 : std::atan(edge[i].a / edge[i].b * samples.spacing[axis] * steps);
    angle += (own - angle) / ++count;
  }
  profile.leakage[side] = profile.dirichlet[side] ? 0 : std::tan(angle) / steps;
}

}  // namespace

// No scaling of a row changes the ratio of its two diffusions, so that is fitted first. The scale then matches each
// row's sum of diffusions, and the other terms are averaged in the scaled rows.
SeparableFit::SeparableFit(const Samples& samples) : inverse_scale(samples.count()) {
  const auto log_ratio = additive_fit(samples, [&](const Indices& node) {
    const auto [along_x, along_y] = diffusions(samples, node);
    return std::log(along_x / along_y);
  });
  for (const double part : log_ratio[0]) axes[0].diffusion.push_back(std::exp(part));
  for (const double part : log_ratio[1]) axes[1].diffusion.push_back(std::exp(-part));

  for_each_point(samples.nodes(), [&](const Indices& node) {
    if (samples.prescribed(node)) return;
    const Index n = samples.index(node);
    const auto [along_x, along_y] = diffusions(samples, node);
    inverse_scale[n] =
        samples.orientation(n) * (axes[0].diffusion[node[0]] + axes[1].diffusion[node[1]]) / (along_x + along_y);
  });

  const auto reaction = additive_fit(samples, [&](const Indices& node) {
    return samples.phi[samples.index(node)] * inverse_scale[samples.index(node)];
  });
  for (int axis = 0; axis < 2; ++axis) {
    axes[axis].reaction = reaction[axis];
    axes[axis].drift = line_means(samples, axis, [&](const Indices& node) {
      return samples.first[axis][samples.index(node)] / samples.spacing[axis] * inverse_scale[samples.index(node)];
    });
    for (int side = 0; side < 2; ++side) fit_edge(samples, axis, side, axes[axis]);
  }
}

}  // namespace poisson3d::detail
