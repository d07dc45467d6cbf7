#include "core/random_problems.hpp"
#include "operator/fields.hpp"

namespace poisson3d::testing {
namespace {

Problem atmosphere(Index n) {
  const Axis x = Axis::cells(n, 0, 1).periodic();
  return cartesian(x, x, Axis::cells(stretched(static_cast<int>(n))).neumann());
}

TEST(Planner, AutoTakesWhatIsFastestOnTheUsualGrids) {
  using enum Role;
  const auto choice = [](const Problem& problem) {
    const Strategy strategy = predict(problem, std::vector{problem.box()}).strategy;
    return std::pair(strategy.method, strategy.roles);
  };
  const std::pair two_transforms(Method::fourier, std::array{transform, transform, line});
  const std::pair one_transform(Method::cyclic_reduction, std::array{transform, reduction, line});
  const Axis even = Axis::cells(128, 0, 1);
  const Axis prime = Axis::cells(199, 0, 1).periodic();
  const Axis uneven = Axis::cells(stretched(128)).neumann();
  for (const Index n : {32, 64, 256, 768}) EXPECT_EQ(choice(atmosphere(n)), two_transforms) << n;
  EXPECT_EQ(choice(cartesian(even.neumann(), even.neumann(), uneven)), two_transforms);
  EXPECT_EQ(choice(cartesian(even.periodic(), even.periodic(), even.periodic())), two_transforms);
  EXPECT_EQ(choice(cartesian(even.periodic(), uneven, uneven)), one_transform);
  EXPECT_EQ(choice(cartesian(prime, prime, uneven)).first, Method::cyclic_reduction);
  EXPECT_EQ(choice(cartesian(uneven, uneven, uneven)).second[0], dense_transform);
}

TEST(Planner, ThreadsShortenThePredictionButDoNotChangeTheChoice) {
  const Problem problem = atmosphere(128);
  const std::vector<Box> boxes = split_evenly(problem.extents(), {2, 2, 1});
  const Prediction one = predict(problem, boxes, {.method = Method::fourier, .threads = 1});
  const Prediction four = predict(problem, boxes, {.method = Method::fourier, .threads = 4});
  EXPECT_EQ(four.ranks[0].sent, one.ranks[0].sent);
  EXPECT_LT(four.compute_seconds, one.compute_seconds);
  EXPECT_GT(four.compute_seconds, one.compute_seconds / 4);  // Only one thread calls MPI.
}

TEST(Planner, AModelsEqualBoxesSendOnlyTheirSeams) {
  for (const Index across : {2, 8, 64}) {
    const Axis x = Axis::cells(32 * across, 0, 1).periodic();
    const Problem problem = cartesian(x, x, Axis::cells(stretched(128)).neumann());
    const Prediction plan = predict(problem, split_evenly(problem.extents(), {across, across, 1}));
    EXPECT_EQ(plan.strategy.method, Method::substructuring);
    for (const RankPrediction& rank : plan.ranks) {
      EXPECT_LT(rank.sent.bytes, 0.7 * sizeof(double) * 32 * 32 * 128);
      EXPECT_LE(rank.sent.messages, 6 * (across - 1));
    }
  }
}

TEST(Planner, TwoLargeBoxesTakeSubstructuringToo) {
  for (const Index n : {128, 256}) {
    for (const Indices& parts : {Indices{1, 2, 1}, {2, 1, 1}}) {
      EXPECT_EQ(predict(atmosphere(n), split_evenly({n, n, n}, parts)).strategy.method, Method::substructuring) << n;
    }
  }
}

TEST(Planner, AutoIsNeverPricedFarAboveAMethodThatIsNamed) {
  for (const auto& [cells, across] : {std::pair{380, 36}, {250, 24}, {100, 14}, {200, 7}}) {
    const Axis x = Axis::cells(cells, 0, 1).periodic();
    const Problem problem = cartesian(x, x, Axis::cells(stretched(200)).neumann());
    const auto seconds = [&, boxes = split_evenly(problem.extents(), {across, across, 1})](Method method) {
      const Prediction plan = predict(problem, boxes, {.method = method});
      return plan.compute_seconds + plan.communication_seconds;
    };
    EXPECT_LT(seconds(Method::automatic), 1.1 * std::min(seconds(Method::fourier), seconds(Method::cyclic_reduction)))
        << cells;
  }
}

TEST(Planner, SlabsAlongTheReductionAxisNeedNoTranspose) {
  const Problem problem = atmosphere(256);
  const Prediction plan =
      predict(problem, split_evenly(problem.extents(), {1, 4, 1}), {.method = Method::cyclic_reduction});
  EXPECT_EQ(plan.strategy.transposes, 0);
  EXPECT_EQ(plan.strategy.roles[1], Role::reduction);
  const Index share = problem.box().count() / 4 * 8;
  for (const RankPrediction& rank : plan.ranks) {
    EXPECT_LT(rank.sent.bytes, share * 15 / 100);
    EXPECT_LT(rank.work_bytes, share * 13 / 10);
  }
}

TEST(Planner, TilesNeedFourTransposesWithinRowsOfRanks) {
  const Problem problem = atmosphere(1024);
  const Prediction plan =
      predict(problem, split_evenly(problem.extents(), {16, 16, 1}), {.method = Method::cyclic_reduction});
  EXPECT_EQ(plan.strategy.transposes, 4);
  EXPECT_EQ(plan.strategy.busy_ranks, 256);
  for (const RankPrediction& rank : plan.ranks) EXPECT_LT(rank.work_bytes, problem.box().count() / 256 * 8 * 23 / 10);
}

TEST(Planner, ModesTimesAQuarterOfTheLinesAreAllBusy) {
  const Problem problem = atmosphere(64);
  const Options options{.method = Method::cyclic_reduction};
  EXPECT_EQ(predict(problem, suggest_boxes(problem, 1024, options), options).strategy.busy_ranks, 1024);
}

TEST(Planner, FacrLowersItsLevelsToWhatTheGridAllows) {
  for (const auto& [intervals, levels] : {std::pair{64, 2}, {66, 1}, {65, 0}}) {
    const Axis x = Axis::nodes(intervals, 0, 1);
    const Problem problem = cartesian(x, x, x);
    EXPECT_EQ(predict(problem, std::vector{problem.box()}, {.method = Method::facr}).strategy.facr_levels, levels);
  }
}

}  // namespace
}  // namespace poisson3d::testing
