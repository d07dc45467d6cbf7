// What all the solvers that iterate share: when they stop, where they start, and what they leave.
#include <atomic>
#include <cstdlib>
#include <new>

#include "general/media.hpp"

namespace {
std::atomic<long> allocations = 0;
}

void* operator new(std::size_t bytes) {
  ++allocations;
  if (void* memory = std::malloc(std::max<std::size_t>(bytes, 1))) return memory;
  throw std::bad_alloc();
}
void* operator new(std::size_t bytes, const std::nothrow_t& /*tag*/) noexcept {
  return std::malloc(std::max<std::size_t>(bytes, 1));
}
[[gnu::noinline]] void operator delete(void* memory) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, std::size_t /*bytes*/) noexcept { std::free(memory); }

namespace poisson3d::testing {
namespace {

using enum Boundary;

VariableSolver<double> with_k(const Problem& problem, const Formula& k) {
  VariableSolver<double> solver(problem);
  solver.set_coefficient(Field(problem.box()).sample(problem, k).view());
  return solver;
}

/// The problem's own operator, with a drift along x that varies with y.
CustomOperator with_drift(const Problem& problem) {
  return {[equations = std::make_shared<Operator<double>>(problem)](View<const double> u, View<double> result) {
    equations->apply(u, result);
    for_each_point(equations->box(), [&](const Indices& at) {
      result[at] +=
          20 * std::sin(static_cast<double>(at[1])) * (u(at[0] + 1, at[1], at[2]) - u(at[0] - 1, at[1], at[2]));
    });
  }};
}

TEST(Iteration, ASourceInAGoodConductorCounts) {
  const Problem problem = cartesian(Axis::cells(24, 0, 1), Axis::cells(24, 0, 1));
  const auto inside = [](const Place& x) { return std::hypot(x[0] - 0.5, x[1] - 0.5) < 0.28; };
  Faces walls(problem, problem.box(), [](int, int, const Indices&) { return 300; });
  for (const double k : {1e4, 1e6, 1e8, 1e10}) {
    VariableSolver<double> solver = with_k(problem, [&](const Place& x) { return inside(x) ? k : 1; });
    Field f(problem.box());
    Field u(problem.box());
    f.sample(problem, [&](const Place& x) { return inside(x) ? -100 : 0; });
    u.fill([](const Indices&) { return 300; });
    solver.solve(f.view(), u.view(), walls.data(), {.tolerance = 1e-6, .use_guess = true});
    // All of the source flows through the square ring, as through a round one of radius 0.54.
    EXPECT_NEAR((u[{12, 12, 0}]), 300 + 100 * 0.28 * 0.28 / 2 * std::log(0.54 / 0.28), 0.1) << k;
  }
}

TEST(Iteration, AConstantInASingularRightSideChangesOnlyThePerturbation) {
  const Problem problem = cartesian(Axis::nodes(16, 0, 1).neumann(), Axis::nodes(16, 0, 1).neumann());
  VariableSolver<double> variable = with_k(problem, [](const Place& x) { return 2 + std::sin(2 * pi * x[0]); });
  CustomSolver<double> custom(problem, with_drift(problem));
  const auto solve = [&](int which, double constant, Field<>& u) {
    u.fill([&](const Indices& at) { return constant + noise(1, at); });
    GeneralProblem general = with_neumann_edges(16);
    general.psi = u.view();
    if (which == 2) return GeneralSolver<double>(general).solve(u.view());
    return which == 0 ? variable.solve(u.view(), u.view()) : custom.solve(u.view(), u.view());
  };
  for (int which = 0; which < 3; ++which) {
    Field plain(problem.box());
    Field shifted(problem.box());
    const double perturbation = solve(which, 0, plain).perturbation;
    EXPECT_NEAR(solve(which, 0x1p26, shifted).perturbation - 0x1p26, perturbation, 1e-7);
    EXPECT_LT(shifted.distance(plain), 1e-8) << which;
  }
  Field u(problem.box());
  u.fill([](const Indices&) { return 0.1; });
  EXPECT_EQ(variable.solve(u.view(), u.view()).iterations, 0);
  EXPECT_EQ(largest(u, problem.box()), 0);
}

TEST(Iteration, TwoDirichletEndsMeetAsInTheDirectSolver) {
  const Problem problem = cartesian(Axis::nodes(4, 0, 1), Axis::nodes(4, 0, 1));
  VariableSolver<double> solver = with_k(problem, [](const Place&) { return 1; });
  Faces faces(problem, problem.box(), [](int axis, int side, const Indices&) { return 1 + 2 * axis + side; });
  for (int left_out = 0; left_out < 4; ++left_out) {
    BoundaryData<double> data = faces.data();
    data.face(left_out / 2, left_out % 2) = {};
    Field direct(problem.box());
    Field iterated(problem.box());
    Solver<double>(problem).solve(direct.randomise(1).view(), data);
    solver.solve(iterated.randomise(1).view(), iterated.view(), data);
    EXPECT_LT(iterated.distance(direct), 1e-12);
  }
}

TEST(Iteration, SmoothContrastsTakeFewIterations) {
  EXPECT_LE(solve_with_k(channel(32), smooth_k(1e4)).iterations, 34);
  EXPECT_LE(solve_with_k(channel(16).with_lambda(-50), smooth_k(1e3)).iterations, 34);
}

TEST(Iteration, ItStopsAsItIsTold) {
  const Problem problem = channel(12);
  VariableSolver<double> solver = with_k(problem, ball_k(10));
  Field f(problem.box());
  Field u(problem.box());
  f.randomise(1).scale(1e-30);
  const IterationReport loose = solver.solve(f.view(), u.view(), {}, {.absolute_tolerance = 1e-34});
  EXPECT_TRUE(loose.converged);
  EXPECT_LE(loose.absolute_residual, 1e-34);
  // The values of f are spread evenly over a range of 1e-30.
  EXPECT_NEAR(loose.absolute_residual / loose.residual / 1e-30, std::sqrt(1.0 / 12), 0.01);

  const int fewer = loose.iterations - 1;
  const IterationReport fixed = solver.solve(f.view(), u.view(), {}, {.tolerance = 0.5, .fixed_iterations = fewer});
  EXPECT_EQ(fixed.iterations, fewer);
  EXPECT_GT(fixed.absolute_residual, 1e-34);
  Field kept(problem.box());
  const IterationReport report =
      solver.solve(f.view(), kept.view(), {}, {.max_iterations = fewer, .keep_unconverged = true});
  EXPECT_FALSE(report.converged);
  EXPECT_EQ(report.residual, fixed.residual);
  EXPECT_EQ(kept.distance(u), 0);
  EXPECT_LT(solver.solve(f.view(), u.view(), {}, {.fixed_iterations = 400}).residual, 1e-13);
}

TEST(Iteration, ItCanBeInterrupted) {
  const Problem problem = channel(12);
  VariableSolver<double> solver = with_k(problem, ball_k(10));
  Field u(problem.box());
  Field f = u.randomise(1);
  int calls = 0;
  const auto third_call = [](void* count) { return ++*static_cast<int*>(count) == 3; };
  const IterationOptions options{.interrupted = third_call, .context = &calls};
  expect_error(ErrorCode::not_converged, "interrupted", [&] { solver.solve(u.view(), u.view(), {}, options); });
  EXPECT_EQ(u.distance(f), 0);
  const int iterations = solver.solve(u.view(), u.view(), {}, options).iterations;
  EXPECT_EQ(iterations, calls - 3);
}

TEST(Iteration, EarlierSolutionsSaveIterations) {
  const Problem problem = channel(16);
  Field solid(problem.box());
  VariableSolver<double> variable(problem);
  variable.set_medium({.solid = solid.sample(problem, cubes).view()});
  variable.remember_solutions(8);
  CustomSolver<double> custom(problem, with_drift(problem));
  custom.remember_solutions(8);
  for (const bool own : {false, true}) {
    const auto solve = [&](double time, const IterationOptions& options = {}) {
      Field u(problem.box());
      u.sample(problem, [&](const Place& x) {
        return std::exp(std::sin(2 * pi * (x[0] - time)) + x[2] * std::cos(2 * pi * x[1]));
      });
      return (own ? custom.solve(u.view(), u.view(), options) : variable.solve(u.view(), u.view(), {}, options))
          .iterations;
    };
    const int cold = solve(0);
    for (int step = 1; step < 12; ++step) solve(0.01 * step);
    EXPECT_LE(solve(0.12), cold / 2);
    EXPECT_EQ(solve(0.12, {.tolerance = 1e-8}), 0);
    variable.set_medium({.solid = solid.sample(problem, sealed_room).view()});
    EXPECT_LE(solve(0.13), 20);
  }
}

TEST(Iteration, AnUpdateIsAFreshPlan) {
  const Problem problem = channel(10);
  const Problem changed = cartesian(problem.axes[0], problem.axes[1], thinning(problem.axes[2])).with_lambda(-2);
  Field solid(problem.box());
  solid.sample(problem, sealed_room);
  const auto solution = [&](const Problem& first) {
    VariableSolver<double> solver(first);
    solver.set_medium({.solid = solid.view()});
    solver.update(changed);
    expect_error(ErrorCode::invalid_argument, "only lambda",
                 [&] { solver.update(cartesian(problem.axes[2], problem.axes[1], problem.axes[2])); });
    EXPECT_EQ(solver.problem(), changed);
    EXPECT_GT(solver.info().work_bytes, 32 * 1000);
    Field u(problem.box());
    EXPECT_EQ(solver.solve(u.randomise(1).view(), u.view()).perturbation, 0);
    return u;
  };
  Field fresh = solution(changed);
  EXPECT_LT(solution(problem).distance(fresh), 1e-12);
}

TEST(Iteration, ASolveAllocatesNothing) {
  const Problem problem = channel(12);
  Field p(problem.box());
  FaceFields wind = random_wind(problem, problem.box());
  Projection<double> projection(problem, {.fill_ghosts = true});
  projection.remember_solutions(2);
  CustomSolver<double> custom(problem, with_drift(problem));
  const auto expect_none = [&] {
    const long before = allocations;
    for (int step = 0; step < 3; ++step) projection.project(wind.views(), p.view());
    custom.solve(p.view(), p.view());
    EXPECT_EQ(allocations, before);
  };
  expect_none();
  projection.set_medium({.solid = p.sample(problem, sealed_room).view()});
  expect_none();
  projection.set_terrain({.height = ground_of(problem, problem.box(), hills).view()});
  expect_none();
  projection.set_medium({.solid = p.fill(maze).view()});
  expect_none();
  projection.set_medium({});
  expect_none();
}

TEST(Iteration, AnObjectThatWasMovedFromSaysSo) {
  const auto expect_refusal = [](auto object) {
    [[maybe_unused]] const auto taken = std::move(object);
    // NOLINTNEXTLINE(bugprone-use-after-move)
    expect_error(ErrorCode::invalid_argument, "moved from", [&] { object.remember_solutions(1); });
  };
  expect_refusal(VariableSolver<double>(channel(4)));
  expect_refusal(GeneralSolver<double>(square(4)));
  expect_refusal(Projection<float>(channel(4)));
  expect_refusal(CustomSolver<double>(channel(4), with_drift(channel(4))));
}

TEST(CustomSolver, SolvesAnOperatorThatIsNotSymmetric) {
  for (const Problem& problem : {channel(10), cartesian(Axis::nodes(9, 0, 1), Axis::cells(8, 0, 1).neumann())}) {
    const CustomOperator custom = with_drift(problem);
    Field exact(problem.box());
    Solver<double>(problem, {.fill_ghosts = true}).solve(exact.randomise(1).view());
    Field f(problem.box());
    custom.apply(exact.view(), f.view());
    Field<float> u(problem.box());
    u.fill([&](const Indices& at) { return f[at]; });
    EXPECT_LE(CustomSolver<float>(problem, {custom.apply, 1, 5}).solve(u.view(), u.view()).residual, 1e-10);
    EXPECT_LT(u.distance(exact), 1e-7);
  }
}

TEST(CustomSolver, TakesAnOperatorInSinglePrecision) {
  const Problem problem = cartesian(Axis::cells(200, 0, 200).periodic(), Axis::cells(100, 0, 100).neumann());
  const auto apply = [&]<class T>(View<const T> u, View<T> result) {
    for_each_point(problem.box(), [&](const Indices& at) {
      const auto [i, j, k] = at;
      result[at] = T{1.0625} * (u(i + 1, j, k) - u[at]) + T{0.9375} * (u(i - 1, j, k) - u[at]) +
                   (u(i, j + 1, k) - u[at]) + (u(i, j - 1, k) - u[at]);
    });
  };
  CustomOperator custom{.apply = [&](View<const double> u, View<double> result) { apply(u, result); }};
  Field expected(problem.box());
  CustomSolver<double>(problem, custom).solve(expected.randomise(1).view(), expected.view());
  custom.apply_single = [&](View<const float> u, View<float> result) { apply(u, result); };
  expect_error(ErrorCode::invalid_argument, "only one", [&] { CustomSolver<float>(problem, custom); });
  custom.apply = nullptr;
  Field<float> u(problem.box());
  EXPECT_LE(CustomSolver<float>(problem, custom).solve(u.randomise(1).view(), u.view()).residual, 1e-6);
  EXPECT_LT(u.distance(expected), 1e-4 * largest(expected, problem.box()));
}

TEST(CustomSolver, AnOperatorThatFailsIsAnError) {
  const Problem problem = channel(4);
  Field u(problem.box());
  const auto solve = [&](const Problem& near, double value) {
    const auto apply = [&](View<const double> /*u*/, View<double> result) {
      if (value < 0) throw std::runtime_error("the model gave up");
      for_each_point(problem.box(), [&](const Indices& at) { result[at] = value; });
    };
    CustomSolver<double>(near, {apply}).solve(u.randomise(1).view(), u.view());
  };
  expect_error(ErrorCode::internal, "the model gave up", [&] { solve(problem, -1); });
  expect_error(ErrorCode::invalid_argument, "constants to zero", [&] { solve(problem, 1); });
  expect_error(ErrorCode::not_finite, "the operator gives a NaN", [&] { solve(problem.with_lambda(-1), NAN); });
  expect_error(ErrorCode::not_converged, "no progress", [&] { solve(problem.with_lambda(-1), 0); });
}

}  // namespace
}  // namespace poisson3d::testing
