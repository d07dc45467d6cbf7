#include <complex>

#include "general/media.hpp"

namespace poisson3d::testing {
namespace {

using enum Boundary;

std::vector<Problem> staggered_problems() {
  const Axis ring = Axis::cells(7, 0, 1).periodic();
  return {cartesian(ring, Axis::cells(6, 0, 1).periodic(), thinning(Axis::cells(stretched(5)).neumann())),
          cartesian(Axis::cells(stretched(6)).ends(neumann, dirichlet), ring, Axis::cells(4, 0, 1).neumann()),
          cartesian(Axis::cells(2, 0, 1).periodic(), Axis::cells(1, 0, 1).periodic(),
                    Axis::cells(5, 0, 1).ends(neumann, dirichlet)),
          cartesian(Axis::cells(stretched(8)).neumann(), thinning(Axis::cells(6, 0, 1).neumann()))};
}

template <class T>
double largest_divergence(Projection<T>& projection, FaceFields<T>& wind) {
  Field<T> f(projection.box());
  projection.divergence(wind.read(), f.view());
  return largest(f, projection.box());
}

TEST(Projection, OnFlatGroundItsDifferencesAreTheOperators) {
  for (const Problem& problem : staggered_problems()) {
    Projection<double> projection(problem);
    Field p(problem.box());
    Field f(problem.box(), {1, 2, 0});
    Field expected(problem.box());
    Operator<double>(problem).apply(p.randomise(1).view(), expected.view());
    FaceFields wind(problem, problem.box(), [](int, const Indices&) { return 0; });
    projection.subtract_gradient(p.view(), wind.views(), 4);
    projection.divergence(wind.read(), f.view(), 2);
    EXPECT_LT(f.scale(-0.5).distance(expected), 1e-11);

    FaceFields single = random_wind<float>(problem, problem.box(), {2, 0, 1});
    Projection<float> narrow(problem, {.contiguous_axis = 2});
    EXPECT_GT(largest_divergence(narrow, single), 1);
    EXPECT_EQ(narrow.project(single.views(), Field<float>(problem.box(), {2, 0, 1}).view(), 0.1).iterations, 0);
    EXPECT_LT(largest_divergence(narrow, single), 2e-5);
  }
}

TEST(Projection, InflowIsKeptAndWallsAreClosed) {
  constexpr Index n = 16;
  const Axis side = Axis::cells(n, 0, 1);
  const Problem problem = cartesian(side.ends(neumann, dirichlet), side.periodic(), side.neumann());
  Field solid(problem.box());
  solid.sample(problem, [](const Place& x) { return x[0] > 0.2 ? cubes(x) : 0; });
  Field k(problem.box());
  FaceFields open(problem, problem.box(),
                  [](int axis, const Indices& at) { return axis == 0 && at[0] == 14 ? 0.5 : 1; });
  Projection<double> projection(problem);
  projection.set_medium({.k = k.sample(problem, ball_k(3)).view(), .open = open.read(), .solid = solid.view()});
  FaceFields wind(problem, problem.box(), [](int axis, const Indices&) { return axis == 0 ? 2 : 0; });
  wind[0][{5, 0, 0}] = NAN;
  Field p(problem.box());
  projection.project(wind.views(), p.view(), 0.5, {.tolerance = 1e-12});
  for_each_point(problem.box(), [&](const Indices& at) {
    double outflow = 0;
    for (int axis = 0; axis < 3; ++axis) {
      Indices next = at;
      ++next[axis];
      outflow += open[axis][next] * wind[axis][next] - open[axis][at] * wind[axis][at];
      if (solid[at] != 0) ASSERT_EQ(std::abs(wind[axis][at]) + std::abs(wind[axis][next]), 0);
    }
    ASSERT_NEAR(outflow, 0, 1e-9);
    if (at[0] == 0) ASSERT_EQ(wind[0][at], 2);
  });
  // In the ball, the gradient counts three times.
  EXPECT_NEAR((wind[1][{6, 8, 9}]), (-0.5 * 3 * (p[{6, 8, 9}] - p[{6, 7, 9}]) * n), 1e-13);
}

TEST(Projection, OverTerrainNoDivergenceRemainsAndASecondOneChangesNothing) {
  int contiguous = 0;
  for (const Problem& problem : staggered_problems()) {
    Projection<double> projection(problem, {.contiguous_axis = contiguous++ % 3});
    projection.set_terrain({.height = ground_of(problem, problem.box(), hills).view()});
    FaceFields wind = random_wind(problem, problem.box());
    Field p(problem.box());
    EXPECT_NEAR(projection.project(wind.views(), p.view(), 3, {.tolerance = 1e-12}).perturbation, 0, 1e-13);
    EXPECT_LT(largest_divergence(projection, wind), 1e-10);
    FaceFields again = wind;
    projection.project(again.views(), p.view());
    EXPECT_LT(again.distance(wind), 1e-10);
  }
}

/// The flow with the complex potential F(z) = z + a cos(2 pi (z - i)) is periodic, and follows the lid at z = i. The
/// ground is one of its streamlines. Its mean wind along the lid is 1, so it is the projection of a uniform wind.
/// Gives the mean error on all faces, and the largest on all but those of the lowest cells, which are of first order.
std::array<double, 2> potential_flow_errors(Index n) {
  using Complex = std::complex<double>;
  constexpr double a = 0.02;
  constexpr double lid = 0.25;
  const auto phase = [](double x, double z) { return 2 * pi * Complex(x, z - lid); };
  const auto stream = [&](double x, double z) { return z + a * std::cos(phase(x, z)).imag(); };
  const auto velocity = [&](double x, double z) { return std::conj(1.0 - 2 * pi * a * std::sin(phase(x, z))); };
  const Formula ridge = [&](const Place& x) {
    double z = 0;
    for (int step = 0; step < 30; ++step) z -= stream(x[0], z) / velocity(x[0], z).real();
    return z;
  };
  const Problem problem = cartesian(Axis::cells(n, 0, 1).periodic(), Axis::cells(n / 4, 0, lid).neumann());
  Projection<double> projection(problem);
  projection.set_terrain({.height = ground_of(problem, problem.box(), ridge).view()});
  FaceFields wind(problem, problem.box(), [](int axis, const Indices&) { return axis == 0 ? 1 : 0; });
  projection.project(wind.views(), Field(problem.box()).view());
  std::array<double, 2> errors{};
  for_each_point(problem.box(), [&](const Indices& at) {
    for (int axis = 0; axis < 2; ++axis) {
      Place x = place(problem, at);
      x[axis] = problem.axes[axis].edge(at[axis]);
      const Complex exact = velocity(x[0], x[1] + ridge(x) * (1 - x[1] / lid));
      const double error = std::abs(wind[axis][at] - (axis == 0 ? exact.real() : exact.imag()));
      errors[0] += error / static_cast<double>(2 * problem.box().count());
      if (at[1] > axis) errors[1] = worse(errors[1], error);
    }
  });
  return errors;
}

TEST(Projection, AUniformWindOverARidgeConvergesAtSecondOrderToThePotentialFlow) {
  const auto coarse = potential_flow_errors(128);
  const auto fine = potential_flow_errors(256);
  for (int norm = 0; norm < 2; ++norm) {
    EXPECT_NEAR(std::log2(coarse[norm] / fine[norm]), 2, 0.2) << coarse[norm] << ' ' << fine[norm];
    EXPECT_LT(fine[norm], 2e-4);
  }
}

TEST(Projection, AFailureLeavesTheWind) {
  const Problem problem = channel(8);
  Projection<double> projection(problem);
  FaceFields wind = random_wind(problem, problem.box());
  FaceFields before = wind;
  Field p(problem.box());
  expect_error(ErrorCode::invalid_argument, "the wind along axis 1 has extents", [&] {
    projection.project({wind[0].view(), wind[0].view(), wind[2].view()}, p.view());
  });
  expect_error(ErrorCode::invalid_argument, "dt is 0", [&] { projection.project(wind.views(), p.view(), 0); });
  expect_error(ErrorCode::invalid_argument, "either", [&] { projection.set_terrain({.density = p.view()}); });
  projection.set_terrain({.height = ground_of(problem, problem.box(), hills).view()});
  expect_error(ErrorCode::not_converged, "after 2",
               [&] { projection.project(wind.views(), p.view(), 1, {.max_iterations = 2}); });
  EXPECT_EQ(wind.distance(before), 0);
  expect_error(ErrorCode::invalid_argument, "needs 0", [&] { projection.update(problem.with_lambda(-1)); });
}

}  // namespace
}  // namespace poisson3d::testing
