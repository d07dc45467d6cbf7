// Exits with the number of the first rule of IEEE arithmetic that is broken.
#include <cmath>
#include <limits>

#include "support/ieee.hpp"

int main() {
  const volatile double nan = std::numeric_limits<double>::quiet_NaN();
  const volatile double least = std::numeric_limits<double>::min();
  const volatile double given = 1e20;
  const double large = given;
  const volatile double denormal = least / 4;
  if (std::isfinite(nan)) return 1;
  if ((large + 1) - large != 0) return 2;
  return denormal > 0 ? 0 : 3;
}
