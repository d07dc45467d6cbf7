#include "kernels/reduction/schedule.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "grid/discretisation.hpp"

namespace poisson3d::detail {
namespace {

/// -1, 2, -1 on so many lines between two Dirichlet nodes.
Schedule schedule_for(Index lines, Direction direction) {
  const Problem problem = cartesian(Axis::nodes(lines + 1, 0, static_cast<double>(lines + 1)));
  const Tridiagonal axis = discretise(problem, 1e-16).axes[0].matrix;
  ScheduleBuilder builder(axis);
  builder.add_tree(0, lines, direction);
  return builder.take();
}

std::vector<Index> sources_of(const Step& step) {
  return {step.sources.begin(), step.sources.begin() + step.source_count};
}
std::vector<Index> targets_of(const Step& step) {
  return {step.targets.begin(), step.targets.begin() + step.target_count};
}

TEST(Schedule, AShortRadixComesAtTheTop) {
  EXPECT_EQ(radix_for(4), 4);
  EXPECT_EQ(radix_for(8), 2);
  EXPECT_EQ(radix_for(12), 3);
  EXPECT_EQ(radix_for(64), 4);
  EXPECT_EQ(radix_for(128), 2);
}

TEST(Schedule, FifteenLinesAreFourBlocksUnderOne) {
  const Schedule up = schedule_for(15, Direction::up);
  ASSERT_EQ(up.steps.size(), 4U);
  EXPECT_EQ(sources_of(up.steps[1]), (std::vector<Index>{4, 5, 6}));
  EXPECT_EQ(targets_of(up.steps[1]), (std::vector<Index>{3, 7}));
  EXPECT_EQ(targets_of(up.steps[3]), (std::vector<Index>{11}));
  EXPECT_TRUE(up.steps[1].accumulate);

  const Schedule down = schedule_for(15, Direction::down);
  ASSERT_EQ(down.steps.size(), 5U);
  EXPECT_EQ(targets_of(down.steps[0]), (std::vector<Index>{3, 7, 11}));
  EXPECT_EQ(down.steps[0].term_count, 12);  // Eigenvectors 4, 8 and 12 vanish at every separator.
  EXPECT_EQ(sources_of(down.steps[2]), (std::vector<Index>{4, 5, 6, 3, 7}));
}

TEST(Schedule, TheLastPartOfAUniformAxisTakesWhatIsOver) {
  EXPECT_EQ(targets_of(schedule_for(39, Direction::down).steps[0]), (std::vector<Index>{15, 31}));
  EXPECT_EQ(targets_of(schedule_for(69, Direction::down).steps[0]), (std::vector<Index>{15, 31, 47}));
}

/// Entry (i, j) of the inverse of -1, 2, -1 on so many lines, which are counted from 1.
double inverse_entry(Index lines, Index i, Index j) {
  return static_cast<double>(std::min(i, j) * (lines + 1 - std::max(i, j))) / static_cast<double>(lines + 1);
}

TEST(Schedule, QuarteredTermsHaveTheirPatternAndAddUpToTheInverse) {
  const double r = std::sqrt(0.5);
  const std::array<std::array<double, 3>, 3> pattern{{{r, 1, r}, {1, 0, -1}, {-r, 1, -r}}};
  const Schedule schedule = schedule_for(255, Direction::down);
  std::set<Index> sizes;
  for (const Step& step : schedule.steps) {
    if (!step.quartered) continue;
    const Index below = step.sources[3];
    const Index lines = step.sources[4] - below - 1;
    if (!sizes.insert(lines).second) continue;
    for (int target = 0; target < 3; ++target) {
      for (int source = 0; source < 3; ++source) {
        double sum = 0;
        for (Index k = 0; k < step.term_count; ++k) {
          const Term& term = schedule.terms[step.first_term + k];
          EXPECT_NEAR(term[term_sources + source], pattern[k % 3][source], 1e-13);
          sum += term[term_targets + target] * term[term_sources + source] / term[0];
        }
        EXPECT_NEAR(sum, inverse_entry(lines, step.targets[target] - below, step.sources[source] - below), 1e-12);
      }
    }
  }
  EXPECT_EQ(sizes, (std::set<Index>{3, 15, 63}));
}

// On a ring of n lines with -1, r + 1 / r, -1, the inverse at distance d is
// (r^d + r^(n - d)) / ((1 / r - r) (1 - r^n)).
TEST(Schedule, TheTermsOfAQuarteredRingAddUpToTheInverse) {
  constexpr double r = 0.99;
  for (const Index n : {4, 16, 64, 256}) {
    const Problem problem = cartesian(Axis::cells(n, 0, static_cast<double>(n)).periodic());
    const Tridiagonal axis = discretise(problem, 1e-16).axes[0].matrix;
    ScheduleBuilder builder(axis);
    builder.add_tree(0, n, Direction::down);
    const Schedule schedule = builder.take();
    const Step& top = schedule.steps.at(0);
    ASSERT_TRUE(top.quartered) << n;
    for (int target = 0; target < 4; ++target) {
      for (int source = 0; source < 4; ++source) {
        double sum = 0;
        for (const Term& term : std::span(schedule.terms).subspan(top.first_term, top.term_count))
          sum += term[term_targets + target] * term[term_sources + source] / (term[0] + (1 - r) * (1 - r) / r);
        const Index d = std::abs(top.targets[target] - top.sources[source]);
        const double inverse = (std::pow(r, d) + std::pow(r, n - d)) / ((1 / r - r) * (1 - std::pow(r, n)));
        EXPECT_NEAR(sum / inverse, 1, 1e-12) << n;
      }
    }
  }
}

TEST(Schedule, TheTermsOfThreeLinesAddUpToTheInverse) {
  const Schedule schedule = schedule_for(3, Direction::down);
  ASSERT_EQ(schedule.terms.size(), 3U);
  EXPECT_NEAR(schedule.terms[0][0], 2 - std::sqrt(2), 1e-15);
  constexpr std::array<std::array<double, 3>, 3> inverse{{{0.75, 0.5, 0.25}, {0.5, 1, 0.5}, {0.25, 0.5, 0.75}}};
  for (int target = 0; target < 3; ++target) {
    for (int source = 0; source < 3; ++source) {
      double sum = 0;
      for (const Term& term : schedule.terms)
        sum += term[term_targets + target] * term[term_sources + source] / term[0];
      EXPECT_NEAR(sum, inverse[target][source], 1e-15);
    }
  }
}

}  // namespace
}  // namespace poisson3d::detail
