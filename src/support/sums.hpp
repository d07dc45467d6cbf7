#pragma once

#include <array>
#include <cmath>
#include <limits>

#include "poisson3d/box.hpp"

namespace poisson3d::detail {

/// |value|, but infinite for a NaN, which a maximum would otherwise drop.
inline double magnitude(double value) {
  return std::isnan(value) ? std::numeric_limits<double>::infinity() : std::abs(value);
}

/// The sum of term(i) over [0, count), in four chains that the processor can overlap.
template <class Term>
double line_sum(Index count, const Term& term) {
  std::array<double, 4> chains{};
  Index i = 0;
  for (; i + 4 <= count; i += 4) {
    for (Index chain = 0; chain < 4; ++chain) chains[chain] += term(i + chain);
  }
  for (; i < count; ++i) chains[0] += term(i);
  return (chains[0] + chains[1]) + (chains[2] + chains[3]);
}

}  // namespace poisson3d::detail
