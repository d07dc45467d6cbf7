// Terrain and a medium together.
#include "general/media.hpp"

namespace poisson3d::testing {
namespace {

using enum Boundary;

Problem valley(double ground = 0) {
  return cartesian(Axis::cells(16, 0, 1).periodic(), Axis::cells(stretched(12)).neumann(),
                   Axis::cells(10, ground, 1).neumann());
}

Field<> level_ground(const Problem& problem, double height) {
  return ground_of(problem, problem.box(), [=](const Place&) { return height; });
}

TEST(Towns, APlateauOnlySqueezesTheLevels) {
  const Problem problem = valley();
  Field solid(problem.box());
  Field k(problem.box());
  solid.sample(problem, sealed_room);
  k.sample(problem, ball_k(5));
  FaceFields open(problem, problem.box(), [](int axis, const Indices& at) { return 0.2 + 0.8 * noise(axis, at); });
  int contiguous = 0;
  for (const Medium<double>& medium :
       {Medium<double>{.solid = solid.view()}, Medium<double>{.k = k.view(), .solid = solid.view()},
        Medium<double>{.face_k = open.read()}, Medium<double>{.open = open.read(), .solid = solid.view()}}) {
    SCOPED_TRACE(contiguous);
    Projection<double> flat(valley(0.3));
    flat.set_medium(medium);
    Projection<double> raised(problem, {.contiguous_axis = contiguous++ % 3});
    raised.set_terrain({.height = level_ground(problem, 0.3).view()});
    raised.set_medium(medium);
    FaceFields expected = random_wind(problem, problem.box());
    FaceFields wind = expected;
    flat.project(expected.views(), Field(problem.box()).view(), 2, {.tolerance = 1e-12});
    raised.project(wind.views(), Field(problem.box()).view(), 2, {.tolerance = 1e-12});
    EXPECT_LT(wind.distance(expected), 1e-9);
    EXPECT_EQ(raised.regions().size(), flat.regions().size());
  }
}

TEST(Towns, AWallIsAsANeumannSide) {
  const auto strip = [](Index columns) {
    return cartesian(Axis::cells(columns, 0, static_cast<double>(columns) / 16).neumann(),
                     Axis::cells(8, 0, 1).periodic(), thinning(Axis::cells(8, 0, 1).neumann()));
  };
  // The ground is level across the wall, where the two problems would take its slope from unlike columns.
  const Formula height = [](const Place& x) { return hills({std::min(x[0], 0.6), x[1], 0}); };
  const auto solution = [&](const Problem& problem) {
    VariableSolver<double> solver(problem);
    Field u(problem.box());
    solver.set_terrain({.height = ground_of(problem, problem.box(), height).view()});
    if (problem.extents()[0] > 12)
      solver.set_medium({.solid = u.fill([](const Indices& at) { return at[0] >= 12; }).view()});
    solver.solve(u.randomise(1).view(), u.view(), {}, {.tolerance = 1e-12});
    return u;
  };
  Field walled = solution(strip(16));
  EXPECT_LT(solution(strip(12)).distance(walled), 1e-10);
}

TEST(Towns, TheWindAvoidsBuildingsAndEachSectionPassesTheSameMass) {
  const Problem problem = channel(16);
  Field ground = ground_of(problem, problem.box(), hills);
  Field roofs = ground_of(problem, problem.box(), [](const Place& x) { return cubes(x) * (hills(x) + 0.3); });
  Field solid(problem.box());
  solid.sample(problem, [&](const Place& x) { return x[2] * (1 - hills(x)) < 0.3 * cubes({x[0], x[1], 0}); });
  const auto projected = [&](const Medium<double>& medium, bool terrain_first) {
    Projection<double> projection(problem, {.contiguous_axis = terrain_first ? 0 : 2});
    if (terrain_first) projection.set_terrain({.height = ground.view()});
    projection.set_medium(medium);
    if (!terrain_first) projection.set_terrain({.height = ground.view()});
    FaceFields wind(problem, problem.box(), [](int axis, const Indices&) { return axis == 0 ? 1 : 0; });
    EXPECT_LE(projection.project(wind.views(), Field(problem.box()).view()).iterations, 30);
    return wind;
  };
  FaceFields wind = projected({.solid = solid.view()}, true);
  for (const bool terrain_first : {true, false})
    EXPECT_LT(projected({.solid_height = roofs.view()}, terrain_first).distance(wind), 1e-8);

  std::array<double, 16> fluxes{};
  for_each_point(problem.box(), [&](const Indices& at) {
    for (int axis = 0; axis < 3 && solid[at] != 0; ++axis)
      ASSERT_EQ(std::abs(wind[axis][at]) + std::abs(wind[axis][detail::moved(at, axis, 1)]), 0);
    fluxes[at[0]] += wind[0][at] * (1 - (ground[{at[0], at[1], 0}] + ground[{(at[0] + 15) % 16, at[1], 0}]) / 2) / 256;
  });
  for (const double flux : fluxes) EXPECT_NEAR(flux, fluxes[0], 1e-9);
  EXPECT_GT(fluxes[0], 0.7);
}

TEST(Towns, AnEmptyMediumOrTerrainTakesOnlyThatAway) {
  const Problem problem = channel(8);
  Field ground = ground_of(problem, problem.box(), hills);
  Field roofs = ground_of(problem, problem.box(), [](const Place& x) { return 0.4 * cubes(x); });
  const auto projected = [&](Projection<double>& projection) {
    FaceFields wind = random_wind(problem, problem.box());
    projection.project(wind.views(), Field(problem.box()).view());
    return wind;
  };
  for (const bool has_terrain : {true, false}) {
    for (const bool has_medium : {true, false}) {
      Projection<double> fresh(problem);
      Projection<double> used(problem);
      used.set_terrain({.height = ground.view()});
      used.set_medium({.solid_height = roofs.view()});
      has_terrain ? fresh.set_terrain({.height = ground.view()}) : used.set_terrain({});
      has_medium ? fresh.set_medium({.solid_height = roofs.view()}) : used.set_medium({});
      FaceFields expected = projected(fresh);
      EXPECT_EQ(projected(used).distance(expected), 0);
    }
  }
}

TEST(Towns, ARoofUnderTheGroundIsRefused) {
  const Problem problem = valley(0.3);
  VariableSolver<double> solver(problem);
  Field roofs = level_ground(problem, 0);
  roofs[{3, 4, 0}] = 0.2;
  const auto set_roofs = [&] { solver.set_medium({.solid_height = roofs.view()}); };
  expect_error(ErrorCode::invalid_argument, "is 0.2 at point (3, 4, 0), but must not lie under the ground", set_roofs);
  roofs[{3, 4, 0}] = 0.45;
  set_roofs();
  expect_error(ErrorCode::invalid_argument, "It is an altitude",
               [&] { solver.set_terrain({.height = level_ground(problem, 0.3).view()}); });
  EXPECT_EQ(solver.regions()[0].points, problem.box().count() - 2);

  VariableSolver<double> sunken(valley(-1));
  sunken.set_terrain({.height = level_ground(problem, 0.5).view()});
  sunken.set_medium({.solid_height = level_ground(problem, -1).view()});
  expect_error(ErrorCode::invalid_argument, "under the ground",
               [&] { sunken.set_medium({.solid_height = level_ground(problem, -0.8).view()}); });
}

}  // namespace
}  // namespace poisson3d::testing
