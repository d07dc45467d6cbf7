#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <vector>

#include "common/progress.hpp"
#include "poisson3d/box.hpp"

// What the benchmarks share: their random field, their clock and their measure of error.
namespace poisson3d::app::bench {

/// The value at `position` of a fixed sequence that is uniform in [0, 1) (SplitMix64). Any rank can compute any value.
inline double random_value(Index position) {
  auto bits = static_cast<std::uint64_t>(position + 1) * 0x9e3779b97f4a7c15U;
  bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9U;
  bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
  return static_cast<double>((bits ^ (bits >> 31U)) >> 11U) * 0x1p-53;
}

/// The median of up to `repeat` runs. Slow work is steady enough to stop after a second.
template <class Work>
double median_seconds(int repeat, const Work& work) {
  std::vector<double> times;
  double spent = 0;
  do {
    spent += times.emplace_back(seconds_of(work));
  } while (std::ssize(times) < repeat && spent < 1);
  std::sort(times.begin(), times.end());
  return times[times.size() / 2];
}

/// The larger of `error` and |difference|. A NaN counts as infinite, where std::max would drop it.
inline double worse(double error, double difference) {
  return std::isnan(difference) ? std::numeric_limits<double>::infinity() : std::max(error, std::abs(difference));
}

}  // namespace poisson3d::app::bench
