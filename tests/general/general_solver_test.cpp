#include "general/equations.hpp"

namespace poisson3d::testing {
namespace {

struct Solved {
  Field<> u;
  IterationReport report;
};

/// The largest residual of a row of `assemble`'s system, beside the size of that row's terms.
double backward_error(const GeneralProblem& problem, Solved& solved) {
  const SevenPointSystem system = assemble(problem);
  Field zero = at_nodes(problem, 0);
  const double size = solved.u.distance(zero);
  double worst = 0;
  for_each_point(nodes_of(problem), [&](const Indices& at) {
    const Index n = at[0] + system.extents[0] * at[1];
    double residual = system.rhs[n] - solved.report.perturbation;
    double terms = std::abs(system.rhs[n]);
    for (std::size_t d = 0; d < system.diagonals.size(); ++d) {
      const auto [di, dj] = SevenPointSystem::offsets[d];
      if (system.diagonals[d][n] == 0) continue;
      residual -= system.diagonals[d][n] * solved.u[{at[0] + di, at[1] + dj, 0}];
      terms += std::abs(system.diagonals[d][n]) * size;
    }
    worst = worse(worst, residual / terms);
  });
  return worst;
}

/// Also checks that the answer satisfies the difference equations.
Solved solve(const GeneralProblem& problem, const Options& options = {}) {
  Solved solved{Field(nodes_of(problem), {1, 0, 2}), {}};
  solved.report = GeneralSolver<double>(problem, options).solve(solved.u.view());
  EXPECT_LE(solved.report.residual, 1e-10);
  EXPECT_LT(backward_error(problem, solved), 1e-8);
  return solved;
}

double error_of(const GeneralProblem& problem) {
  Field exact = at_nodes(problem, manufactured_u);
  return solve(problem).u.distance(exact);
}

double area_mean(Field<>& u) {
  const Indices extents = u.view().extents;
  double sum = 0;
  for_each_point({{0, 0, 0}, extents}, [&](const Indices& at) {
    const auto weight = [&](int axis) { return at[axis] == 0 || at[axis] == extents[axis] - 1 ? 0.5 : 1; };
    sum += weight(0) * weight(1) * u[at];
  });
  return sum / static_cast<double>((extents[0] - 1) * (extents[1] - 1));
}

TEST(GeneralSolver, AStiffRobinEdgeDoesNotHideTheOtherRows) {
  const auto quadratic = [](double x, double y) { return 1 + x * x + x * y + 2 * y * y; };
  GeneralProblem problem;
  problem.intervals = {32, 32};
  problem.alpha = [](double x, double y) { return 1 + 9 * x * y; };
  problem.psi = [](double x, double y) { return 6 + 18 * x * y; };
  for (const int axis : {0, 1}) problem.lower[axis].c = problem.upper[axis].c = quadratic;
  Field exact = at_nodes(problem, quadratic);
  for (const double a : {1e8, 1e12}) {
    problem.upper[0] = {a, 1, [&](double x, double y) { return a * quadratic(x, y) + 2 * x + y; }};
    Field u(nodes_of(problem));
    GeneralSolver<double>(problem).solve(u.view());
    EXPECT_LT(u.distance(exact), 1e-5) << a;
  }
}

TEST(GeneralSolver, ReproducesThePublishedErrors) {
  const auto rms_error = [](Scheme scheme) {
    const GeneralProblem problem = convection_example(8, scheme);
    Field u = solve(problem).u;
    Field exact = at_nodes(problem, [](double x, double y) { return std::sin(x) * std::sin(y); });
    double squares = 0;
    for_each_point(nodes_of(problem), [&](const Indices& at) { squares += std::pow(u[at] - exact[at], 2); });
    return std::sqrt(squares / 81);
  };
  EXPECT_NEAR(rms_error(Scheme::central), 7.92e-4, 0.005e-4);
  EXPECT_NEAR(rms_error(Scheme::upwind), 1.05e-2, 0.005e-2);
}

TEST(GeneralSolver, ConvergesAtSecondOrder) {
  for (const auto& make : {with_cross_derivative, with_robin_edges}) {
    EXPECT_NEAR(std::log2(error_of(make(32)) / error_of(make(64))), 2, 0.05);
  }
}

TEST(GeneralSolver, UpwindConvergesAtFirstOrder) {
  const auto error = [](Index intervals) {
    GeneralProblem problem = with_cross_derivative(intervals);
    problem.scheme = Scheme::upwind;
    return error_of(problem);
  };
  EXPECT_NEAR(std::log2(error(32) / error(64)), 1, 0.1);
}

TEST(GeneralSolver, IterationsDoNotGrowWithTheGrid) {
  for (const auto& make : {with_cross_derivative, with_robin_edges, with_neumann_edges}) {
    const int coarse = solve(make(64)).report.iterations;
    EXPECT_LE(coarse, 30);
    EXPECT_LE(solve(make(256)).report.iterations, 1.2 * coarse);
  }
}

TEST(GeneralSolver, SolvesAScaledSeparableEquationAtOnce) {
  for (const double reaction : {-3.0, 70.0}) {
    const auto scale = [](double x, double y) { return -std::exp(3 * x * y); };
    GeneralProblem problem;
    problem.intervals = {21, 34};
    problem.y_range = {-1, 0.5};
    problem.alpha = [&](double x, double y) { return scale(x, y) * (1 + x); };
    problem.gamma = [&](double x, double y) { return scale(x, y) * (2 + y); };
    problem.delta = [&](double x, double y) { return scale(x, y) * 200 * x; };
    problem.epsilon = [&](double x, double y) { return scale(x, y) * 3 * y; };
    problem.phi = [&](double x, double y) { return scale(x, y) * (reaction + x - y); };
    problem.lower = {EdgeCondition{2, 1, 0}, EdgeCondition{0, 1, 0}};
    EXPECT_EQ(solve(manufactured(problem)).report.iterations, 1);
  }
}

TEST(GeneralSolver, SingularProblemGetsAPerturbationAndNoMean) {
  const auto error = [](Index intervals) {
    GeneralProblem problem = with_neumann_edges(intervals);
    problem.psi = [psi = problem.psi](double x, double y) { return value_at(psi, x, y) + 7; };
    Solved solved = solve(problem);
    EXPECT_NEAR(solved.report.perturbation, 7, 0.02);
    EXPECT_NEAR(area_mean(solved.u), 0, 1e-14);
    Field exact = at_nodes(problem, manufactured_u);
    const double mean = area_mean(exact);
    return solved.u.distance(exact.fill([&](const Indices& at) { return exact[at] - mean; }));
  };
  EXPECT_NEAR(std::log2(error(32) / error(64)), 2, 0.05);
}

TEST(GeneralSolver, SolvesAwkwardEquations) {
  const EdgeCondition neumann{0, 1, 0};
  const auto lower_half = [](double, double y) { return y < 0.5 ? 1 : 0; };
  const std::vector<std::function<void(GeneralProblem&)>> changes{
      [](auto& problem) {
        problem.intervals = {2, 2};
      },
      [](auto& problem) {
        problem.intervals = {2, 41};
      },
      [](auto& problem) {
        problem.x_range = {0, 1e-3};
      },
      [](auto& problem) { problem.alpha = 0; },
      [](auto& problem) { problem.alpha = [](double x, double) { return std::pow(x, 12); }; },
      [](auto& problem) { problem.delta = [](double x, double) { return 1 / x; }; },
      [](auto& problem) { problem.alpha = problem.gamma = 1e-150; },
      [](auto& problem) { problem.alpha = problem.gamma = 1e150; },
      [](auto& problem) { problem.beta = -1.9; },
      [](auto& problem) { problem.phi = [](double x, double y) { return 200 * x * y; }; },
      [](auto& problem) { problem.delta = problem.epsilon = -300; },
      [](auto& problem) {
        problem.lower[0] = {-3, 1, 0};
      },
      [&](auto& problem) {
        problem.lower[0] = {lower_half, [&](double x, double y) { return 1 - lower_half(x, y); }, 0};
        problem.lower[1] = problem.upper[0] = problem.upper[1] = neumann;
      },
      [&](auto& problem) {
        problem.lower = problem.upper = {neumann, neumann};
        problem.phi = [](double x, double y) { return 4 * (x - 0.5) * (y - 0.5) - 0.01; };
      },
      [&](auto& problem) {
        problem.lower = problem.upper = {neumann, neumann};
        problem.intervals = {2, 3};
        problem.delta = 40;
      },
      [](auto& problem) {
        problem.alpha = problem.gamma = 0;
        problem.delta = problem.epsilon = 1;
        problem.scheme = Scheme::upwind;
      },
  };
  for (std::size_t n = 0; n < changes.size(); ++n) {
    SCOPED_TRACE(n);
    GeneralProblem problem = square(20);
    changes[n](problem);
    EXPECT_NO_THROW(solve(manufactured(problem)));
  }
}

TEST(GeneralSolver, ThreadsDoNotChangeTheBits) {
  Field one = solve(with_robin_edges(80), {.threads = 1}).u;
  EXPECT_EQ(solve(with_robin_edges(80), {.threads = 3}).u.distance(one), 0);
}

TEST(GeneralSolver, SinglePrecisionIsTheRoundedDouble) {
  const GeneralProblem problem = with_robin_edges(16);
  Field<float> u(nodes_of(problem));
  GeneralSolver<float>(problem).solve(u.view());
  EXPECT_LT(solve(problem).u.distance(u), 2e-7);
}

TEST(GeneralSolver, StartsFromAGuess) {
  for (const GeneralProblem& problem : {with_cross_derivative(24), with_neumann_edges(24)}) {
    GeneralSolver<double> solver(problem);
    Field u(nodes_of(problem));
    const int from_zero = solver.solve(u.view()).iterations;
    EXPECT_EQ(solver.solve(u.view(), {.tolerance = 1e-9, .use_guess = true}).iterations, 0);
    solver.solve(u.view(), {.tolerance = 1e-6});
    EXPECT_LT(solver.solve(u.view(), {.use_guess = true}).iterations, 0.7 * from_zero);
    EXPECT_LT(solve(problem).u.distance(u), 1e-7);
  }
}

TEST(GeneralSolver, UpdateGivesWhatANewSolverGives) {
  GeneralProblem problem = with_robin_edges(12);
  GeneralSolver<double> solver(problem);
  const auto expect_solves = [&](const GeneralProblem& expected) {
    Field u(nodes_of(expected));
    solver.solve(u.view());
    EXPECT_EQ(solve(expected).u.distance(u), 0);
  };
  expect_solves(problem);
  problem.psi = 3;
  solver.update(problem);
  expect_solves(problem);
  problem = with_neumann_edges(9);
  solver.update(problem);
  expect_error(ErrorCode::invalid_argument, "intervals", [&] { solver.update(square(1)); });
  expect_solves(problem);
}

TEST(GeneralSolver, ZeroDataNeedNoIteration) {
  Field u = at_nodes(square(5), 1);
  EXPECT_EQ(GeneralSolver<double>(square(5)).solve(u.view(), {.use_guess = true}).iterations, 0);
  EXPECT_EQ(at_nodes(square(5), 0).distance(u), 0);
}

TEST(GeneralSolver, FailureSaysHowFarItGotAndKeepsTheView) {
  GeneralProblem problem = with_robin_edges(16);
  GeneralSolver<double> solver(problem);
  Field u = at_nodes(problem, 5);
  expect_error(ErrorCode::not_converged, "after 3 iterations the relative residual is 0.",
               [&] { solver.solve(u.view(), {.max_iterations = 3}); });
  expect_error(ErrorCode::not_converged, "round-off", [&] { solver.solve(u.view(), {.tolerance = 1e-19}); });

  problem = square(16);
  problem.phi = 8 * 256 * std::pow(std::sin(pi / 32), 2);  // an eigenvalue of the difference equations
  problem.psi = 1;
  solver.update(problem);
  expect_error(ErrorCode::not_converged, "not converged", [&] { solver.solve(u.view()); });
  problem.gamma = -0.3;
  solver.update(problem);
  expect_error(ErrorCode::not_converged, "not-elliptic at", [&] { solver.solve(u.view(), {.max_iterations = 5}); });
  EXPECT_EQ(at_nodes(problem, 5).distance(u), 0);
}

TEST(GeneralSolver, RefusesBadArguments) {
  const GeneralProblem problem = with_robin_edges(4);
  GeneralSolver<double> solver(problem);
  Field u(nodes_of(problem));
  using enum ErrorCode;
  expect_error(invalid_argument, "needs 5 x 5 x 1", [&] { solver.solve({}); });
  expect_error(invalid_argument, "tolerance", [&] { solver.solve(u.view(), {.tolerance = NAN}); });
  expect_error(not_finite, "starting guess", [&] { solver.solve(u.view(), {.use_guess = true}); });
  expect_error(invalid_argument, "ghosts", [&] { GeneralSolver<double>(problem, {.fill_ghosts = true}); });
  expect_error(invalid_argument, "threads", [&] { GeneralSolver<double>(problem, {.threads = -1}); });
}

}  // namespace
}  // namespace poisson3d::testing
