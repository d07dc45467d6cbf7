#include "parallel/exact_sum.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <random>
#include <vector>

namespace poisson3d::detail {
namespace {

double sum_of(std::vector<double> terms) {
  ExactSum sum;
  sum.consume(terms);
  return sum.value();
}

TEST(ExactSum, KeepsWhatCancellationWouldLose) {
  EXPECT_EQ(sum_of({1e300, 1, -1e300}), 1);
  EXPECT_EQ(sum_of({1e308, 1e308, -3e-200, -1e308, -1e308}), -3e-200);
  EXPECT_EQ(sum_of({0.1, 0.2, -0.3}), 0x1p-55);
  EXPECT_EQ(sum_of({}), 0);
  EXPECT_TRUE(std::isnan(sum_of({1, std::numeric_limits<double>::infinity()})));
  EXPECT_TRUE(std::isnan(sum_of({std::nan(""), 1})));
}

TEST(ExactSum, AnyOrderAndSharingGiveTheSameBits) {
  std::mt19937_64 random(1);
  std::vector<double> terms{-0.7};
  for (int n = 0; n < 2000; ++n) {
    const double term = std::ldexp(std::uniform_real_distribution(-1.0, 1.0)(random), static_cast<int>(random() % 200));
    terms.insert(terms.end(), {term, -term});
  }
  for (const std::size_t shares : {1, 3, 17}) {
    std::ranges::shuffle(terms, random);
    std::vector<double> copy = terms;
    std::array<double, ExactSum::message_size> total{};
    ExactSum joined;
    for (std::size_t share = 0; share < shares; ++share) {
      ExactSum sum;
      const std::size_t begin = copy.size() * share / shares;
      sum.consume(std::span(copy).subspan(begin, copy.size() * (share + 1) / shares - begin));
      std::array<double, ExactSum::message_size> message{};
      sum.write(message);
      std::ranges::transform(total, message, total.begin(), std::plus());
      joined += sum;
    }
    EXPECT_EQ(ExactSum(total).value(), -0.7);
    EXPECT_EQ(joined.value(), -0.7);
  }
}

}  // namespace
}  // namespace poisson3d::detail
