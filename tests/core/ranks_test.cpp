#include <optional>

#include "core/dense.hpp"
#include "core/random_problems.hpp"
#include "operator/problems.hpp"
#include "operator/tilings.hpp"

namespace {

int global_sums = 0;

}  // namespace

// NOLINTNEXTLINE(readability-*): MPI's profiling interface sets the name.
extern "C" int MPI_Allreduce(const void* in, void* out, int count, MPI_Datatype type, MPI_Op operation,
                             MPI_Comm ranks) {
  ++global_sums;
  return PMPI_Allreduce(in, out, count, type, operation, ranks);
}

namespace poisson3d::testing {
namespace {

std::vector<Box> all_boxes(const Box& mine) {
  std::vector<Box> boxes(world_size());
  MPI_Allgather(&mine, sizeof mine, MPI_BYTE, boxes.data(), sizeof mine, MPI_BYTE, MPI_COMM_WORLD);
  return boxes;
}

/// Also holds the prediction to the real plan. Returns nothing if the method does not allow the problem.
template <class T = double>
std::optional<PlanInfo> expect_one_ranks_solution(const Problem& problem, const Box& box, Options options,
                                                  int seed = 0) {
  constexpr bool single = std::is_same_v<T, float>;
  options.threads = 1;
  std::optional<Solver<T>> solver;
  try {
    solver.emplace(problem, distribute(MPI_COMM_WORLD, box), options);
  } catch (const Error& error) {
    EXPECT_EQ(error.code(), ErrorCode::unsupported) << error.what();
    EXPECT_TRUE(may_refuse(problem, options.method)) << describe(problem) << ": " << error.what();
    return std::nullopt;
  }
  Field<T> mine = random_rhs<T>(problem, box, seed);
  const Report report = solver->solve(mine.view(), random_faces<T>(problem, box, seed).data());

  Field<> whole = random_rhs(problem, problem.box(), seed);
  const Report alone =
      Solver<double>(problem, {.threads = 1}).solve(whole.view(), random_faces(problem, problem.box(), seed).data());
  const double tolerance = single ? 1e-3 : 1e-10;
  const std::string context =
      describe(problem) + "; " + describe(solver->info().strategy) + "; seed " + std::to_string(seed);
  EXPECT_LE(mine.distance(whole), tolerance * (0.01 + largest_magnitude(problem.box(), whole))) << context;
  EXPECT_NEAR(report.perturbation, alone.perturbation, tolerance * (10 + std::abs(alone.perturbation))) << context;
  const Prediction prediction =
      predict(problem, all_boxes(box), options, single ? Precision::float32 : Precision::float64);
  EXPECT_EQ(prediction.ranks[world_rank()].sent, report.sent) << context;
  EXPECT_EQ(prediction.strategy.busy_ranks, solver->info().strategy.busy_ranks) << context;
  return solver->info();
}

Box slab(const Problem& problem, int axis) {
  Indices parts{1, 1, 1};
  parts[axis] = world_size();
  return split_evenly(problem.extents(), parts)[world_rank()];
}

/// Fewer with many ranks, which share the cores. POISSON3D_TEST_SEEDS multiplies the number.
int seeds() {
  const char* factor = std::getenv("POISSON3D_TEST_SEEDS");
  return (world_size() > 8 ? 1 : 6) * (factor == nullptr ? 1 : std::stoi(factor));
}

TEST(Ranks, RandomBoxesMatchOneRank) {
  int seed = 1000 * world_size();
  for (const Geometry geometry : all_geometries) {
    for (int n = 0; n < seeds(); ++n, ++seed) {
      const Problem problem = random_problem(geometry, seed, 20);
      const Options options{.method = all_methods[seed % 4]};
      const Box box = random_box(problem, seed);
      seed % 5 == 0 ? expect_one_ranks_solution<float>(problem, box, options, seed)
                    : expect_one_ranks_solution(seed % 7 == 0 ? problem.with_lambda(4.4) : problem, box, options, seed);
    }
  }
}

TEST(Ranks, SlabsAndSuggestedBoxesMatchOneRank) {
  int seed = 1000 * world_size();
  for (const Geometry geometry : all_geometries) {
    for (int n = 0; n < seeds(); ++n, ++seed) {
      const Problem problem = random_problem(geometry, seed, 24);
      const Box box = seed % 3 == 0 ? suggest_boxes(problem, world_size())[world_rank()]
                                    : slab(problem, seed / 3 % problem.dimensions());
      expect_one_ranks_solution(problem, box, {.method = all_methods[seed % 2]}, seed);
    }
  }
}

TEST(Ranks, TilesOfAnAtmosphereOnMixedTargetsWithShortMessages) {
  Index across = 1;
  for (Index parts = 1; parts * parts <= world_size(); ++parts) across = world_size() % parts == 0 ? parts : across;
  const std::vector<std::string> targets = simd_targets();
  const Axis x = Axis::cells(24, 0, 1).periodic();
  for (const Axis& z : {Axis::cells(stretched(9)).neumann(), Axis::cells(9, 0, 1).periodic()}) {
    const Problem problem = cartesian(x, x, z);
    const Box box = split_evenly(problem.extents(), {across, world_size() / across, 1})[world_rank()];
    for (const Method method : {Method::cyclic_reduction, Method::fourier, Method::facr}) {
      const auto whole =
          expect_one_ranks_solution(problem, box, {.method = method, .simd = targets[world_rank() % targets.size()]});
      if (world_size() > 8) continue;
      const auto split =
          expect_one_ranks_solution(problem, box, {.method = method, .latency = 0, .max_message_bytes = 200});
      EXPECT_GT(split.value().sent.messages, whole.value().sent.messages);
      EXPECT_LE(split.value().sent.bytes, 200 * split.value().sent.messages);
    }
  }
}

TEST(Ranks, LengthsThatFillTheirTilesMatchOneRank) {
  if (world_size() > 4) GTEST_SKIP() << "more ranks would add only time";
  int seed = 0;
  for (const Index length : {48, 96}) {
    const Axis cells = Axis::cells(length, 0, 1);
    for (const Axis& x : {cells.periodic(), cells.neumann(), cells}) {
      const Problem problem = cartesian(x, x, Axis::cells(stretched(7)).neumann());
      for (int axis = 0; axis < 3; ++axis) {
        const Options options{.method = all_methods[1 + ++seed % 2]};
        expect_one_ranks_solution(problem, slab(problem, axis), options, seed);
        expect_one_ranks_solution<float>(problem, slab(problem, axis), options, seed);
      }
    }
  }
}

TEST(Ranks, SlabsOfALongReductionAxisMatchOneRank) {
  if (world_size() > 4) GTEST_SKIP() << "more ranks would leave no quartered blocks";
  int seed = 0;
  for (const Index length : {256, 300}) {
    const Axis cells = Axis::cells(length, 0, 1);
    for (const Axis& y : {cells.periodic(), cells.neumann()}) {
      const Problem problem = cartesian(Axis::cells(8, 0, 1).periodic(), y, Axis::cells(stretched(5)).neumann());
      const Options slow_network{.method = Method::cyclic_reduction, .latency = 0, .bandwidth = 1e6};
      const auto plan = expect_one_ranks_solution(problem, slab(problem, 1), slow_network, ++seed);
      EXPECT_EQ(plan.value().strategy.roles[1], Role::reduction);
    }
  }
}

TEST(Ranks, SweepsPassAlongSlabsWithoutATranspose) {
  if (world_size() > 8) GTEST_SKIP() << "a pipeline needs many more modes than ranks";
  const Axis z = Axis::cells(stretched(45)).neumann();
  for (const Axis& x : {Axis::cells(300, 0, 1).periodic(), Axis::nodes(70, 0, 1)}) {
    const Problem problem = cartesian(x, Axis::cells(7, 0, 1).periodic(), z);
    const Options slow_network{.method = Method::fourier, .latency = 0, .bandwidth = 1e6, .max_message_bytes = 1000};
    EXPECT_EQ(expect_one_ranks_solution(problem, slab(problem, 2), slow_network).value().strategy.transposes, 0);
    expect_one_ranks_solution<float>(problem, slab(problem, 2), slow_network);
  }
}

TEST(Ranks, ALargeFieldTravelsInSlicesWithTwoGlobalSums) {
  if (world_size() != 4) GTEST_SKIP() << "the sizes are chosen for four ranks";
  const Problem problem = cartesian(Axis::cells(100, 0, 1).periodic(), Axis::cells(70, 0, 1).periodic(),
                                    Axis::cells(stretched(90)).neumann());
  for (const Indices& parts : {Indices{2, 2, 1}, {2, 1, 2}, {1, 2, 2}}) {
    const Box box = split_evenly(problem.extents(), parts)[world_rank()];
    for (const Options& options :
         {Options{.method = Method::fourier, .latency = 1e-3}, Options{.method = Method::cyclic_reduction}}) {
      expect_one_ranks_solution(problem, box, options);
    }
    Solver<double> solver(problem, distribute(MPI_COMM_WORLD, box), {.method = Method::fourier});
    Field<> field = random_rhs(problem, box, 1);
    global_sums = 0;
    solver.solve(field.view());
    EXPECT_EQ(global_sums, 2);
  }
}

TEST(Ranks, PeriodicLinesAreMadeWholeInSlices) {
  if (world_size() != 4) GTEST_SKIP() << "the sizes are chosen for four ranks";
  const Axis x = Axis::cells(16, 0, 1).periodic();
  const Problem problem = cartesian(x, x, Axis::cells(stretched(2100)).periodic());
  const PlanInfo info =
      expect_one_ranks_solution(problem, slab(problem, 2), {.method = Method::fourier, .latency = 0}).value();
  EXPECT_EQ(info.strategy.line_groups, 4);
  EXPECT_EQ(info.sent.messages, 2 * 2 * 3);  // Two slices go to three ranks, and come back.
}

TEST(Ranks, AllAreBusyWithFewModes) {
  const Axis x = Axis::cells(4, 0, 1).periodic();
  for (const Axis& y : {Axis::cells(stretched(192)).neumann(), Axis::cells(192, 0, 1).periodic()}) {
    const Problem problem = cartesian(x, y, x.neumann());
    const auto info = expect_one_ranks_solution(problem, slab(problem, 1), {.method = Method::cyclic_reduction});
    EXPECT_EQ(info.value().strategy.busy_ranks, world_size());
  }
}

TEST(Ranks, ADipoleOfAnyStrengthOnOneRankIsSolvedByAll) {
  const Axis x = Axis::cells(40, 0, 1).periodic();
  const Problem problem = cartesian(x, x, Axis::cells(9, 0, 1).neumann());
  const auto dipole = [](const Indices& at) { return at[1] == 39 && at[2] == 4 && at[0] < 2 ? 2 * at[0] - 1 : 0; };
  Field<> whole(problem.box());
  Solver<double>(problem).solve(whole.fill(dipole).view());
  for (const int axis : {0, 1}) {
    Solver<float> solver(problem, distribute(MPI_COMM_WORLD, slab(problem, axis)));
    for (const double unit : {0x1p-100, 1.0, 0x1p100}) {
      Field<float> mine(solver.box());
      solver.solve(mine.fill(dipole).scale(unit).view());
      EXPECT_LE(mine.scale(1 / unit).distance(whole), 1e-4 * largest_magnitude(problem.box(), whole)) << unit;
    }
  }
}

TEST(Ranks, EveryRankGetsTheSameError) {
  const Axis x = Axis::cells(40, 0, 1);
  const Problem problem = cartesian(x, x);
  const Box box = slab(problem, 0);
  const Distribution distribution = distribute(MPI_COMM_WORLD, box);
  const bool last = world_rank() == world_size() - 1;
  expect_error(ErrorCode::invalid_argument, "disagree",
               [&] { Solver<double>(problem.with_lambda(last ? -1 : 0), distribution); });
  expect_error(ErrorCode::invalid_argument, "disagree",
               [&] { Solver<double>(problem, distribution, {.fill_ghosts = last}); });
  expect_error(ErrorCode::invalid_argument, "gap",
               [&] { Solver<double>(problem, distribute(MPI_COMM_WORLD, last ? Box{} : box)); });

  Solver<double> solver(problem, distribution);
  Field<> field(box);
  field.randomise(1);
  expect_error(ErrorCode::invalid_argument, "extents", [&] { solver.solve(last ? View<double>{} : field.view()); });
  if (last) field[{39, 7, 0}] = NAN;
  expect_error(ErrorCode::not_finite, "NaN at point (39, 7, 0)", [&] { solver.solve(field.view()); });
  EXPECT_EQ(field[box.begin], noise(1, box.begin));
}

}  // namespace
}  // namespace poisson3d::testing
