#include "separable.hpp"

#include <algorithm>
#include <vector>

#include "poisson3d/view.hpp"

namespace poisson3d::fishpack {
namespace {

using Real = fishpack_real;

/// Differences of second order for h^3 u''' and h^4 u'''', on six nodes of which `before` precede the one in question.
struct HighDifferences {
  int before;
  std::array<double, 6> third;
  std::array<double, 6> fourth;
};

/// At an end, beside it, and elsewhere.
constexpr std::array<HighDifferences, 3> high_differences{{{0, {-2.5, 9, -12, 7, -1.5, 0}, {3, -14, 26, -24, 11, -2}},
                                                           {1, {-1.5, 5, -6, 3, -0.5, 0}, {2, -9, 16, -14, 6, -1}},
                                                           {2, {-0.5, 1, 0, -1, 0.5, 0}, {1, -4, 6, -4, 1, 0}}}};

/// By how much the difference equation at one node of a line exceeds the differential one, as weights on six nodes.
struct Truncation {
  std::array<Index, 6> nodes{};
  std::array<double, 6> weights{};
};

/// h^2 (a u'''' / 12 + b u''' / 6). At a mixed end, where the ghost is wrong by h^3 u''' / 3 and u' is given, it is
/// a (h^2 u'''' / 12 + h u''' / 3), with u''' taken inwards.
Truncation truncation_at(const Direction& x, Index node) {
  const bool periodic = x.has(Boundary::periodic);
  const Index inwards = 2 * node <= x.intervals ? 1 : -1;
  const Index from_end = periodic ? 2 : std::min({node, x.intervals - node, Index{2}});
  const HighDifferences& differences = high_differences[from_end];
  const double h = x.step();
  const auto [a, b, c] = x.coefficients_at(node);
  const double on_third = from_end == 0 ? a / (3 * h * h) : static_cast<double>(inwards) * b / (6 * h);
  Truncation truncation;
  for (int k = 0; k < 6; ++k) {
    const Index at = node + inwards * (k - differences.before);
    truncation.nodes[k] = periodic ? (at + x.intervals) % x.intervals : at;
    truncation.weights[k] = on_third * differences.third[k] + a / (12 * h * h) * differences.fourth[k];
  }
  return truncation;
}

/// Adds to f the truncation error along one index, as estimated from the second-order solution u.
void add_truncation(const GridCall& call, int axis, View<const Real> u, View<Real> f) {
  const auto [first, end] = call.directions[axis].unknown_nodes();
  std::vector<Truncation> truncations(end);
  for (Index node = first; node < end; ++node) truncations[node] = truncation_at(call.directions[axis], node);
  const auto [first_i, end_i] = call.directions[0].unknown_nodes();
  const auto [first_j, end_j] = call.directions[1].unknown_nodes();
  for (Index j = first_j; j < end_j; ++j) {
    for (Index i = first_i; i < end_i; ++i) {
      const auto& [nodes, weights] = truncations[axis == 0 ? i : j];
      double sum = f(i, j);
      for (int k = 0; k < 6; ++k) sum += weights[k] * (axis == 0 ? u(nodes[k], j) : u(i, nodes[k]));
      f(i, j) = static_cast<Real>(sum);
    }
  }
}

/// What HWSCRT would take as F: GRHS at the unknown nodes, and USOL elsewhere.
std::vector<Real> merged_field(const SeparableCall& call) {
  const auto& [x, y, unused] = call.grid.directions;
  const auto [first_i, end_i] = x.unknown_nodes();
  const auto [first_j, end_j] = y.unknown_nodes();
  std::vector<Real> field;
  field.reserve((x.intervals + 1) * (y.intervals + 1));
  for (Index j = 0; j <= y.intervals; ++j) {
    for (Index i = 0; i <= x.intervals; ++i) {
      const bool unknown = i >= first_i && i < end_i && j >= first_j && j < end_j;
      field.push_back((unknown ? call.rhs : call.grid.field)[i + x.declared * j]);
    }
  }
  return field;
}

}  // namespace

// Fourth order is one deferred correction: the same equations again, with their truncation error added to f.
double solve(const SeparableCall& call) {
  const auto& [x, y, unused] = call.grid.directions;
  const Indices extents{x.intervals + 1, y.intervals + 1, 1};
  std::vector<Real> solution = merged_field(call);
  GridCall packed = call.grid;
  packed.directions[0].declared = extents[0];
  packed.field = solution.data();
  double perturbation = solve(packed);
  if (call.order == 4) {
    std::vector<Real> corrected = merged_field(call);
    for (int axis = 0; axis < 2; ++axis) {
      add_truncation(packed, axis, packed_view(solution.data(), extents), packed_view(corrected.data(), extents));
    }
    solution.swap(corrected);
    packed.field = solution.data();
    perturbation = solve(packed);
  }
  for (Index j = 0; j < extents[1]; ++j) {
    std::copy_n(solution.data() + extents[0] * j, extents[0], call.grid.field + x.declared * j);
  }
  return perturbation;
}

}  // namespace poisson3d::fishpack
