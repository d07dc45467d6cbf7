#include <gtest/gtest.h>
#include <omp.h>

#include <algorithm>
#include <cmath>
#include <iostream>
#include <random>
#include <thread>
#include <vector>

#include "bindings/fishpack/plan_cache.hpp"
#include "poisson3d/error.hpp"
#include "poisson3d/fishpack.h"
#include "support/child.hpp"
#include "support/worse.hpp"

namespace poisson3d {
namespace {

using Cache = fishpack::PlanCache<double>;

Problem square(Index n, double lambda = 0) {
  return cartesian(Axis::nodes(n, 0, 1), Axis::nodes(n, 0, 1)).with_lambda(lambda);
}

const Solver<double>* plan_for(Cache& cache, const Problem& problem) {
  const auto loan = cache.borrow(problem);
  EXPECT_EQ(loan->problem(), problem);
  return loan.operator->();
}

/// HWSCRT's largest error on a random field on the unit square, with boundary code 1 or 3 on both axes.
double hwscrt_error(int n, int code, double lambda) {
  const Index nodes = n + 1;
  std::mt19937_64 random(n);
  std::vector<double> exact(nodes * nodes);
  for (double& value : exact) value = std::generate_canonical<double, 53>(random);
  const auto mirrored = [&](Index i) { return n - std::abs(n - std::abs(i)); };
  const auto u = [&](Index i, Index j) { return exact[mirrored(i) + nodes * mirrored(j)]; };
  std::vector<double> f = exact;
  const Index first = code == 1 ? 1 : 0;
  for (Index j = first; j <= n - first; ++j) {
    for (Index i = first; i <= n - first; ++i) {
      const double difference = u(i - 1, j) + u(i + 1, j) + u(i, j - 1) + u(i, j + 1) - 4 * u(i, j);
      f[i + nodes * j] = difference * n * n + lambda * u(i, j);
    }
  }
  const std::vector<double> flat(nodes);
  const double zero = 0;
  const double one = 1;
  const int idimf = n + 1;
  double pertrb = 0;
  double w = 0;
  int ierror = -1;
  hwscrt_(&zero, &one, &n, &code, flat.data(), flat.data(), &zero, &one, &n, &code, flat.data(), flat.data(), &lambda,
          f.data(), &idimf, &pertrb, &ierror, &w);
  EXPECT_EQ(ierror, 0);
  const double offset = code == 3 && lambda == 0 ? f[0] - exact[0] : 0;
  double error = 0;
  for (std::size_t i = 0; i < f.size(); ++i) error = testing::worse(error, f[i] - exact[i] - offset);
  return error;
}

TEST(PlanCache, KeepsAPlanForEachOfAFewEquationsOnOneGrid) {
  Cache cache({});
  const auto* poisson = plan_for(cache, square(8));
  const auto* helmholtz = plan_for(cache, square(8, -1));
  EXPECT_NE(poisson, helmholtz);
  EXPECT_EQ(plan_for(cache, square(8)), poisson);
  EXPECT_EQ(plan_for(cache, square(8, -1)), helmholtz);
  EXPECT_EQ(cache.size(), 2);
}

TEST(PlanCache, ALoopOverModesUpdatesPlansAndEvictsNone) {
  Cache cache({.plans = 4, .plans_of_one_grid = 2});
  const auto* other = plan_for(cache, square(9));
  const std::array plans{plan_for(cache, square(8, -1)), plan_for(cache, square(8, -2))};
  for (int mode = 0; mode < 20; ++mode) EXPECT_EQ(plan_for(cache, square(8, -3 - mode)), plans[mode % 2]);
  EXPECT_EQ(cache.size(), 3);
  EXPECT_EQ(plan_for(cache, square(9)), other);
}

TEST(PlanCache, EvictsTheLeastRecentlyUsed) {
  Cache cache({.plans = 3});
  const auto* often = plan_for(cache, square(5));
  for (Index n = 6; n < 16; ++n) {
    plan_for(cache, square(n));
    EXPECT_EQ(plan_for(cache, square(5)), often);
    EXPECT_EQ(cache.size(), std::min<Index>(n - 4, 3));
  }
}

TEST(PlanCache, KeepsOnlyTheLastPlanWhenPlansAreLarge) {
  Cache cache({.bytes = 1});
  plan_for(cache, square(9));
  const auto* last = plan_for(cache, square(8));
  EXPECT_EQ(plan_for(cache, square(8, -1)), last);
  EXPECT_EQ(cache.size(), 1);
}

TEST(PlanCache, LendsAPlanToOneCallerAtATime) {
  Cache cache({.plans = 1});
  {
    const auto first = cache.borrow(square(8));
    EXPECT_NE(plan_for(cache, square(8)), first.operator->());
  }
  EXPECT_EQ(cache.size(), 2);
}

TEST(PlanCache, SurvivesRefusedProblems) {
  Cache cache({.plans = 1, .plans_of_one_grid = 1});
  const auto* plan = plan_for(cache, square(8));
  EXPECT_THROW(cache.borrow(square(8, NAN)), Error);
  EXPECT_THROW(cache.borrow(square(9, NAN)), Error);
  EXPECT_EQ(plan_for(cache, square(8)), plan);
  plan_for(cache, square(10));
  EXPECT_EQ(cache.size(), 1);
}

TEST(PlanCache, UsesThreadsOnlyOnLargeGridsOutsideATeam) {
  Cache cache({});
  omp_set_num_threads(2);
  EXPECT_EQ(cache.borrow(square(64))->info().threads, 1);
  EXPECT_EQ(cache.borrow(square(300))->info().threads, 2);
#pragma omp parallel num_threads(2)
  EXPECT_EQ(cache.borrow(square(300))->info().threads, 1);
  omp_set_num_threads(1);
  EXPECT_EQ(cache.borrow(square(300))->info().threads, 1);
}

TEST(Fishpack, ResultsDoNotDependOnEarlierCalls) {
  const double fresh = hwscrt_error(23, 3, 0);
  EXPECT_LT(fresh, 1e-12);
  for (int mode = 1; mode < 12; ++mode) EXPECT_LT(hwscrt_error(23, 3, -mode * mode), 1e-12);
  EXPECT_EQ(hwscrt_error(23, 3, 0), fresh);
}

TEST(Fishpack, SolvesWithItsOwnTeamAndInsideTheHosts) {
  omp_set_num_threads(2);
  EXPECT_LT(hwscrt_error(300, 1, 0), 1e-11);
#pragma omp parallel for num_threads(3)
  for (int mode = 0; mode < 9; ++mode) EXPECT_LT(hwscrt_error(300, 1, -mode), 1e-11);
}

TEST(Fishpack, SolvesOnManyThreadsAtOnce) {
  std::vector<std::jthread> threads(4);
  for (int t = 0; t < 4; ++t) {
    threads[t] = std::jthread([t] {
      for (int call = 0; call < 200; ++call) {
        EXPECT_LT(hwscrt_error(8 + (call + t) % 20, call % 2 == 0 ? 1 : 3, -(call % 7)), 1e-11);
      }
    });
  }
}

TEST(Fishpack, SolvesInAChildThoughAnotherThreadWasUsingTheCache) {
#ifdef __SANITIZE_ADDRESS__
  GTEST_SKIP() << "The sanitizer's own allocator may stay locked in a child.";
#endif
  omp_set_num_threads(2);
  EXPECT_LT(hwscrt_error(300, 1, 0), 1e-11);
  const std::jthread other([](const std::stop_token& stop) {
    while (!stop.stop_requested()) hwscrt_error(4, 1, 0);
  });
  for (int n = 0; n < 40 && !HasFailure(); ++n) {
    EXPECT_TRUE(testing::holds_in_child([] { return hwscrt_error(300, 1, 0) < 1e-11; }));
  }
}

TEST(Fishpack, KeepsItsAccuracyAt4096Squared) {
#ifdef __SANITIZE_ADDRESS__
  GTEST_SKIP() << "The grid is too large for an instrumented build.";
#endif
  for (const int code : {1, 3}) {
    const double error = hwscrt_error(4096, code, 0);
    std::cout << "boundary code " << code << ": error " << error << '\n';
    EXPECT_LT(error, 1e-9);
  }
}

}  // namespace
}  // namespace poisson3d
