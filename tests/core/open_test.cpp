#include <numbers>

#include "core/dense.hpp"
#include "core/random_problems.hpp"

namespace poisson3d::testing {
namespace {

using enum Boundary;
constexpr double pi = std::numbers::pi;

template <class T = double>
Field<T> point_source_field(const Problem& problem, const Indices& source, const Options& options = {}) {
  Field<T> field(problem.box());
  const Report report =
      Solver<T>(problem, options).solve(field.fill([&](const Indices& at) { return at == source; }).view());
  EXPECT_EQ(report.perturbation, 0);
  return field;
}

Axis unit_cells(Index n) { return Axis::cells(n, 0, static_cast<double>(n)).open(); }

TEST(OpenEnds, APointSourceGivesTheLatticeGreenFunction) {
  // Watson's integral in three dimensions, and the resistances of the square lattice in two.
  constexpr double watson = 1.516386059151978 / 6;
  for (const std::string& target : simd_targets()) {
    const Problem cube = cartesian(unit_cells(7), Axis::nodes(4, 0, 4).open(), unit_cells(1));
    Field<> u = point_source_field(cube, {6, 1, 0}, {.fill_ghosts = true, .simd = target});
    EXPECT_NEAR((u[{6, 1, 0}]), -watson, 1e-13);
    EXPECT_NEAR((u[{7, 1, 0}]), 1.0 / 6 - watson, 1e-13);
    EXPECT_NEAR((point_source_field<float>(cube, {3, 4, 0}, {.simd = target})[{3, 4, 0}]), -watson, 2e-7);
  }
  Field<> u = point_source_field(cartesian(unit_cells(20), unit_cells(9)), {0, 3, 0});
  EXPECT_NEAR((u[{1, 4, 0}] - u[{0, 3, 0}]), 1 / pi, 1e-13);
  EXPECT_NEAR((u[{0, 5, 0}] - u[{0, 3, 0}]), 1 - 2 / pi, 1e-13);
  u = point_source_field(cartesian(unit_cells(9)), {2, 0, 0});
  EXPECT_NEAR((u[{8, 0, 0}] - u[{2, 0, 0}]), 3, 1e-13);
  EXPECT_NEAR((u[{0, 0, 0}] - u[{2, 0, 0}]), 1, 1e-13);
}

/// The axis with `more` intervals past each open end, whose kind becomes `far`.
Axis continued(const Axis& axis, Index more, Boundary far) {
  Axis::Definition given = axis.definition();
  const Index n = given.intervals;
  const std::array added{given.ends[0] == open ? more : 0, given.ends[1] == open ? more : 0};
  if (added[0] + added[1] == 0) return axis;
  std::vector<double> edges;
  for (Index i = -added[0]; i <= n + added[1]; ++i) {
    const Index inside = std::clamp<Index>(i, 0, n - 1);
    edges.push_back(axis.edge(inside) + static_cast<double>(i - inside) * (axis.edge(inside + 1) - axis.edge(inside)));
  }
  given.intervals = std::ssize(edges) - 1;
  given.range = {edges.front(), edges.back()};
  if (!given.edges.empty()) given.edges = edges;
  for (auto* values : {&given.density_points, &given.density_edges}) {
    if (values->empty()) continue;
    values->insert(values->begin(), added[0], axis.definition().density_edges.front());
    values->insert(values->end(), added[1], axis.definition().density_edges.back());
  }
  for (Boundary& end : given.ends) end = end == open ? far : end;
  return Axis(given);
}

/// Solves on a grid with `more` points past each open end, and no data there, and compares, with the ghosts.
template <class T>
void expect_same_in_larger_box(const Problem& problem, Index more, Boundary far, int seed, double tolerance) {
  Problem larger = problem;
  Indices origin{};
  for (int axis = 0; axis < problem.dimensions(); ++axis) {
    larger.axes[axis] = continued(problem.axes[axis], more, far);
    origin[axis] = problem.axes[axis].definition().ends[0] == open ? more : 0;
  }
  const Box box = problem.box();
  const auto data = [&](int salt, const Indices& in_larger) {
    const Box at = detail::relative_to({in_larger, {in_larger[0] + 1, in_larger[1] + 1, in_larger[2] + 1}}, origin);
    return at.intersection(box).empty() ? 0 : noise(seed + salt, at.begin) - 0.3;
  };
  const auto face_data = [&](int axis, int side, const Indices& at) {
    return problem.axes[axis].definition().ends[side] == open ? 0 : data(1, at);
  };
  Field<> expected(larger.box());
  Solver<double>(larger).solve(expected.fill([&](const Indices& at) { return data(0, at); }).view(),
                               Faces<>(larger, larger.box(), face_data).data());

  const auto shifted = [&](const Indices& at) {
    return Indices{at[0] + origin[0], at[1] + origin[1], at[2] + origin[2]};
  };
  Field<T> u(box, {seed % 3, (seed + 1) % 3, (seed + 2) % 3});
  Solver<T> solver(problem, {.threads = 1 + seed % 2, .fill_ghosts = true});
  solver.solve(u.fill([&](const Indices& at) { return data(0, shifted(at)); }).view(),
               Faces<T>(problem, box, [&](int axis, int side, const Indices& at) {
                 return face_data(axis, side, shifted(at));
               }).data());
  const double offset = solver.info().strategy.singular ? u[{0, 0, 0}] - expected[origin] : 0;
  double error = 0;
  const auto compare = [&](const Indices& at) { error = worse(error, u[at] - offset - expected[shifted(at)]); };
  for_each_point(box, compare);
  Box unknowns = box;
  for (int axis = 0; axis < problem.dimensions(); ++axis) {
    const Axis::Definition& given = problem.axes[axis].definition();
    if (given.points == Points::nodes && given.ends[0] == dirichlet) ++unknowns.begin[axis];
    if (given.points == Points::nodes && given.ends[1] == dirichlet) --unknowns.end[axis];
  }
  for (int face = 0; face < 2 * problem.dimensions(); ++face) {
    if (problem.axes[face / 2].definition().ends[face % 2] != open) continue;
    for_each_point(detail::layer(unknowns, face / 2, face % 2 == 0 ? -1 : box.end[face / 2]), compare);
  }
  EXPECT_LT(error, tolerance * largest_magnitude(larger.box(), expected)) << describe(problem) << "; seed " << seed;
}

Problem random_open_problem(int seed) {
  Index draws = 0;
  const auto below = [&](Index count) { return static_cast<Index>(noise(seed, {draws++, 0, 0}) * 1e5) % count; };
  const Index dimensions = 1 + std::min<Index>(below(5), 2);
  const Index open_axes = 1 + below(dimensions);
  Problem problem;
  for (Index axis = 0; axis < dimensions; ++axis) {
    const bool is_open = (axis + seed) % dimensions < open_axes;
    const int n = 1 + static_cast<int>(below(9));
    const double length = n * (0.7 + 0.2 * static_cast<double>(below(4)));
    const bool plain = (is_open && open_axes > 1) || below(2) == 0;
    std::vector<double> edges = stretched(n);
    for (double& edge : edges) edge *= length;
    const bool nodes = below(2) == 0;
    Axis x = nodes ? (plain ? Axis::nodes(n, 0, length) : Axis::nodes(edges))
                   : (plain ? Axis::cells(n, 0, length) : Axis::cells(edges));
    if (!plain && !nodes && axis == 0) {
      std::vector<double> density = stretched(n);
      for (double& value : density) value = 2 - value;
      x = x.density({density.begin(), density.end() - 1}, density);
    }
    const auto wall = [&] { return std::array{neumann, neumann, dirichlet, plain ? neumann : robin}[below(4)]; };
    std::array ends{wall(), wall()};
    if (is_open) ends[below(2)] = open, ends[below(2)] = open;
    problem.axes.push_back(!is_open && x.definition().density_points.empty() && below(2) == 0
                               ? x.periodic()
                               : x.ends(ends[0], ends[1]).alpha(-0.5, 2));
  }
  return problem;
}

TEST(OpenEnds, ADecayingSolutionIsThatOfAFarLargerClosedBox) {
  for (int seed = 0; seed < 120; ++seed) {
    const Problem problem = random_open_problem(seed).with_lambda(-2);
    const auto is_stretched_and_open = [](const Axis& axis) {
      return !axis.definition().edges.empty() && std::ranges::count(axis.definition().ends, open) > 0;
    };
    const Index more = std::ranges::any_of(problem.axes, is_stretched_and_open) ? 40 : 16;
    expect_same_in_larger_box<double>(problem, more, dirichlet, seed, 1e-11);
    if (seed % 4 == 0) expect_same_in_larger_box<float>(problem, more, dirichlet, seed, 1e-5);
  }
}

TEST(OpenEnds, TheSolutionDoesNotDependOnWhereTheBoxEnds) {
  for (int seed = 200; seed < 400; ++seed) {
    const Problem problem = random_open_problem(seed).with_lambda(seed % 5 == 0 ? -1e-7 : 0);
    expect_same_in_larger_box<double>(problem, 1 + seed % 7, open, seed, 1e-11);
    if (seed % 4 == 0) expect_same_in_larger_box<float>(problem, 3, open, seed, 3e-5);
  }
}

/// Each kind of long axis, at each place among short ones.
std::vector<Problem> beams(int n) {
  std::vector<double> edges = stretched(n);
  for (double& edge : edges) edge *= n;
  const Axis even = unit_cells(n);
  const Axis side = unit_cells(5);
  const Axis other = Axis::nodes(5, 0, 4).ends(neumann, open);
  return {cartesian(even.periodic(), side, other),
          cartesian(side, even.neumann(), side),
          cartesian(other, side, Axis::cells(edges).ends(dirichlet, robin).alpha(0, 1e-3)),
          cartesian(side, Axis::cells(edges).periodic(), side),
          cartesian(side, other, even),
          cartesian(Axis::nodes(n, 0, n).ends(open, dirichlet), side.periodic(), side),
          cartesian(side, Axis::nodes(n, 0, n).ends(neumann, open)),
          cartesian(even, side)};
}

// A field that is 0 near the ends, continued by zeros, solves the endless problem for its own differences.
TEST(OpenEnds, ALongAxisSolvesForAFieldThatVanishesOutside) {
  for (const Problem& beam : beams(300)) {
    const Problem problem = beam.with_lambda(-1e-3);
    Problem closed = problem;
    Box inside = problem.box();
    for (int axis = 0; axis < problem.dimensions(); ++axis) {
      Axis::Definition given = problem.axes[axis].definition();
      std::ranges::replace(given.ends, open, neumann);
      closed.axes[axis] = Axis(given);
      const Index rim = given.points == Points::nodes ? 2 : 1;
      inside.begin[axis] += rim;
      inside.end[axis] -= rim;
    }
    Field<> u(problem.box());
    u.fill([](const Indices&) { return 0; });
    for_each_point(inside, [&](const Indices& at) { u[at] = noise(1, at); });
    Field<> f(problem.box());
    Operator<double>(closed).apply(u.view(), f.view());
    Solver<double>(problem).solve(f.view());
    EXPECT_LT(f.distance(u), 1e-12) << describe(problem);
  }
}

TEST(OpenEnds, ALongAxisGivesTheSolutionOfOtherBoxes) {
  int seed = 0;
  for (const Problem& problem : beams(150)) {
    expect_same_in_larger_box<double>(problem.with_lambda(-2), 20, dirichlet, ++seed, 1e-12);
    expect_same_in_larger_box<double>(problem, 20, open, seed, 1e-11);
    expect_same_in_larger_box<float>(problem, 3, open, seed, 3e-5);
  }
}

TEST(OpenEnds, ALongBoxHasTheLatticeGreenFunction) {
  Field<> u = point_source_field(cartesian(unit_cells(3), unit_cells(20000), unit_cells(2)), {1, 9000, 0});
  EXPECT_NEAR((u[{1, 9000, 0}]), -1.516386059151978 / 6, 1e-13);
  EXPECT_NEAR((u[{1, 19000, 0}]), -(1 + 0.25e-8) / (4e4 * pi), 1e-15);  // -(1 + 1 / (4 r^2)) / (4 pi r) along an axis
  u = point_source_field(cartesian(unit_cells(20000), unit_cells(4)), {7000, 1, 0});
  EXPECT_NEAR((u[{7001, 2, 0}] - u[{7000, 1, 0}]), 1 / pi, 1e-12);
}

TEST(OpenEnds, TheMemoryIsAFewFieldsHoweverLongAnAxisIs) {
  for (const Axis& x : {unit_cells(60000), unit_cells(60000).periodic(), unit_cells(60000).neumann()}) {
    const Problem problem = cartesian(x, unit_cells(8), unit_cells(8));
    EXPECT_LT(Solver<double>(problem, {.threads = 1}).info().work_bytes, 8 * problem.box().count() * sizeof(double));
  }
}

TEST(OpenEnds, AFreeConstantIsSetByAMeanOfZero) {
  const Axis ring = Axis::cells(4, 0, 1).periodic();
  for (const Problem& problem :
       {cartesian(ring, unit_cells(6), unit_cells(5).ends(neumann, open)), cartesian(ring, ring, unit_cells(5))}) {
    Field<> u = point_source_field(problem, {1, 2, 3});
    double sum = 0;
    for_each_point(problem.box(), [&](const Indices& at) { sum += u[at]; });
    EXPECT_NEAR(sum, 0, 1e-12);
    EXPECT_TRUE(Solver<double>(problem).info().strategy.singular);
  }
}

TEST(OpenEnds, WhatCannotBeSolvedIsRefusedWithItsReason) {
  const Axis x = unit_cells(4);
  const auto refused = [](ErrorCode code, const char* words, const Problem& problem, const Options& options = {}) {
    expect_error(code, words, [&] { Solver<double>(problem, options); });
  };
  refused(ErrorCode::unsupported, "no positive lambda", cartesian(x, x.dirichlet()).with_lambda(10));
  refused(ErrorCode::unsupported, "no positive lambda", cartesian(x, x).with_lambda(1e-3));
  refused(ErrorCode::unsupported, "axis y needs uniform spacing", cartesian(x, Axis::cells(stretched(4)).open()));
  refused(ErrorCode::unsupported, "fourier", cartesian(x, x.periodic()), {.method = Method::cyclic_reduction});
  refused(ErrorCode::invalid_argument, "Cartesian", polar(x.ends(pole, open), x.periodic()));
  expect_error(ErrorCode::unsupported, "only the direct solver",
               [&] { const Operator<double> equations(cartesian(x)); });

  Field<> field(cartesian(x, x).box());
  field.randomise(1)[{2, 1, 0}] = NAN;
  expect_error(ErrorCode::not_finite, "(2, 1, 0)", [&] { Solver<double>(cartesian(x, x)).solve(field.view()); });
  EXPECT_EQ((field[{0, 0, 0}]), noise(1, {0, 0, 0}));
}

}  // namespace
}  // namespace poisson3d::testing
