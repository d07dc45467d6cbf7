// Media that the empty box preconditions badly: the coarse space, and when a slow iteration goes on or stops.
#include "general/wide_town.hpp"
#include "iterative/krylov/progress.hpp"

namespace poisson3d::testing {
namespace {

/// Solves on `channel` for a random u, whose fluxes are written out, and gives the iterations.
template <class Coefficient>
int iterations_for(Index n, double lambda, const Coefficient& k, const Options& options = {}) {
  const Problem problem = channel(n).with_lambda(lambda);
  FaceFields faces(problem, problem.box(), k);
  VariableSolver<double> solver(problem, options);
  solver.set_medium({.face_k = faces.read()});
  Field exact(problem.box());
  Field labels(problem.box());
  solver.label_regions(labels.view());
  exact.fill([&](const Indices& at) { return labels[at] < 0 ? 0 : noise(1, at); });
  Field u = channel_fluxes(n, exact, k);
  u.fill([&](const Indices& at) { return u[at] + lambda * exact[at]; });
  const int iterations = solver.solve(u.view(), u.view()).iterations;
  EXPECT_LT(lambda == 0 ? error_by_region(solver, u, exact) : u.distance(exact), 1e-5);
  return iterations;
}

TEST(CoarseSpace, HalvesTheIterationsInAMaze) {
  constexpr Index n = 24;
  Field solid(channel(n).box());
  solid.fill(maze);
  for (const double lambda : {0.0, -0.1}) {
    // The coarse space depends on the ranks, so `reproducible` goes without.
    const int without = iterations_for(n, lambda, between_fluid(n, solid), {.reproducible = true});
    const int with = iterations_for(n, lambda, between_fluid(n, solid), {.threads = 1});
    EXPECT_LT(with, without / 2) << lambda;
    EXPECT_EQ(iterations_for(n, lambda, between_fluid(n, solid), {.threads = 3}), with);
  }
}

TEST(CoarseSpace, ServesLakesInALayerWithPoles) {
  const Problem problem = layer_with_poles();
  Field land(problem.box());
  land.fill(land_between_lakes);
  const auto solve = [&](bool reproducible, Field<>& u) {
    VariableSolver<double> solver(problem, {.reproducible = reproducible});
    solver.set_medium({.solid = land.view()});
    return solver.solve(u.randomise(1).view(), u.view()).iterations;
  };
  Field with(problem.box());
  Field without(problem.box());
  EXPECT_LT(solve(false, with), 0.6 * solve(true, without));
  EXPECT_LT(with.distance(without), 1e-5 * largest(with, problem.box()));
}

TEST(CoarseSpace, ServesSixtyFourRanksWithLittleInItsSums) {
  const WideTown town(8);
  EXPECT_LT(town.residual, 1e-5);
  EXPECT_LT(town.values_summed, 1024);
}

TEST(SlowIterations, OneThatGainsGoesOnPast500) {
  const auto rough = [](int /*axis*/, const Indices& at) { return std::pow(1e5, noise(7, at)); };
  EXPECT_GT(iterations_for(14, 0, rough), 500);
}

TEST(SlowIterations, OneThatHasStalledStops) {
  const Problem problem = channel(12);
  // This moves u round the grid, so GMRES with a short memory gains almost nothing.
  const auto shift = [&](View<const double> u, View<double> result) {
    for_each_point(problem.box(), [&](const Indices& at) { result[at] = u((at[0] + 5) % 12, at[1], 11 - at[2]); });
  };
  CustomSolver<double> solver(problem.with_lambda(-1), {.apply = shift, .restart = 3});
  Field u(problem.box());
  EXPECT_LT(solver.solve(u.randomise(1).view(), u.view(), {.keep_unconverged = true}).iterations, 400);
  expect_error(ErrorCode::not_converged, "no progress", [&] { solver.solve(u.randomise(1).view(), u.view()); });
}

TEST(SlowIterations, OneThatOnlyCreepsStops) {
  const auto iterations_until_stall = [](double (*residual)(int)) {
    detail::Progress progress({});
    int n = 0;
    while (n < 50000 && !progress.has_stalled()) progress.count(residual(++n));
    return n;
  };
  EXPECT_EQ(iterations_until_stall([](int n) { return 1.0 / n; }), 4000);
  EXPECT_EQ(iterations_until_stall([](int n) { return std::pow(10.0, -n / 1000.0); }), 50000);
}

}  // namespace
}  // namespace poisson3d::testing
