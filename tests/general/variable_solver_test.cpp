#include "general/media.hpp"
#include "operator/problems.hpp"

namespace poisson3d::testing {
namespace {

/// The largest error, for a smooth u and k that are periodic in x. `density` is the profile that the problem has in z.
double manufactured_error(const Problem& problem, const Formula& density) {
  const Formula u = [](const Place& x) {
    return std::sin(2 * pi * x[0] + 1) * std::exp(x[1]) * std::cos(2 * x[2] - 1);
  };
  const Formula k = [](const Place& x) { return 2 + std::cos(2 * pi * x[0]) * std::sin(x[1] + 2 * x[2]) + x[1]; };
  const Formula f = [&](const Place& x) {
    double sum = problem.lambda * density(x) * u(x);
    for (int axis = 0; axis < 3; ++axis) {
      sum += derivative([&](const Place& y) { return density(y) * k(y) * derivative(u, y, axis); }, x, axis);
    }
    return sum;
  };
  VariableSolver<double> solver(problem);
  Field field(problem.box());
  solver.set_coefficient(field.sample(problem, k).view());
  solver.solve(field.sample(problem, f).view(), field.view(), exact_faces(problem, u).data());
  return Field(problem.box()).sample(problem, u).distance(field);
}

TEST(VariableSolver, ConvergesAtSecondOrder) {
  using enum Boundary;
  const auto order = [](const std::function<Problem(int)>& make, const Formula& density) {
    return std::log2(manufactured_error(make(16), density) / manufactured_error(make(32), density));
  };
  const auto nodes = [](int n) {
    return cartesian(Axis::nodes(n, 0, 1).periodic(), Axis::nodes(stretched(n)).robin(-1, 2),
                     Axis::nodes(n, 0, 1).ends(neumann, dirichlet));
  };
  EXPECT_NEAR(order(nodes, [](const Place&) { return 1.0; }), 2, 0.15);

  const Formula density = [](const Place& x) { return std::exp(-x[2]); };
  const auto cells = [&](int n) {
    const Axis z = Axis::cells(stretched(n)).ends(neumann, robin).alpha(0, 1);
    std::vector<double> at_points(n);
    std::vector<double> at_edges(n + 1);
    for (int i = 0; i < n; ++i) at_points[i] = density({0, 0, z.point(i)});
    for (int i = 0; i <= n; ++i) at_edges[i] = density({0, 0, z.edge(i)});
    return cartesian(Axis::cells(n, 0, 1).periodic(), Axis::cells(n, 0, 1).ends(dirichlet, neumann),
                     z.density(at_points, at_edges))
        .with_lambda(-2);
  };
  EXPECT_NEAR(order(cells, density), 2, 0.15);
}

TEST(VariableSolver, ThinCellsAtAWallDoNotHideTheOtherRows) {
  std::vector<double> edges;
  for (int i = 0; i <= 32; ++i) edges.push_back(std::expm1(0.45 * i) / std::expm1(0.45 * 32));
  const Problem problem =
      cartesian(Axis::cells(16, 0, 1).periodic(), Axis::cells(edges).ends(Boundary::dirichlet, Boundary::neumann));
  VariableSolver<double> solver(problem);
  Field k(problem.box());
  solver.set_coefficient(k.sample(problem, [](const Place& x) { return 2 + x[1] * std::sin(2 * pi * x[0]); }).view());
  const auto solved = [&](double wall) {
    Field u(problem.box());
    u.sample(problem, [](const Place& x) { return 5 + 10 * std::cos(2 * pi * x[0]); });
    Faces faces(problem, problem.box(), [&](int, int side, const Indices&) { return side == 0 ? wall : 0; });
    solver.solve(u.view(), u.view(), faces.data());
    return u.fill([&](const Indices& at) { return u[at] - wall; });
  };
  Field unshifted = solved(0);
  EXPECT_LT(solved(300).distance(unshifted), 1e-4);
}

TEST(VariableSolver, LayersActAsResistancesInSeries) {
  const Problem problem = cartesian(Axis::cells({0, 0.1, 0.3, 0.4, 0.7, 0.8, 1}));
  VariableSolver<double> solver(problem);
  Field u(problem.box());
  solver.set_coefficient(u.sample(problem, [](const Place& x) { return x[0] < 0.4 ? 1 : 100; }).view());
  Faces faces(problem, problem.box(), [](int, int side, const Indices&) { return side * 0.406; });
  solver.solve(u.fill([](const Indices&) { return 0; }).view(), u.view(), faces.data());
  const auto exact = [](const Place& x) { return std::min(x[0], 0.4 + (x[0] - 0.4) / 100); };
  EXPECT_LT(Field(problem.box()).sample(problem, exact).distance(u), 1e-9);
}

TEST(VariableSolver, AUnitKGivesTheDirectSolution) {
  for (const Problem& problem : cartesian_problems()) {
    Field f(problem.box());
    Field expected(problem.box());
    Faces faces = random_faces(problem, problem.box(), 2);
    const Report direct = Solver<double>(problem).solve(f.randomise(1).view(), expected.view(), faces.data());

    VariableSolver<double> solver(problem, {.contiguous_axis = 1});
    const double one = 1;
    solver.set_coefficient({&one, problem.extents(), {0, 0, 0}});
    Field u(problem.box(), {2, 0, 1});
    const IterationReport report = solver.solve(f.view(), u.view(), faces.data());
    EXPECT_LT(u.distance(expected), 1e-9);
    EXPECT_NEAR(report.perturbation, direct.perturbation, 1e-11);
    EXPECT_LE(report.iterations, problem.lambda > 0 ? 9 : 1);
  }
}

TEST(VariableSolver, SingularProblemReportsTheResidualOfItsFluxes) {
  constexpr Index n = 12;
  const Problem problem = channel(n);
  Field k(problem.box());
  Field f(problem.box());
  Field u(problem.box());
  VariableSolver<double> solver(problem);
  solver.set_coefficient(k.fill([](const Indices& at) { return 1 + 9 * noise(1, at); }).view());
  const IterationReport report = solver.solve(f.randomise(2).view(), u.view(), {}, {.tolerance = 1e-7});

  double residuals = 0;
  double data = 0;
  double sum = 0;
  for_each_point(problem.box(), [&](const Indices& at) {
    double residual = f[at] - report.perturbation;
    for (int face = 0; face < 6; ++face) {
      Indices next = at;
      next[face / 2] += face % 2 == 0 ? -1 : 1;
      if (face < 4) next[face / 2] = (next[face / 2] + n) % n;
      if (next[2] >= 0 && next[2] < n) residual -= 2 / (1 / k[at] + 1 / k[next]) * (u[next] - u[at]) * n * n;
    }
    residuals += residual * residual;
    data += std::pow(f[at] - report.perturbation, 2);
    sum += u[at];
  });
  EXPECT_LE(report.residual, 1e-7);
  EXPECT_NEAR(std::sqrt(residuals / data), report.residual, 1e-13);
  EXPECT_NEAR(sum, 0, 1e-13);
}

TEST(VariableSolver, ATenfoldContrastTakesAtMost45IterationsOnAnyGrid) {
  const IterationOptions limits{.tolerance = 1e-10, .max_iterations = 45};
  EXPECT_LE(solve_with_k(channel(32), ball_k(10), limits).residual, 1e-10);
  EXPECT_LE(solve_with_k(channel(64), smooth_k(10), limits).iterations,
            1.2 * solve_with_k(channel(32), smooth_k(10), limits).iterations);
}

TEST(VariableSolver, KMayChangeAndAGuessSavesIterations) {
  const Problem problem = channel(12).with_lambda(-5);
  Field k(problem.box());
  Field f(problem.box());
  Field u(problem.box());
  Field expected(problem.box());
  VariableSolver<double> fresh(problem);
  fresh.set_coefficient(k.sample(problem, smooth_k(5.001)).view());
  const int from_zero = fresh.solve(f.randomise(1).view(), expected.view()).iterations;

  VariableSolver<double> solver(problem);
  solver.set_coefficient(k.sample(problem, smooth_k(5)).view());
  solver.solve(f.view(), u.view());
  solver.set_coefficient(k.sample(problem, smooth_k(5.001)).view());
  EXPECT_LT(solver.solve(f.view(), u.view(), {}, {.use_guess = true}).iterations, 0.75 * from_zero);
  EXPECT_LT(u.distance(expected), 1e-10);
  solver.solve(f.view(), u.view());
  EXPECT_EQ(u.distance(expected), 0);
}

TEST(VariableSolver, ThreadsChangeNoBitAndSinglePrecisionOnlyRounds) {
  const Problem problem = channel(20);
  const auto solution = [&]<class T>(Field<T> u, int threads) {
    VariableSolver<T> solver(problem, {.threads = threads, .fill_ghosts = true});
    solver.set_coefficient(u.sample(problem, ball_k(4)).view());
    solver.solve(u.randomise(1).view(), u.view());
    EXPECT_EQ((u[{-1, 3, 4}]), (u[{19, 3, 4}]));
    EXPECT_EQ((u[{2, 3, 20}]), (u[{2, 3, 19}]));
    return u;
  };
  Field one = solution(Field(problem.box()), 1);
  EXPECT_EQ(solution(Field(problem.box()), 3).distance(one), 0);
  Field single = solution(Field<float>(problem.box()), 2);
  EXPECT_EQ(solution(Field<float>(problem.box()), 1).distance(single), 0);
  EXPECT_LT(single.distance(one), std::numeric_limits<float>::epsilon() / 2 * largest(one, problem.box()));
}

TEST(VariableSolver, ErrorsNameTheirCauseAndChangeNothing) {
  using enum ErrorCode;
  const Problem problem = channel(8);
  VariableSolver<double> solver(problem);
  Field k(problem.box());
  Field u(problem.box());
  u.randomise(1);
  solver.set_coefficient(k.sample(problem, ball_k(10)).view());
  k[{1, 2, 3}] = 0;
  expect_error(invalid_argument, "k is 0 at point (1, 2, 3)", [&] { solver.set_coefficient(k.view()); });
  k[{1, 2, 3}] = NAN;
  expect_error(not_finite, "k is nan", [&] { solver.set_coefficient(k.view()); });
  expect_error(not_finite, "right side", [&] { solver.solve(k.view(), u.view()); });
  expect_error(not_finite, "guess", [&] { solver.solve(u.view(), k.view(), {}, {.use_guess = true}); });
  expect_error(not_converged, "after 4 iterations the relative residual is 0.",
               [&] { solver.solve(u.view(), u.view(), {}, {.max_iterations = 4}); });
  expect_error(not_converged, "round-off", [&] { solver.solve(u.view(), u.view(), {}, {.tolerance = 1e-19}); });
  EXPECT_EQ(Field(problem.box()).randomise(1).distance(u), 0);
  EXPECT_LE(solver.solve(u.view(), u.view()).residual, 1e-10);
  expect_error(unsupported, "Cartesian", [] { VariableSolver<double>{curvilinear_problems()[0]}; });
}

template <class T>
void expect_direct_solve(const Problem& problem, double tolerance) {
  Field<T> expected(problem.box());
  Faces<T> faces = random_faces<T>(problem, problem.box(), 2);
  const Report direct = Solver<T>(problem).solve(expected.randomise(1).view(), faces.data());
  VariableSolver<T> solver(problem);
  Field<T> u(problem.box());
  const IterationReport report = solver.solve(u.randomise(1).view(), u.view(), faces.data());
  EXPECT_LT(u.distance(expected), tolerance);
  EXPECT_EQ(report.iterations, 0);
  EXPECT_LT(report.residual, 1e-12);
  EXPECT_NEAR(report.perturbation, direct.perturbation, tolerance);
  EXPECT_TRUE(solver.regions().empty());
  expect_error(ErrorCode::invalid_argument, "no regions", [&] { solver.label_regions(u.view()); });
}

TEST(VariableSolver, SolvesDirectlyWithNoMedium) {
  std::vector<Problem> problems = cartesian_problems();
  problems.push_back(curvilinear_problems()[8]);
  problems.push_back(problems[1].with_lambda(50));
  for (const Problem& problem : problems) {
    expect_direct_solve<double>(problem, 1e-12);
    expect_direct_solve<float>(problem, 1e-5);
  }
}

TEST(VariableSolver, TakesADirectSolutionWhoseRoundingLeavesAResidual) {
  const Problem ring = cartesian(Axis::cells(12, 0, 1.3).periodic()).with_lambda(-1e-9);
  Field u(ring.box());
  u.fill([](const Indices& at) { return 1 + at[0]; });
  const IterationReport report = VariableSolver<double>(ring).solve(u.view(), u.view());
  EXPECT_EQ(report.iterations, 0);
  EXPECT_NEAR((u[{3, 0, 0}]), -6.5e9, 1);
}

TEST(VariableSolver, AResonanceOfTheEmptyBoxMattersOnlyWithNoMedium) {
  const Problem line = cartesian(Axis::nodes(2, 0, 2), Axis::nodes(2, 0, 2));  // (lambda - 4 k) u = f
  Field u(line.box());
  Field k(line.box());
  const auto one = [](const Indices&) { return 1; };
  VariableSolver<double> solver(line.with_lambda(4));
  expect_error(ErrorCode::resonance, "singular", [&] { solver.solve(u.fill(one).view(), u.view()); });
  solver.set_coefficient(k.fill(one).scale(2).view());
  solver.solve(u.view(), u.view());
  EXPECT_NEAR((u[{1, 1, 0}]), -0.25, 1e-12);
  solver.update(line.with_lambda(4 + 0x1p-32));
  solver.set_medium({});
  EXPECT_TRUE(solver.solve(u.fill(one).view(), u.view()).near_resonance);
  EXPECT_NEAR((u[{1, 1, 0}]), 0x1p32, 0x1p15);  // An epsilon of the eigenvalue moves u by 2^14.
}

}  // namespace
}  // namespace poisson3d::testing
