#include "core/dense.hpp"
#include "core/random_problems.hpp"
#include "operator/problems.hpp"
#include "operator/tilings.hpp"

namespace poisson3d::testing {
namespace {

std::vector<Box> split(const Problem& problem, int axis) {
  int ranks = 0;
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  Indices parts{1, 1, 1};
  parts[axis] = ranks % 2 == 0 && ranks > 2 ? ranks / 2 : ranks;
  parts[(axis + 1) % problem.dimensions()] *= ranks / parts[axis];
  return split_evenly(problem.extents(), parts);
}

template <class T>
void expect_one_ranks_bits(const Problem& problem, const Box& box, Options options, int seed) {
  options.reproducible = true;
  options.threads = 1;
  Solver<T> alone(problem, options);
  Field<T> whole = random_rhs<T>(problem, problem.box(), seed);
  const Report expected = alone.solve(whole.view(), random_faces<T>(problem, problem.box(), seed).data());

  options.threads = 1 + world_rank() % 2;
  Solver<T> solver(problem, distribute(MPI_COMM_WORLD, box), options);
  Field<T> mine = random_rhs<T>(problem, box, seed);
  const Report report = solver.solve(mine.view(), random_faces<T>(problem, box, seed).data());
  const std::string context =
      describe(problem) + "; " + describe(solver.info().strategy) + "; seed " + std::to_string(seed);
  EXPECT_EQ(mine.distance(whole), 0) << context;
  EXPECT_EQ(report.perturbation, expected.perturbation) << context;
}

TEST(Reproducible, RandomProblemsAndBoxesGiveOneRanksBits) {
  int seed = 0;
  for (const Geometry geometry : all_geometries) {
    for (int n = 0; n < 12; ++n, ++seed) {
      const Problem problem = random_problem(geometry, seed, 24);
      const Box box =
          seed % 2 == 0 ? random_box(problem, seed) : split(problem, seed / 2 % problem.dimensions())[world_rank()];
      const Options options{.method = seed % 3 == 0 ? Method::cyclic_reduction : Method::automatic,
                            .contiguous_axis = seed % 5 % 3};
      seed % 5 == 0
          ? expect_one_ranks_bits<float>(problem, box, options, seed)
          : expect_one_ranks_bits<double>(seed % 7 == 0 ? problem.with_lambda(4.4) : problem, box, options, seed);
    }
  }
}

TEST(Reproducible, SlicesAndPipelinesGiveOneRanksBits) {
  const Problem problem = cartesian(Axis::cells(150, 0, 1).periodic(), Axis::cells(50, 0, 1).periodic(),
                                    Axis::cells(stretched(45)).neumann());
  for (int axis = 0; axis < 3; ++axis) {
    for (const Options& options :
         {Options{}, Options{.latency = 0, .bandwidth = 1e6}, Options{.method = Method::facr}}) {
      expect_one_ranks_bits<double>(problem, split(problem, axis)[world_rank()], options, axis);
    }
  }
}

TEST(Reproducible, OpenFacesGiveOneRanksBits) {
  const Axis side = Axis::cells(6, 0, 1).open();
  const Axis beam = Axis::cells(150, 0, 20);
  int seed = 0;
  for (const Problem& problem : {cartesian(beam.periodic(), side, side), cartesian(side, beam.open())}) {
    expect_one_ranks_bits<double>(problem, random_box(problem, ++seed), {}, 1);
  }
}

TEST(Reproducible, TimedPlanningIsRefused) {
  EXPECT_THROW(Solver<double>(cartesian(Axis::cells(8, 0, 1)), {.planning = Planning::measure, .reproducible = true}),
               Error);
}

}  // namespace
}  // namespace poisson3d::testing
