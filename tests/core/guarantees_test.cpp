#include <atomic>
#include <cfenv>
#include <cstdlib>
#include <numbers>
#include <thread>

#include "core/dense.hpp"
#include "core/random_problems.hpp"
#include "support/buffer.hpp"

namespace {

std::atomic<long> allocations = 0;

}  // namespace

void* operator new(std::size_t bytes) {
  ++allocations;
  if (void* memory = std::malloc(std::max<std::size_t>(bytes, 1))) return memory;
  throw std::bad_alloc();
}
void* operator new(std::size_t bytes, const std::nothrow_t& /*tag*/) noexcept {
  return std::malloc(std::max<std::size_t>(bytes, 1));
}
// What Buffer calls.
extern "C" void* aligned_alloc(std::size_t alignment,
                               std::size_t bytes) noexcept {  // NOLINT(readability-inconsistent-*)
  ++allocations;
  void* memory = nullptr;
  return posix_memalign(&memory, alignment, bytes) == 0 ? memory : nullptr;
}
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, std::size_t /*bytes*/) noexcept { std::free(memory); }

namespace poisson3d::testing {
namespace {

using enum Boundary;
constexpr double pi = std::numbers::pi;
const Axis periodic_axis = Axis::cells(24, 0, 1).periodic();
const Problem atmosphere = cartesian(periodic_axis, periodic_axis, Axis::cells(stretched(20)).neumann());

/// Large enough for threads, and through every core.
std::vector<std::pair<Problem, Method>> threaded_cases() {
  const Axis nodes = Axis::nodes(24, 0, 1);
  const Problem plane = cartesian(Axis::nodes(320, 0, 1), Axis::nodes(256, 0, 1).neumann());
  return {{atmosphere, Method::fourier},
          {atmosphere, Method::cyclic_reduction},
          {atmosphere.with_lambda(5), Method::automatic},
          {cartesian(nodes, nodes, nodes), Method::facr},
          {cartesian(periodic_axis, periodic_axis, periodic_axis), Method::fourier},
          {plane, Method::cyclic_reduction},
          {plane, Method::facr},
          {cartesian(Axis::cells(67, 0, 1), Axis::cells(23, 0, 1).periodic(), nodes), Method::fourier},
          {spherical(nodes.ends(pole, neumann), Axis::nodes(20, 0, pi).ends(pole, pole), nodes.neumann()),
           Method::automatic}};
}

Field<> solved(Solver<double>& solver) {
  const Problem& problem = solver.problem();
  Field<> field(problem.box());
  solver.solve(field.randomise(1).view(), random_faces(problem, problem.box(), 1).data());
  return field;
}

Field<> solved(const Problem& problem, const Options& options = {}) {
  Solver<double> solver(problem, options);
  return solved(solver);
}

TEST(Guarantees, SameBitsForEveryThreadCountAndEverySolve) {
  for (const auto& [problem, method] : threaded_cases()) {
    Field<> one = solved(problem, {.method = method, .threads = 1});
    for (const int threads : {2, 3, 7, 40}) {
      Solver<double> solver(problem, {.method = method, .threads = threads});
      for (int repeat = 0; repeat < 2; ++repeat) EXPECT_EQ(solved(solver).distance(one), 0) << describe(problem);
    }
  }
}

TEST(Guarantees, ASolveAllocatesNothing) {
  const long before_buffer = allocations;
  const detail::Buffer<double> buffer(1);
  ASSERT_EQ(allocations, before_buffer + 1);
  for (const auto& [problem, method] : threaded_cases()) {
    Solver<double> solver(problem, {.method = method, .threads = 2, .fill_ghosts = true});
    Field<> field(problem.box());
    Faces<> faces = random_faces(problem, problem.box(), 1);
    field.randomise(1);
    const long before = allocations;
    solver.solve(field.view(), faces.data());
    EXPECT_EQ(allocations, before) << describe(problem);
  }
}

TEST(Guarantees, WorkMemoryIsAboutOneFieldAndInOneDimensionThree) {
  const auto fields = [](const Problem& problem, bool transposing = true) {
    return static_cast<double>(Solver<double>(problem, {.threads = 1, .reproducible = transposing}).info().work_bytes) /
           static_cast<double>(8 * problem.box().count());
  };
  const Axis x = Axis::cells(128, 0, 1);
  EXPECT_LE(fields(cartesian(x.periodic(), x.periodic(), x.neumann())), 1.1);
  EXPECT_LE(fields(cartesian(x, x, x)), 1.1);
  EXPECT_LE(fields(cartesian(x, x, x), false), 1.35);  // Streaming by planes keeps some of its pivots.
  EXPECT_LE(fields(cartesian(Axis::cells(100000, 0, 1).periodic()), false), 3.1);
}

TEST(Guarantees, AFieldTooLargeForTheCachesKeepsItsHalo) {
  const Problem problem =
      cartesian(Axis::cells(131, 0, 1).periodic(), Axis::cells(157, 0, 1).periodic(), Axis::cells(160, 0, 1));
  const Indices outer{133, 157, 160};
  std::vector<double> f(Box{{}, outer}.count());
  for (std::size_t i = 0; i < f.size(); ++i) f[i] = static_cast<double>(i * 7919 % 101) - 50;
  std::vector<double> u = f;
  const auto inside = [&](std::vector<double>& values) {
    return packed_view(values.data(), outer).slice({{1, 0, 0}, {132, 157, 160}});
  };
  Solver<double>(problem).solve(inside(u));
  EXPECT_LE(Operator<double>(problem).residual(inside(f), inside(u)).backward_error, 1e-14);
  for (std::size_t row = 0; row < f.size(); row += 133) ASSERT_TRUE(u[row] == f[row] && u[row + 132] == f[row + 132]);
}

TEST(Guarantees, SeparateSolversWorkInSeparateThreads) {
  const auto cases = threaded_cases();
  std::vector<Field<>> results(cases.size(), Field<>(Box{}));
  const auto run = [&](std::size_t n) { return solved(cases[n].first, {.method = cases[n].second, .threads = 1}); };
  {
    std::vector<std::jthread> threads;
    threads.reserve(cases.size());
    for (std::size_t n = 0; n < cases.size(); ++n) threads.emplace_back([&, n] { results[n] = run(n); });
  }
  for (std::size_t n = 0; n < cases.size(); ++n) EXPECT_EQ(run(n).distance(results[n]), 0);
}

TEST(Guarantees, TheCallersFloatingPointModeIsKept) {
  Solver<double> solver(atmosphere);
  Field<> usual = solved(solver);
  std::fesetround(FE_UPWARD);
  Field<> rounded_up = solved(solver);
  const volatile double least = std::numeric_limits<double>::min();
  EXPECT_GT(least / 4, 0);
  const volatile double one = 1;
  EXPECT_GT(one + least, 1);
  std::fesetround(FE_TONEAREST);
  EXPECT_EQ(rounded_up.distance(usual), 0);
}

TEST(Guarantees, AnUpdatedSolverEqualsAFreshOne) {
  const Axis dense = atmosphere.axes[2].density(std::vector(20, 0.5), std::vector(21, 0.7));
  for (const Method method : {Method::automatic, Method::cyclic_reduction}) {
    Solver<double> solver(atmosphere, {.method = method});
    for (const Problem& next : {atmosphere.with_lambda(-2), atmosphere.with_lambda(-1e9), atmosphere.with_lambda(7),
                                cartesian(periodic_axis, periodic_axis, dense),
                                cartesian(periodic_axis.dirichlet(), Axis::cells(stretched(24)), dense), atmosphere}) {
      solver.update(next);
      Field<> fresh = solved(next, {.method = method});
      EXPECT_EQ(solved(solver).distance(fresh), 0) << describe(next);
    }
  }
}

TEST(Guarantees, AFailedUpdateLeavesTheSolverAsItWas) {
  Solver<double> solver(atmosphere);
  Field<> before = solved(solver);
  expect_error(ErrorCode::invalid_argument, "planned for 24 x 24 x 20",
               [&] { solver.update(cartesian(periodic_axis)); });
  expect_error(ErrorCode::invalid_argument, "lambda", [&] { solver.update(atmosphere.with_lambda(NAN)); });
  EXPECT_EQ(solved(solver).distance(before), 0);
}

TEST(Guarantees, DataThatAreNotFiniteAreLocatedAndLeftAlone) {
  for (const auto& [problem, method] : threaded_cases()) {
    Solver<double> solver(problem, {.method = method});
    for (const double bad : {NAN, INFINITY}) {
      Field<> field(problem.box());
      field.randomise(1)[{6, 12, 0}] = bad;
      if (problem.dimensions() == 3) std::swap(field[{6, 12, 0}], field[{6, 12, 5}]);
      expect_error(ErrorCode::not_finite, "at point (6, 12, ", [&] { solver.solve(field.view()); });
      EXPECT_EQ((field[{2, 3, 0}]), noise(1, {2, 3, 0}));
    }
    Field<> fresh = solved(problem, {.method = method});
    EXPECT_EQ(solved(solver).distance(fresh), 0);
  }
}

TEST(Guarantees, BoundaryDataThatAreNotFiniteAreNamed) {
  for (const Axis& axis : {Axis::nodes(4, 0, 1), Axis::cells(4, 0, 1)}) {
    const Problem problem = cartesian(axis, axis);
    Field<> field(problem.box());
    Faces<> faces(problem, problem.box(),
                  [](int a, int side, const Indices& at) { return a == 1 && side == 1 && at[0] == 0 ? NAN : 0; });
    expect_error(ErrorCode::not_finite, "upper face of axis 1 is NaN",
                 [&] { Solver<double>(problem).solve(field.randomise(1).view(), faces.data()); });
  }
}

TEST(Guarantees, ASolutionThatOverflowsIsAnError) {
  const Axis axis = Axis::cells(8, 0, 1).neumann();
  const Problem problem = cartesian(axis, axis, axis).with_lambda(-1e-20);
  Field<float> field(problem.box());
  field.fill([](const Indices&) { return 1e30; });
  expect_error(ErrorCode::not_finite, "overflow", [&] { Solver<float>(problem).solve(field.view()); });
}

TEST(Guarantees, ResonanceIsFlaggedOrRefused) {
  const Axis axis = Axis::nodes(8, 0, 8);
  const Problem problem = cartesian(axis, axis, axis);
  const double eigenvalue = 12 * std::pow(std::sin(pi / 16), 2);
  const auto report = [&](double lambda) {
    Field<> field(problem.box());
    return Solver<double>(problem.with_lambda(lambda)).solve(field.randomise(1).view());
  };
  EXPECT_FALSE(report(eigenvalue * 1.01).near_resonance);
  EXPECT_NEAR(report(eigenvalue * 1.01).resonance_distance, 0.01, 0.005);
  EXPECT_TRUE(report(eigenvalue * (1 + 1e-9)).near_resonance);
  expect_error(ErrorCode::resonance, "singular", [&] { report(eigenvalue); });
}

TEST(Guarantees, FacesMayBeThoseOfTheFieldItself) {
  const Problem problem = cartesian(Axis::nodes(5, 0, 1), Axis::nodes(4, 0, 1));
  Field<> field(problem.box());
  field.fill([](const Indices& at) { return at[1] == 4 ? 1 : 0; });
  BoundaryData<double> faces;
  faces.upper[1] = field.view().slice({{0, 4, 0}, {6, 5, 1}});
  Solver<double>(problem).solve(field.view(), faces);
  EXPECT_EQ((field[{0, 4, 0}]), 1);
  EXPECT_EQ((field[{0, 3, 0}]), 0);
  EXPECT_GT((field[{2, 2, 0}]), 0.1);
}

TEST(Guarantees, WrongViewsAndMethodsAreRefusedWithTheReason) {
  Field<> small(Box{{0, 0, 0}, {24, 24, 19}});
  expect_error(ErrorCode::invalid_argument, "needs 24 x 24 x 20",
               [&] { Solver<double>(atmosphere).solve(small.view()); });
  const Axis uneven = Axis::cells(stretched(5));
  expect_error(ErrorCode::unsupported, "uniform spacing",
               [&] { Solver<double>(cartesian(uneven, uneven), {.method = Method::fourier}); });
  expect_error(ErrorCode::unsupported, "halvings",
               [&] { Solver<double>(atmosphere, {.method = Method::facr, .facr_levels = 4}); });
  std::vector<double> density(21);
  for (int i = 0; i <= 20; ++i) density[i] = std::exp(-i);
  const Axis deep = Axis::cells(20, 0, 1).density({density.begin() + 1, density.end()}, density);
  expect_error(ErrorCode::unsupported, "density of axis z spans too many decades",
               [&] { Solver<float>(cylindrical(Axis::cells(4, 1, 2), periodic_axis, deep)); });
  const Axis huge = Axis::cells(40000, 0, 1);
  expect_error(ErrorCode::out_of_memory, "GB", [&] { Solver<double>(cartesian(huge, huge, huge)); });
}

}  // namespace
}  // namespace poisson3d::testing
