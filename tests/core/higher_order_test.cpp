#include <numbers>

#include "core/dense.hpp"
#include "core/random_problems.hpp"
#include "core/wide_problems.hpp"

namespace poisson3d::testing {
namespace {

using enum Boundary;
constexpr double pi = std::numbers::pi;

/// u at index i of an axis of cells, past whose ends it wraps or is mirrored.
double extended(Field<>& u, Indices at, int axis, const Axis& along, Index i) {
  const Index n = along.size();
  const std::array<Boundary, 2>& ends = along.definition().ends;
  double sign = 1;
  while (i < 0 || i >= n) {
    if (ends[i < 0 ? 0 : 1] == dirichlet) sign = -sign;
    i = ends[0] == periodic ? (i + n) % n : (i < 0 ? -1 - i : 2 * n - 1 - i);
  }
  at[axis] = i;
  return sign * u[at];
}

/// The left side, written out, where each axis has bands, a stencil, or the usual difference on cells.
double left_side(const Problem& problem, Field<>& u, const Indices& at) {
  double sum = problem.lambda * u[at];
  for (int axis = 0; axis < problem.dimensions(); ++axis) {
    const Axis& x = problem.axes[axis];
    const Axis::Definition& given = x.definition();
    const Index i = at[axis];
    const Index n = x.size();
    const auto value = [&](Index j) { return extended(u, at, axis, x, j); };
    const auto width = [&](Index j) {
      j = given.ends[0] == periodic ? (j + n) % n : std::clamp<Index>(j, 0, n - 1);
      return x.edge(j + 1) - x.edge(j);
    };
    const Index reach = given.bands.empty() ? std::ssize(given.stencil) - 1 : std::ssize(given.bands) / 2;
    for (Index s = -reach; s <= reach; ++s) {
      if (given.bands.empty()) sum += given.stencil[std::abs(s)] * value(i + s) / (width(0) * width(0));
      if (!given.bands.empty() && i + s >= 0 && i + s < n) sum += given.bands[s + reach][i] * value(i + s);
    }
    for (const Index j : {i - 1, i + 1}) {
      if (reach < 0) sum += 2 * (value(j) - u[at]) / (width(i) * (width(i) + width(j)));
    }
  }
  return sum;
}

template <class T>
void expect_recovers_field(const Problem& problem, const Options& options, double tolerance) {
  Field<> u(problem.box());
  u.randomise(3);
  Solver<T> solver(problem, options);
  const bool singular = solver.info().strategy.singular;
  Field<T> field(problem.box());
  field.fill([&](const Indices& at) { return left_side(problem, u, at) + (singular ? 2 : 0); });
  EXPECT_NEAR(solver.solve(field.view()).perturbation, singular ? 2 : 0, 100 * tolerance) << describe(problem);
  const double offset = singular ? field[{0, 0, 0}] - u[{0, 0, 0}] : 0;
  EXPECT_LT(field.distance(u.fill([&](const Indices& at) { return u[at] + offset; })), tolerance)
      << describe(problem) << "; " << describe(solver.info().strategy);
}

TEST(OwnStencil, EveryMixtureOfAxesRecoversAField) {
  const Axis x = Axis::cells(10, 0, 2);
  const std::vector<Axis> axes{x.periodic().stencil(wide_weights),
                               Axis::cells(7, 0, 1).neumann().stencil({-2.5, 4.0 / 3, -1.0 / 12}),
                               Axis::cells(2, 0, 1).ends(dirichlet, neumann).stencil({-2.5, 1, 0.125}),
                               x.periodic(),
                               Axis::cells(stretched(6)).neumann(),
                               Axis::cells(stretched(5)).periodic(),
                               wide_bands(9, 1),
                               wide_bands(12, -1)};
  const std::vector<std::string> targets = simd_targets();
  int count = 0;
  for_each_point({{0, -1, -1}, {8, 8, 8}}, [&](const Indices& choice) {
    Problem problem;
    for (const Index axis : choice) {
      if (axis >= 0) problem.axes.push_back(axes[axis]);
    }
    if (problem.has_local_equations() || std::ranges::count_if(choice, [](Index axis) { return axis >= 6; }) > 1)
      return;
    problem.lambda = std::array{0.0, 0.0, -3.0, 7.7, 0.0}[++count % 5];
    const Options options{.threads = 1, .simd = targets[count % targets.size()]};
    expect_recovers_field<double>(problem, options, 1e-10);
    if (count % 3 == 0) expect_recovers_field<float>(problem, options, 2e-3);
  });
}

TEST(OwnStencil, BandsOfEveryReachNeedNoPivotingAndKeepATinyLambda) {
  const std::vector<std::vector<double>> weights{
      {-2.5, 4.0 / 3, -1.0 / 12}, wide_weights, {-205.0 / 72, 1.6, -0.2, 8.0 / 315, -1.0 / 560}};
  constexpr Index n = 50;
  for (const std::vector<double>& w : weights) {
    const Index reach = std::ssize(w) - 1;
    std::vector diagonals(2 * reach + 1, std::vector(n, 0.0));
    for (Index i = 0; i < n; ++i) {
      for (Index j = i - reach; j <= i + reach; ++j) {
        diagonals[(j < 0 ? -1 - j : std::min(j, 2 * n - 1 - j)) - i + reach][i] += w[std::abs(j - i)];
      }
    }
    const Problem problem =
        cartesian(Axis::cells(9, 0, 9).periodic(), Axis::cells(6, 0, 9).periodic(), Axis::banded(diagonals));
    expect_recovers_field<double>(problem, {}, 1e-11);
    Solver<float> solver(problem.with_lambda(-1e-9));
    EXPECT_FALSE(solver.info().strategy.indefinite);
    Field<float> field(problem.box());
    solver.solve(field.fill([](const Indices&) { return 1e-9; }).view());
    EXPECT_NEAR((field[{1, 2, 3}]), -1, 1e-5);
  }
}

TEST(OwnStencil, SpectralAxesAreExactOverStretchedLevels) {
  const Axis z = Axis::cells(stretched(11)).neumann();
  const Problem problem = cartesian(Axis::cells(12, 0, 1).periodic().spectral(), Axis::nodes(8, 0, 2).spectral(), z);
  const auto wave = [](const Place& x) { return std::cos(10 * pi * x[0] + 1) * std::sin(3 * pi * x[1]); };
  Field<> column(cartesian(z).box());
  Solver<double>(cartesian(z).with_lambda(-109 * pi * pi)).solve(column.randomise(1).view());
  Field<> field(problem.box());
  Field<> expected(problem.box());
  field.fill([&](const Indices& at) { return wave(place(problem, at)) * noise(1, {at[2], 0, 0}); });
  expected.fill([&](const Indices& at) { return wave(place(problem, at)) * column[{at[2], 0, 0}]; });
  Solver<double> solver(problem);
  solver.solve(field.view());
  EXPECT_LT(field.distance(expected), 1e-16);
  expect_error(ErrorCode::unsupported, "axis y",
               [&] { solver.solve(field.view(), random_faces(problem, problem.box(), 1).data()); });
}

TEST(OwnStencil, SpectralEigenvaluesMakeEveryAxisSpectral) {
  const Axis x = Axis::cells(12, 0, 1).periodic();
  const Axis y = Axis::nodes(8, 0, 2).ends(Boundary::neumann, Boundary::dirichlet);
  Field<> by_option(cartesian(x, y).box());
  Field<> by_axes(cartesian(x, y).box());
  Solver<double>(cartesian(x, y), {.eigenvalues = Eigenvalues::spectral}).solve(by_option.randomise(1).view());
  Solver<double>(cartesian(x.spectral(), y.spectral())).solve(by_axes.randomise(1).view());
  EXPECT_EQ(by_option.distance(by_axes), 0);
}

TEST(OwnStencil, WrongStencilsAndBandsAreRefused) {
  const Axis x = Axis::cells(8, 0, 1).periodic();
  const auto refused = [](ErrorCode code, const char* words, const Problem& problem) {
    expect_error(code, words, [&] { const Solver<double> solver(problem); });
  };
  refused(ErrorCode::invalid_argument, "wrong sign", cartesian(x.stencil({2, -1})));
  refused(ErrorCode::resonance, "zero for a wave", cartesian(x.stencil({-0.5, 0, 0.25}), x));
  refused(ErrorCode::unsupported, "uniform spacing", cartesian(Axis::cells(stretched(5)).spectral()));
  refused(ErrorCode::invalid_argument, "cannot be periodic", cartesian(wide_bands(8, 1).periodic()));
  refused(ErrorCode::invalid_argument, "not 4", cartesian(Axis::banded(std::vector(4, std::vector(5, 1.0)))));
  refused(ErrorCode::unsupported, "beside another", cartesian(wide_bands(8, 1), wide_bands(8, 1)));
  refused(ErrorCode::invalid_argument, "too short for order 4", cartesian(x, Axis::nodes(4, 0, 1)).with_order(4));
  refused(ErrorCode::unsupported, "order 4 needs uniform", cartesian(Axis::cells(stretched(8))).with_order(4));
  refused(ErrorCode::invalid_argument, "2 or 4", cartesian(x).with_order(3));
}

double fourth_order_error(int choice, Index n) {
  const std::vector<std::array<Boundary, 2>> pairs{
      {dirichlet, dirichlet}, {neumann, neumann}, {dirichlet, neumann}, {robin, dirichlet}, {periodic, periodic}};
  Problem problem;
  problem.order = 4;
  problem.lambda = choice % 2 == 0 ? 0 : -3;
  Place waves{};
  for (int axis = 0, rest = choice / 4; axis < (choice < 100 ? 2 : 3); ++axis, rest /= 5) {
    const auto [lower, upper] = pairs[rest % 5];
    const double length = 1 + 0.2 * axis;
    const bool nodes = (choice / 2 + axis * choice) % 2 == 1;
    problem.axes.push_back(
        (nodes ? Axis::nodes(n, 0, length) : Axis::cells(n, 0, length)).ends(lower, upper).alpha(-2, 0));
    waves[axis] = lower == periodic ? 2 * pi / length : 2 + 0.5 * axis;
  }
  const Formula u = [&](const Place& x) {
    return std::sin(waves[0] * x[0] + waves[1] * x[1] + 0.4) * std::cos(waves[2] * x[2] + 1);
  };
  Field<> exact(problem.box());
  Field<> field = exact.sample(problem, u);
  field.scale(problem.lambda - waves[0] * waves[0] - waves[1] * waves[1] - waves[2] * waves[2]);
  Solver<double> solver(problem, {.contiguous_axis = choice % 3});
  solver.solve(field.view(), exact_faces(problem, u).data());
  const double offset = solver.info().strategy.singular ? field[{0, 0, 0}] - exact[{0, 0, 0}] : 0;
  return field.distance(exact.fill([&](const Indices& at) { return exact[at] + offset; }));
}

TEST(FourthOrder, TheLargestErrorFallsSixteenfoldWithEveryKindOfEnd) {
  for (int choice = 0; choice < 500; choice += choice < 100 ? 1 : 37) {
    constexpr Index n = 32;
    const double fine = fourth_order_error(choice, 2 * n);
    EXPECT_GT(std::log2(fourth_order_error(choice, n) / fine), 3.6) << choice;
    EXPECT_LT(fine, 2e-6) << choice;
  }
}

TEST(FourthOrder, AQuarticIsExactInAnyUnitsAndFIsNotReadAtDirichletNodes) {
  for (const double length : {1e-15, 1.0, 1e15}) {
    const Problem problem = cartesian(Axis::nodes(5, 0, length)).with_order(4);
    Field<float> field(problem.box());
    field.sample(problem, [&](const Place& x) { return 12 * std::pow(x[0] / length / length, 2); });
    field[{0, 0, 0}] = field[{5, 0, 0}] = NAN;
    Solver<float>(problem).solve(field.view());
    EXPECT_NEAR((field[{2, 0, 0}]), std::pow(0.4, 4) - 0.4, 1e-6) << length;
  }
}

}  // namespace
}  // namespace poisson3d::testing
