#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

namespace poisson3d::testing {

/// The larger of an error and |difference|. A NaN counts as infinite, where std::max would drop it.
template <class Real, class Difference>
Real worse(Real error, Difference difference) {
  if (std::isnan(error) || std::isnan(difference)) return std::numeric_limits<Real>::infinity();
  return std::max(error, static_cast<Real>(std::abs(difference)));
}

}  // namespace poisson3d::testing
