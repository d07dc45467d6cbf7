#include "core/reference.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

namespace poisson3d::testing::reference {
namespace {

using Reals = std::vector<Real>;

/// One axis's part of a row: the sum of coupling (neighbour - u), less excess u, plus data g.
struct Row {
  Real x = 0;
  Real density = 1;
  std::array<Real, 2> coupling{};
  Real excess = 0;
  std::array<Real, 2> data{};
  bool given = false;
};

/// The m of (m u')' / m.
Real metric(Geometry geometry, int axis, Real x) {
  const bool ball = geometry == Geometry::spherical || geometry == Geometry::axisymmetric_spherical;
  if (geometry == Geometry::cartesian) return 1;
  const bool globe = geometry == Geometry::sphere || geometry == Geometry::layer;
  if (axis == 0) return ball ? x * x : (globe ? std::sin(x) : x);
  return ball && axis == 1 ? std::sin(x) : 1;
}

Real item(const std::vector<double>& list, Index i, Real otherwise) { return list.empty() ? otherwise : list[i]; }

void close_end(const Axis::Definition& axis, int side, Real gap, Row& row) {
  const Boundary end = axis.ends[side];
  const Real coupling = std::exchange(row.coupling[side], 0);
  const Real step = side == 0 ? -gap : gap;
  const Real alpha = end == Boundary::robin ? axis.alpha[side] : 0;
  const bool nodes = axis.points == Points::nodes;
  if (end == Boundary::pole) {
    if (nodes) row.coupling[1] = 4 / (gap * gap);
  } else if (end == Boundary::dirichlet) {
    row.given = nodes;
    row.excess += 2 * coupling;
    row.data[side] = 2 * coupling;
  } else {
    row.data[side] = coupling * (nodes ? 2 * step : 1 / (alpha / 2 + 1 / step));
    row.excess += alpha * row.data[side];
    if (nodes) row.coupling[1 - side] += coupling;
  }
}

std::vector<Row> rows_of(const Problem& problem, int index) {
  if (index >= std::ssize(problem.axes)) return {Row{}};
  const Axis::Definition& axis = problem.axes[index].definition();
  const Index n = axis.intervals;
  const bool nodes = axis.points == Points::nodes;
  const bool periodic = axis.ends[0] == Boundary::periodic;
  const Real length = Real{axis.range[1]} - axis.range[0];
  const auto edge = [&](Index i) { return item(axis.edges, i, axis.range[0] + length * i / n); };
  const auto interval = [&](Index i) {
    i = periodic ? (i + n) % n : std::clamp<Index>(i, 0, n - 1);
    return axis.edges.empty() ? length / n : edge(i + 1) - edge(i);
  };
  std::vector<Row> rows(nodes && !periodic ? n + 1 : n);
  for (Index i = 0; i < std::ssize(rows); ++i) {
    Row& row = rows[i];
    row.x = nodes ? edge(i) : (edge(i) + edge(i + 1)) / 2;
    row.density = item(axis.density_points, i, 1);
    row.excess = -item(axis.coefficients[2], i, 0);
    const std::array gap{nodes ? interval(i - 1) : (interval(i - 1) + interval(i)) / 2,
                         nodes ? interval(i) : (interval(i) + interval(i + 1)) / 2};
    const Real mass =
        row.density * metric(problem.geometry, index, row.x) * (nodes ? (gap[0] + gap[1]) / 2 : interval(i));
    for (int side = 0; side < 2 && mass != 0; ++side) {
      const Real sign = side == 0 ? -1 : 1;
      const Real face = nodes ? row.x + sign * gap[side] / 2 : edge(i + side);
      const Real second =
          item(axis.density_edges, i + side, 1) * metric(problem.geometry, index, face) / (gap[side] * mass);
      const Real first = sign * gap[1 - side] / (gap[side] * (gap[0] + gap[1]));
      row.coupling[side] = item(axis.coefficients[0], i, 1) * second + item(axis.coefficients[1], i, 0) * first;
    }
    if (!periodic && i == 0) close_end(axis, 0, gap[0], row);
    if (!periodic && i == std::ssize(rows) - 1) close_end(axis, 1, gap[1], row);
  }
  return rows;
}

/// The factor on an axis's operator at a point.
Real weight(const Problem& problem, int axis, Real first, Real second) {
  const auto inverse_square = [](Real x) { return x == 0 ? 0 : 1 / (x * x); };
  switch (problem.geometry) {
    case Geometry::polar:
    case Geometry::cylindrical:
      return axis == 1 ? inverse_square(first) : 1;
    case Geometry::spherical:
    case Geometry::axisymmetric_spherical:
      return axis == 0 ? 1 : inverse_square(first * (axis == 2 ? std::sin(second) : 1));
    case Geometry::sphere:
    case Geometry::layer:
      return axis == 2 ? 1 : inverse_square(problem.radius * (axis == 1 ? std::sin(first) : 1));
    default:
      return 1;
  }
}

/// Row i is the sum over j of coupling[i][j] (u[i] - u[j]), plus excess[i] u[i], = b[i] + perturbation unit[i].
struct Equations {
  std::vector<Reals> coupling;
  Reals excess;
  Reals b;
  Reals unit;
  /// The sum of the sizes of b's terms, and of the excess's.
  Reals b_size;
  Reals excess_size;
  std::map<Indices, std::size_t> number;
};

Equations assemble(const Problem& problem, const Data& data) {
  const std::array rows{rows_of(problem, 0), rows_of(problem, 1), rows_of(problem, 2)};
  const Axis::Definition& radius = problem.axes[0].definition();
  const bool pole_node = radius.points == Points::nodes && radius.ends[0] == Boundary::pole;
  Equations equations;
  std::size_t n = 0;
  for (Index k = 0; k < std::ssize(rows[2]); ++k) {
    for (Index j = 0; j < std::ssize(rows[1]); ++j) {
      for (Index i = 0; i < std::ssize(rows[0]); ++i) {
        if (rows[0][i].given || rows[1][j].given || rows[2][k].given) continue;
        const std::size_t number = pole_node && i == 0 && j > 0 ? equations.number.at({0, 0, k}) : n++;
        equations.number[{i, j, k}] = number;
      }
    }
  }
  equations.excess = equations.b = equations.unit = equations.b_size = equations.excess_size = Reals(n);
  equations.coupling.assign(n, Reals(n));
  for (const auto& [at, own] : equations.number) {
    const auto add = [&, i = own](Real excess, Real b) {
      equations.excess[i] += excess;
      equations.excess_size[i] += std::abs(excess);
      equations.b[i] += b;
      equations.b_size[i] += std::abs(b);
    };
    const Real density = rows[0][at[0]].density * rows[1][at[1]].density * rows[2][at[2]].density;
    add(-problem.lambda, -data.f(at) / density);
    equations.unit[own] += 1 / density;
    for (int axis = 0; axis < std::ssize(problem.axes); ++axis) {
      const Row& row = rows[axis][at[axis]];
      const Real factor = weight(problem, axis, rows[0][at[0]].x, rows[1][at[1]].x);
      add(factor * row.excess, 0);
      for (int side = 0; side < 2; ++side) {
        if (row.data[side] != 0) add(0, factor * row.data[side] * data.g(axis, side, at));
        const Real coupling = factor * row.coupling[side];
        Indices next = at;
        next[axis] = (at[axis] + (side == 0 ? -1 : 1) + std::ssize(rows[axis])) % std::ssize(rows[axis]);
        if (coupling == 0) continue;
        if (rows[axis][next[axis]].given) {
          add(coupling, coupling * data.g(axis, side, next));
        } else if (equations.number.at(next) != own) {
          equations.coupling[own][equations.number.at(next)] += coupling;
        }
      }
    }
  }
  return equations;
}

/// Solves for each column, where nothing is negative, without a subtraction in the matrix (Grassmann, Taksar and
/// Heyman, 1985). That is accurate whatever the condition.
void eliminate(std::vector<Reals> coupling, Reals excess, std::vector<Reals>& columns) {
  const std::size_t n = excess.size();
  Reals pivots(n);
  for (std::size_t k = 0; k < n; ++k) {
    const Real* from = coupling[k].data();
    pivots[k] = std::accumulate(from + k + 1, from + n, excess[k]);
    for (std::size_t i = k + 1; i < n; ++i) {
      Real* row = coupling[i].data();
      if (row[k] == 0) continue;
      const Real share = row[k] / pivots[k];
      for (std::size_t j = k + 1; j < n; ++j) row[j] += share * from[j];
      excess[i] += share * excess[k];
      for (Reals& column : columns) column[i] += share * column[k];
    }
  }
  for (Reals& x : columns) {
    for (std::size_t k = n; k-- > 0;) {
      x[k] = std::inner_product(x.data() + k + 1, x.data() + n, coupling[k].data() + k + 1, x[k]) / pivots[k];
    }
  }
}

/// By Gauss and Jordan's elimination, with rows scaled and exchanged.
std::vector<Reals> inverse(const Equations& equations) {
  const std::size_t n = equations.excess.size();
  std::vector<Reals> rows(n, Reals(2 * n));
  for (std::size_t i = 0; i < n; ++i) {
    const Real sum = std::accumulate(equations.coupling[i].begin(), equations.coupling[i].end(), Real{0});
    const Real size = std::abs(sum) + equations.excess_size[i];
    for (std::size_t j = 0; j < n; ++j)
      rows[i][j] = (i == j ? sum + equations.excess[i] : -equations.coupling[i][j]) / size;
    rows[i][n + i] = 1 / size;
  }
  for (std::size_t k = 0; k < n; ++k) {
    const auto first = rows.begin() + static_cast<Index>(k);
    std::iter_swap(first,
                   std::ranges::max_element(first, rows.end(), {}, [&](const Reals& row) { return std::abs(row[k]); }));
    const Real pivot = rows[k][k];
    for (Real& value : rows[k]) value /= pivot;
    for (std::size_t i = 0; i < n; ++i) {
      const Real share = i == k ? 0 : rows[i][k];
      Real* row = rows[i].data();
      const Real* from = rows[k].data();
      for (std::size_t j = k; j < 2 * n && share != 0; ++j) row[j] -= share * from[j];
    }
  }
  for (Reals& row : rows) row.erase(row.begin(), row.begin() + static_cast<Index>(n));
  return rows;
}

Reals solve_dominant(Equations equations, Solution& solution) {
  solution.singular = std::ranges::max(equations.excess) == 0;
  const std::size_t anchor = equations.b.size() / 2;
  if (solution.singular) {
    equations.excess[anchor] = std::max(std::ranges::max(equations.coupling[anchor]), 1e-300L);
  }
  std::vector columns{equations.b, equations.unit, equations.b_size};
  eliminate(equations.coupling, equations.excess, columns);
  if (solution.singular) solution.perturbation = -columns[0][anchor] / columns[1][anchor];
  const Real held = solution.singular ? columns[2][anchor] : 0;
  for (std::size_t i = 0; i < equations.b.size(); ++i) {
    columns[0][i] += solution.perturbation * columns[1][i];
    if (solution.singular) columns[2][i] += held / columns[1][anchor] * columns[1][i];
  }
  solution.sensitivity = std::ranges::max(columns[2]);
  return columns[0];
}

Reals solve_indefinite(const Equations& equations, Solution& solution) {
  const std::vector<Reals> rows = inverse(equations);
  Reals u;
  Real largest = 0;
  for (const Reals& row : rows) {
    u.push_back(std::inner_product(row.begin(), row.end(), equations.b.begin(), Real{0}));
    largest = std::max(largest, std::abs(u.back()));
  }
  Reals terms = equations.b_size;
  for (std::size_t i = 0; i < u.size(); ++i) {
    terms[i] += equations.excess_size[i] * std::abs(u[i]);
    for (const Real coupling : equations.coupling[i]) terms[i] += 2 * std::abs(coupling) * largest;
  }
  for (const Reals& row : rows) {
    Real change = 0;
    for (std::size_t j = 0; j < u.size(); ++j) change += std::abs(row[j]) * terms[j];
    solution.sensitivity = std::isfinite(change) ? std::max(solution.sensitivity, change) : INFINITY;
  }
  return u;
}

}  // namespace

Solution solve(const Problem& problem, const Data& data) {
  const Equations equations = assemble(problem, data);
  Solution solution;
  if (equations.b.empty()) return solution;
  const auto is_positive = [](const Reals& values) { return std::ranges::min(values) >= 0; };
  const bool dominant =
      problem.lambda <= 0 && is_positive(equations.excess) && std::ranges::all_of(equations.coupling, is_positive);
  const bool singular = std::ranges::all_of(equations.excess_size, [](Real size) { return size == 0; });
  const Reals u = dominant || singular ? solve_dominant(equations, solution) : solve_indefinite(equations, solution);
  for (const auto& [at, number] : equations.number) {
    solution.points.push_back(at);
    solution.u.push_back(u[number]);
  }
  return solution;
}

}  // namespace poisson3d::testing::reference
