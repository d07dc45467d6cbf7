#include "general/winds.hpp"
#include "operator/problems.hpp"
#include "operator/tilings.hpp"

namespace poisson3d::testing {
namespace {

IterationReport solve_random(VariableSolver<double> solver, Field<>& u) {
  solver.set_coefficient(u.fill([](const Indices& at) { return 1 + 4 * noise(1, at); }).view());
  return solver.solve(u.randomise(2).view(), u.view(), random_faces(solver.problem(), solver.box(), 3).data(),
                      {.tolerance = 1e-12});
}

TEST(VariableSolverOnRanks, AgreesWithOneProcess) {
  int seed = 0;
  for (const Problem& problem : cartesian_problems()) {
    Field whole(problem.box());
    const IterationReport expected = solve_random(VariableSolver<double>(problem), whole);
    for (int tiling = 0; tiling < 4; ++tiling) {
      SCOPED_TRACE(++seed);
      const Box box = random_box(problem, seed);
      Field part(box, {2, 1, 0});
      const IterationReport report = solve_random({problem, distribute(MPI_COMM_WORLD, box)}, part);
      EXPECT_LT(part.distance(whole), 1e-9);
      EXPECT_NEAR(report.perturbation, expected.perturbation, 1e-11);
      EXPECT_NEAR(report.iterations, expected.iterations, 1);
    }
  }
}

/// Runs `compute(distribution, options)`, which gives a field, on one process and on several tilings. With `columns`,
/// they leave the last axis whole.
template <class Compute>
void expect_same_bits(const Problem& problem, bool columns, const Compute& compute) {
  Field whole = compute(Distribution{nullptr, problem.box()}, Options{.threads = 2, .reproducible = true});
  Problem split = problem;
  if (columns) split.axes.pop_back();
  for (int seed = 0; seed < 5; ++seed) {
    SCOPED_TRACE(seed);
    Box box = random_box(split, seed);
    if (columns) box.end[2] = problem.extents()[2];
    const bool reproducible = seed > 0;
    Field part = compute(distribute(MPI_COMM_WORLD, box), Options{.threads = 1, .reproducible = reproducible});
    EXPECT_LE(part.distance(whole), reproducible ? 0 : 1e-8);
  }
}

const Problem atmosphere = cartesian(Axis::cells(15, 0, 1).periodic(), Axis::cells(12, 0, 1).neumann(),
                                     thinning(Axis::cells(stretched(10)).neumann()));

TEST(IterationOnRanks, SolidsAndTheirRegionsHaveTheSameBits) {
  const Problem globe =
      sphere(Axis::nodes(10, 0, pi).ends(Boundary::pole, Boundary::pole), Axis::nodes(12, 0, 2 * pi).periodic());
  for (int kind = 0; kind < 4; ++kind) {
    const Problem& problem = kind == 3 ? globe : atmosphere;
    expect_same_bits(problem, false, [&](const Distribution& ranks, const Options& options) {
      Field solid(ranks.box);
      Field k(ranks.box);
      // Random solids wind their regions through all the ranks.
      solid.fill([&](const Indices& at) { return kind == 3 ? at[0] == 4 || noise(5, at) < 0.2 : noise(5, at) < 0.55; });
      Medium<double> medium{.solid = solid.view(), .walls = kind == 2 ? Walls::given_values : Walls::no_flux};
      if (kind == 1)
        medium = {.k = k.sample(problem, smooth_k(50)).view(), .solid = solid.sample(problem, sealed_room).view()};
      VariableSolver<double> solver(problem, ranks, options);
      solver.set_medium(medium);
      solver.remember_solutions(2);
      Field u(ranks.box);
      for (const int seed : {1, 2}) solver.solve(u.randomise(seed).view(), u.view(), {}, {.tolerance = 1e-12});
      solver.label_regions(k.view());
      return u.fill([&](const Indices& at) { return u[at] + k[at] / 1024; });
    });
  }
}

TEST(IterationOnRanks, ProjectionsHaveTheSameBits) {
  for (int kind = 0; kind < 4; ++kind) {
    expect_same_bits(atmosphere, kind >= 2, [&](const Distribution& ranks, const Options& options) {
      Projection<double> projection(atmosphere, ranks, options);
      Field p(ranks.box);
      if (kind % 2 == 1) projection.set_medium({.solid = p.sample(atmosphere, cubes).view()});
      if (kind >= 2) projection.set_terrain({.height = ground_of(atmosphere, ranks.box, hills).view()});
      FaceFields wind = random_wind(atmosphere, ranks.box);
      projection.project(wind.views(), p.view());
      return p.fill([&](const Indices& at) {
        const auto [i, j, k] = at;
        return wind[0][at] + 2 * wind[0][{i + 1, j, k}] + 3 * wind[1][{i, j + 1, k}] + wind[2][{i, j, k + 1}];
      });
    });
  }
}

TEST(ProjectionOnRanks, LowerFacesAloneHaveTheSameBits) {
  Problem open_top = atmosphere;
  open_top.axes[2] = open_top.axes[2].ends(Boundary::neumann, Boundary::open);
  for (int kind = 0; kind < 5; ++kind) {
    const Problem& problem = kind < 4 ? atmosphere : open_top;
    const Ground ground = all_grounds.at(kind % 4);
    expect_same_bits(problem, has_hills(ground), [&](const Distribution& ranks, const Options& options) {
      Projection<double> projection(problem, ranks, options);
      lay_ground(projection, ground);
      FaceFields wind = random_wind(problem, ranks.box);
      FaceViews<double> lower = wind.views();
      // One process gives all faces, and so does the first rank along y.
      for (int axis = 0; axis < 3 && ranks.box != problem.box(); ++axis) {
        if (axis == 0 || (ranks.box.end[axis] < problem.extents()[axis] && (axis == 2 || world_rank() > 0)))
          lower[axis].extents = ranks.box.extents();
      }
      Field p(ranks.box);
      projection.project(lower, p.view());
      return p.fill([&](const Indices& at) { return wind[0][at] + 2 * wind[1][at] + 3 * wind[2][at]; });
    });
  }
}

TEST(IterationOnRanks, TheCoarseSpaceSpansThem) {
  for (const auto& [problem, is_solid] : {std::pair{channel(24), &maze}, {layer_with_poles(), &land_between_lakes}}) {
    const auto solve = [](VariableSolver<double> solver, bool (*mask)(const Indices&), Field<>& u) {
      solver.set_medium({.solid = u.fill(mask).view()});
      return solver.solve(u.randomise(1).view(), u.view()).iterations;
    };
    Field whole(problem.box());
    const int alone = solve(VariableSolver<double>(problem), is_solid, whole);
    for (int seed = 0; seed < 4; ++seed) {
      const Box box = random_box(problem, seed);
      Field part(box);
      EXPECT_LT(solve({problem, distribute(MPI_COMM_WORLD, box)}, is_solid, part), 1.3 * alone);
      EXPECT_LT(part.distance(whole), 1e-6 * largest(whole, problem.box()));
    }
  }
}

/// Of whole columns.
Box columns_of_tunnel(int seed) {
  Problem ground = tunnel();
  ground.axes.pop_back();
  Box box = random_box(ground, seed);
  box.end[2] = tunnel().extents()[2];
  return box;
}

TEST(ProjectionOnRanks, AnExcessLeavesWithTheSameBits) {
  for (const Ground ground : all_grounds) {
    for (const Outflow outflow : {Outflow::sides, Outflow::lid, Outflow::spread}) {
      expect_same_bits(tunnel(), has_hills(ground), [&](const Distribution& ranks, Options options) {
        options.outflow = outflow;
        Projection<double> projection(tunnel(), ranks, options);
        lay_ground(projection, ground);
        FaceFields wind = through_flow(ranks.box, 1.5);
        Field p(ranks.box);
        const IterationReport report = projection.project(wind.views(), p.view());
        return p.fill([&](const Indices& at) {
          const auto [i, j, k] = at;
          return wind[0][{i + 1, j, k}] + 2 * wind[2][{i, j, k + 1}] + report.residual;
        });
      });
    }
  }
}

TEST(ProjectionOnRanks, WhatTheRanksDisagreeOnIsRefusedByAll) {
  for (const Ground ground : all_grounds) {
    const Box box = columns_of_tunnel(static_cast<int>(ground));
    Projection<double> projection(tunnel(), distribute(MPI_COMM_WORLD, box));
    lay_ground(projection, ground);
    FaceFields wind = through_flow(box, 1.5);
    Field p(box);
    const auto refuses = [&](const char* words, const auto& call) {
      expect_error(ErrorCode::invalid_argument, words, call);
    };
    const double own_dt = 1 + world_rank();
    refuses("disagree on dt, which is from 1 to", [&] { projection.project(wind.views(), p.view(), own_dt); });
    refuses("disagree on dt", [&] { projection.divergence(wind.read(), p.view(), own_dt); });
    refuses("disagree on dt", [&] { projection.subtract_gradient(p.view(), wind.views(), own_dt); });
    refuses("iteration's options", [&] { projection.project(wind.views(), p.view(), 1, {.tolerance = 0.1 / own_dt}); });
    refuses("option outflow", [&] { projection.project(wind.views(), p.view()); });
  }
  const Box slab = split_evenly(tunnel().extents(), {3, 1, 1}).at(world_rank());
  FaceFields wind = through_flow(slab, 2);
  if (world_rank() == 1) wind[0][{8, 2, 3}] += 1e-6;
  expect_error(ErrorCode::invalid_argument, "at face (8, 2, 3), but", [&] {
    Projection<double>(tunnel(), distribute(MPI_COMM_WORLD, slab)).project(wind.views(), Field(slab).view());
  });
}

TEST(IterationOnRanks, ACustomOperatorHasTheSameBits) {
  expect_same_bits(atmosphere, false, [&](const Distribution& ranks, const Options& options) {
    const auto apply = [&](View<const double> u, View<double> result) {
      for_each_point({{0, 0, 0}, u.extents}, [&](const Indices& at) {
        const auto [i, j, k] = at;
        result[at] = 200 * (u(i - 1, j, k) - u[at]) + 250 * (u(i + 1, j, k) - u[at]) +
                     100 * (u(i, j - 1, k) + u(i, j + 1, k) + u(i, j, k - 1) + u(i, j, k + 1) - 4 * u[at]);
      });
    };
    Field u(ranks.box);
    CustomSolver<double>(atmosphere, {apply}, ranks, options).solve(u.randomise(1).view(), u.view());
    return u;
  });
}

TEST(VariableSolverOnRanks, EveryRankGetsOneRanksError) {
  const Problem problem = channel(6);
  const Box box = random_box(problem, 4);
  VariableSolver<double> solver(problem, distribute(MPI_COMM_WORLD, box));
  const auto spoilt = [](double value) {
    return [=](const Indices& at) { return at == Indices{5, 4, 3} ? value : 1 + noise(1, at); };
  };
  Field field(box);
  expect_error(ErrorCode::invalid_argument, "k is -1 at point (5, 4, 3)",
               [&] { solver.set_coefficient(field.fill(spoilt(-1)).view()); });
  solver.set_coefficient(field.fill(spoilt(1)).view());
  expect_error(ErrorCode::not_converged, "after 2 iterations",
               [&] { solver.solve(field.view(), field.view(), {}, {.max_iterations = 2}); });
  expect_error(ErrorCode::invalid_argument, "disagree",
               [&] { solver.solve(field.view(), field.view(), {}, {.max_iterations = 50 + world_rank()}); });
  expect_error(ErrorCode::not_converged, "interrupted", [&] {
    solver.solve(field.view(), field.view(), {}, {.interrupted = [](void* /*context*/) { return world_rank() == 1; }});
  });
  expect_error(ErrorCode::not_finite, "right side",
               [&] { solver.solve(field.fill(spoilt(NAN)).view(), field.view()); });
}

}  // namespace
}  // namespace poisson3d::testing
