#include "general/media.hpp"

namespace poisson3d::testing {
namespace {

TEST(Solids, NoFluxPassesAndFIsNotReadInside) {
  constexpr Index n = 24;
  const Problem problem = channel(n);
  Field solid(problem.box());
  Field exact(problem.box());
  Field f = channel_fluxes(n, exact.randomise(1), between_fluid(n, solid.sample(problem, cubes)));
  f.fill([&](const Indices& at) { return solid[at] != 0 ? NAN : f[at]; });
  for (int contiguous = 0; contiguous < 3; ++contiguous) {
    VariableSolver<double> solver(problem, {.contiguous_axis = contiguous});
    solver.set_medium({.solid = solid.view()});
    Field u(problem.box());
    EXPECT_LE(solver.solve(f.view(), u.view()).iterations, 14);
    EXPECT_LT(error_by_region(solver, u, exact), 1e-8);
    ASSERT_EQ(solver.regions().size(), 1);
    EXPECT_EQ(solver.regions()[0].points, n * n * n - Index{16} * 3 * 3 * 6);
  }
}

TEST(Solids, AHeightMapIsAMask) {
  const Problem problem = channel(12);
  const Formula height = [](const Place& x) { return 0.3 + 3 * hills(x); };
  Field solid(problem.box());
  Field from_mask(problem.box());
  Field from_map(problem.box());
  VariableSolver<double> solver(problem);
  solver.set_medium({.solid = solid.sample(problem, [&](const Place& x) { return x[2] < height(x); }).view()});
  solver.solve(from_mask.randomise(1).view(), from_mask.view());
  solver.set_medium({.solid_height = ground_of(problem, problem.box(), height).view()});
  solver.solve(from_map.randomise(1).view(), from_map.view());
  EXPECT_EQ(from_map.distance(from_mask), 0);
}

TEST(Solids, EachSealedRegionHasItsOwnPerturbation) {
  constexpr Index n = 15;
  Problem problem = channel(n);
  Field solid(problem.box());
  Field exact(problem.box());
  Field f = channel_fluxes(n, exact.randomise(1), between_fluid(n, solid.sample(problem, sealed_room)));
  VariableSolver<double> solver(problem);
  solver.set_medium({.solid = solid.view()});
  Field u(problem.box());
  solver.label_regions(u.view());
  f.fill([&](const Indices& at) { return f[at] + (u[at] == 0 ? 3 : -7); });
  EXPECT_NEAR(solver.solve(f.view(), u.view()).perturbation, -7, 1e-10);
  ASSERT_EQ(solver.regions().size(), 2);
  EXPECT_NEAR(solver.regions()[0].perturbation, 3, 1e-10);
  EXPECT_EQ(solver.regions()[1].first, (Indices{0, 5, 0}));
  EXPECT_EQ(solver.regions()[1].points, 4 * 5 * 2);
  EXPECT_LT(error_by_region(solver, u, exact), 1e-8);

  // A Dirichlet lid holds the open air, but not the room.
  problem.axes[2] = problem.axes[2].ends(Boundary::neumann, Boundary::dirichlet);
  solver = VariableSolver<double>(problem);
  solver.set_medium({.solid = solid.view()});
  EXPECT_NEAR(solver.solve(f.view(), u.view()).perturbation, -7, 1e-10);
  EXPECT_FALSE(solver.regions()[0].singular);
  EXPECT_EQ(solver.regions()[0].perturbation, 0);
}

TEST(Solids, ValuesMayBeGivenInside) {
  constexpr Index n = 16;
  const Problem problem = channel(n);
  Field solid(problem.box());
  Field exact(problem.box());
  solid.sample(problem, cubes);
  Field u = channel_fluxes(n, exact.randomise(1), [](int, const Indices&) { return 1.0; });
  u.fill([&](const Indices& at) { return solid[at] != 0 ? exact[at] : u[at]; });
  VariableSolver<double> solver(problem);
  solver.set_medium({.solid = solid.view(), .walls = Walls::given_values});
  EXPECT_LE(solver.solve(u.view(), u.view()).iterations, 25);
  EXPECT_LT(u.distance(exact), 1e-8);
  EXPECT_FALSE(solver.regions()[0].singular);
  u[{0, 0, 0}] = NAN;
  expect_error(ErrorCode::not_finite, "given at solid points", [&] { solver.solve(u.view(), u.view()); });
}

TEST(Solids, CutCellsAndThinWallsConverge) {
  constexpr Index n = 16;
  const Problem problem = channel(n);
  const auto open = [&](int axis, const Indices& at) {
    if (axis == 0 && at[0] == 3 && at[2] < 6) return 0.0;
    Place x = place(problem, at);
    x[axis] -= 0.5 / n;
    const double fraction = (std::hypot(x[0] - 0.6, x[1] - 0.5, x[2] - 0.3) - 0.25) * n + 0.5;
    return fraction <= 0 ? 0 : std::clamp(std::pow(fraction, 3), 1e-3, 1.0);
  };
  Field exact(problem.box());
  Field f = channel_fluxes(n, exact.randomise(1), open);
  FaceFields faces(problem, problem.box(), open);
  VariableSolver<double> solver(problem);
  for (const Medium<double>& medium : {Medium<double>{.open = faces.read()}, Medium<double>{.face_k = faces.read()}}) {
    solver.set_medium(medium);
    Field u(problem.box());
    EXPECT_LE(solver.solve(f.view(), u.view()).iterations, 30);
    EXPECT_LT(error_by_region(solver, u, exact), 1e-6);
  }
}

TEST(Solids, KIsNotReadInsideThem) {
  constexpr Index n = 16;
  const Problem problem = channel(n);
  Field solid(problem.box());
  Field k(problem.box());
  Field exact(problem.box());
  solid.sample(problem, cubes);
  k.sample(problem, smooth_k(100)).scale(1e-5);
  Field f = channel_fluxes(n, exact.randomise(1), [&](int axis, const Indices& at) {
    Indices below = at;
    below[axis] = (at[axis] + n - 1) % n;
    return between_fluid(n, solid)(axis, at) * 2 / (1 / k[at] + 1 / k[below]);
  });
  VariableSolver<double> solver(problem);
  k.fill([&](const Indices& at) { return solid[at] != 0 ? NAN : k[at]; });
  solver.set_medium({.k = k.view(), .solid = solid.view()});
  EXPECT_LE(solver.solve(f.view(), f.view()).iterations, 35);
  EXPECT_LT(error_by_region(solver, f, exact), 1e-7);
}

TEST(Solids, AnEmptySphereIsTheDirectSolversAndLandMakesBasins) {
  using enum Boundary;
  for (const auto make : {+[](Index n, double end) { return Axis::cells(n, 0, end); },
                          +[](Index n, double end) { return Axis::nodes(n, 0, end); }}) {
    const Problem problem = sphere(make(18, pi).ends(pole, pole), make(24, 2 * pi).periodic(), 3);
    Field land(problem.box());
    Field f(problem.box());
    Field u(problem.box());
    Field expected(problem.box());
    const Report direct = Solver<double>(problem).solve(f.randomise(1).view(), expected.view());
    VariableSolver<double> solver(problem);
    solver.set_medium({.solid = land.fill([](const Indices&) { return 0; }).view()});
    EXPECT_NEAR(solver.solve(f.view(), u.view()).perturbation, direct.perturbation, 1e-12);
    EXPECT_LT(u.distance(expected), 1e-10);

    // A belt parts two caps. In the northern one, u = cos(theta)^2 has no flux through the equator.
    solver.set_medium({.solid = land.fill([](const Indices& at) { return at[0] >= 9 && at[0] < 12; }).view()});
    f.sample(problem, [](const Place& x) { return x[0] > 2 ? 5 : (2 - 6 * std::pow(std::cos(x[0]), 2)) / 9; });
    solver.solve(f.view(), u.view());
    ASSERT_EQ(solver.regions().size(), 2);
    EXPECT_NEAR(solver.regions()[1].perturbation, 5, 1e-12);
    const auto exact = [&](Index i) { return std::pow(std::cos(problem.axes[0].point(i)), 2); };
    EXPECT_NEAR((u[{0, 3, 0}] - u[{4, 7, 0}]), exact(0) - exact(4), 0.03);
  }
}

TEST(Solids, ALayerAboveASolidFloorIsAThinnerLayer) {
  const auto above = [](Index floor) {
    return layer(Axis::cells(10, 0, pi).ends(Boundary::pole, Boundary::pole), Axis::cells(12, 0, 2 * pi).periodic(),
                 Axis::cells(6 - floor, static_cast<double>(floor), 6).neumann(), 5);
  };
  const Problem problem = above(0);
  Field u(problem.box());
  VariableSolver<double> solver(problem);
  solver.set_medium({.solid_height = ground_of(problem, problem.box(), [](const Place&) { return 2; }).view()});
  solver.solve(u.randomise(1).view(), u.view());
  Field expected(Box{{0, 0, 2}, problem.extents()});
  Solver<double>(above(2)).solve(expected.randomise(1).view());
  EXPECT_LT(expected.distance(u), 1e-8);
}

TEST(Solids, BadMediaAreRefusedAndChangeNothing) {
  using enum ErrorCode;
  const Problem problem = channel(8);
  VariableSolver<double> solver(problem);
  Field field(problem.box());
  solver.set_medium({.solid = field.sample(problem, cubes).view()});
  FaceFields faces(problem, problem.box(),
                   [](int axis, const Indices& at) { return axis == 1 && at[0] == 2 ? -1 : 1; });
  expect_error(invalid_argument, "open along axis 1 is -1 at point (2, 0, 0)",
               [&] { solver.set_medium({.open = faces.read()}); });
  expect_error(invalid_argument, "only one", [&] { solver.set_medium({.k = field.view(), .face_k = faces.read()}); });
  expect_error(invalid_argument, "solid_height has extents",
               [&] { solver.set_medium({.solid_height = field.view()}); });
  field[{1, 2, 3}] = NAN;
  expect_error(not_finite, "mask is nan", [&] { solver.set_medium({.solid = field.view()}); });
  EXPECT_EQ(solver.regions()[0].points, 512 - 32);

  solver.set_medium({.solid = field.fill([](const Indices&) { return 1; }).view()});
  EXPECT_TRUE(solver.regions().empty());
  EXPECT_EQ(solver.solve(field.view(), field.view()).iterations, 0);
  EXPECT_EQ(largest(field, problem.box()), 0);
}

}  // namespace
}  // namespace poisson3d::testing
