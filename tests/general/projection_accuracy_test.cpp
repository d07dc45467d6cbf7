// How much divergence a projection leaves, and that its report says so.
#include "general/winds.hpp"

namespace poisson3d::testing {
namespace {

/// A wind of 10 along a periodic section, with a wave that has no divergence, plus `gusts` times a gradient.
template <class T>
FaceFields<T> section_wind(const Problem& problem, double gusts, Index solid_levels) {
  const Axis& x = problem.axes[0];
  const Axis& z = problem.axes[1];
  const double length = x.edge(x.size());
  const double lid = z.edge(z.size());
  const double floor = z.edge(solid_levels);
  const auto wave = [&](Index i) {
    return std::sin(2 * pi * static_cast<double>(i % x.size()) / static_cast<double>(x.size()));
  };
  const auto stream = [&](Index i, Index k) {
    const double share = std::max(z.edge(k) - floor, 0.0) / (lid - floor);
    return 10 * lid * share * (1 + 0.2 * wave(i) * (1 - share));
  };
  const auto potential = [&](Index i, Index k) {
    return gusts * length * wave(i + x.size()) * (1 + std::pow(2 * lid / length, 2) * std::cos(pi * z.point(k) / lid));
  };
  const auto value = [&](int axis, const Indices& at) {
    const Index i = at[0];
    const Index k = at[1];
    if (k < solid_levels + axis || k == z.size()) return 0.0;
    if (axis == 0) {
      return (stream(i, k + 1) - stream(i, k)) / (z.edge(k + 1) - z.edge(k)) +
             (potential(i, k) - potential(i - 1, k)) / x.edge(1);
    }
    return (stream(i, k) - stream(i + 1, k)) / x.edge(1) +
           (potential(i, k) - potential(i, k - 1)) / (z.point(k) - z.point(k - 1));
  };
  return {problem, problem.box(), value};
}

/// 48 levels that thicken from 20.
Problem mesoscale_section(double dx) {
  std::vector<double> edges;
  for (int k = 0; k <= 48; ++k) edges.push_back(200 * (std::pow(1.1, k) - 1));
  return cartesian(Axis::cells(256, 0, 256 * dx).periodic(), Axis::cells(edges).neumann());
}

TEST(ProjectionAccuracy, InSinglePrecisionOnlyTheWindsRoundingRemains) {
  for (const double dx : {100.0, 1e3, 12e3, 1e5}) {
    for (const Ground ground : all_grounds) {
      SCOPED_TRACE(dx + static_cast<int>(ground));
      const Problem problem = mesoscale_section(dx);
      const Index solid_levels = has_block(ground) ? 3 : 0;
      Projection<float> projection(problem);
      Field<float> height(detail::layer(problem.box(), 1, 0));
      height.fill([&](const Indices&) { return problem.axes[1].edge(solid_levels); });
      if (has_block(ground)) projection.set_medium({.solid_height = height.view()});
      if (has_hills(ground)) projection.set_terrain({.height = height.scale(0).view()});
      FaceFields wind = section_wind<float>(problem, 0.5, solid_levels);
      FaceFields tendencies = wind;
      FaceFields exact = section_wind<float>(problem, 0, solid_levels);
      Field<float> p(problem.box());
      projection.project(wind.views(), p.view(), 7);
      EXPECT_LT(divergence_norm(problem, problem.box(), wind), 2 * divergence_norm(problem, problem.box(), exact));
      EXPECT_LT(wind[1].distance(exact[1]), 1e-2 / dx);
      projection.subtract_gradient(p.view(), tendencies.views(), 7);
      EXPECT_EQ(tendencies.distance(wind), 0);
    }
  }
}

TEST(ProjectionAccuracy, OnCubicCellsALongWaveIsProjectedAgain) {
  const Problem problem = cartesian(Axis::cells(16384, 0, 16384).periodic(), Axis::cells(4, 0, 4).neumann());
  FaceFields wind = section_wind<float>(problem, 0.5, 0);
  FaceFields exact = section_wind<float>(problem, 0, 0);
  Field<float> p(problem.box());
  Projection<float>(problem, {.fill_ghosts = true}).project(wind.views(), p.view());
  EXPECT_LT(divergence_norm(problem, problem.box(), wind), 3 * divergence_norm(problem, problem.box(), exact));
  EXPECT_NEAR((p[{4096, 1, 0}]), 8192, 0.02);
  EXPECT_EQ((p[{-1, 1, 0}]), (p[{16383, 1, 0}]));
}

TEST(ProjectionAccuracy, ADirectSolveMeasuresItsResidual) {
  const Problem problem = mesoscale_section(1e4);
  FaceFields wind = section_wind<double>(problem, 0.5, 0);
  const double before = divergence_norm(problem, problem.box(), wind);
  Projection<double> projection(problem);
  const IterationReport report = projection.project(wind.views(), Field(problem.box()).view(), 4);
  const double after = divergence_norm(problem, problem.box(), wind);
  EXPECT_GT(after, 1e-11 * before);
  EXPECT_NEAR(report.residual, after / before, 1e-3 * after / before);
  EXPECT_NEAR(4 * report.absolute_residual, after, 1e-3 * after);

  wind = section_wind<double>(problem, 0.5, 0);
  projection.project(wind.views(), Field(problem.box()).view(), 4, {.tolerance = 1e-12});
  EXPECT_LT(divergence_norm(problem, problem.box(), wind), 1e-12 * before);
}

TEST(ProjectionAccuracy, ANearResonanceIsReported) {
  // p = x is a null vector, if both ends have dp/dx = p / x.
  for (const double detuning : {1e-9, 0.3}) {
    const Axis x = Axis::cells(16, 1, 2).ends(Boundary::robin, Boundary::robin).alpha(-1 - detuning, -0.5);
    const Problem problem = cartesian(x, Axis::cells(4, 0, 0.25).periodic());
    FaceFields wind = random_wind(problem, problem.box());
    const IterationReport report = Projection<double>(problem).project(wind.views(), Field(problem.box()).view());
    EXPECT_EQ(report.near_resonance, detuning < 1e-6);
    EXPECT_LT(divergence_norm(problem, problem.box(), wind), 1e-5);
  }
}

template <class T>
void expect_no_iteration_without_divergence(Ground ground) {
  Projection<T> projection(tunnel(), {.outflow = Outflow::lid});
  lay_ground(projection, ground);
  FaceFields wind = through_flow<T>(projection.box(), 2);
  Field<T> p(projection.box());
  EXPECT_GT(projection.project(wind.views(), p.view()).iterations, 4);
  const IterationReport again = projection.project(wind.views(), p.view(), 0.1, {.use_guess = true});
  EXPECT_EQ(again.iterations, 0);
  EXPECT_TRUE(again.converged);
  EXPECT_EQ(largest(p, projection.box()), 0);
  // A weak gust on one face still counts.
  wind[0][{5, 2, 5}] += std::is_same_v<T, float> ? 1e-4F : 1e-7F;
  EXPECT_GT(projection.project(wind.views(), p.view()).iterations, 4);
}

TEST(ProjectionAccuracy, AWindWithNoDivergenceTakesNoIteration) {
  for (const Ground ground : {Ground::blocked, Ground::hilly, Ground::town}) {
    expect_no_iteration_without_divergence<double>(ground);
    expect_no_iteration_without_divergence<float>(ground);
  }
}

}  // namespace
}  // namespace poisson3d::testing
