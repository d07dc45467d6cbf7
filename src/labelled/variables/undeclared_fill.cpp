#include "labelled/variables/undeclared_fill.hpp"

#include <array>
#include <limits>

namespace poisson3d::labelled {
namespace {

constexpr double netcdf_fill = 9.96921e36;
constexpr double huge = 1e15;

bool is_near(double value, double mark) { return std::abs(value / mark - 1) < 2e-7; }

bool is_power_of_ten(double size) { return is_near(size, std::pow(10, std::round(std::log10(size)))); }

/// Such as 99.9, 9999 or 9.99e33.
bool is_all_nines(double size) {
  const double power = std::pow(10, std::ceil(std::log10(size)));
  for (int digits = 2; digits <= 9; ++digits) {
    if (size < power && is_near(size, power * (1 - std::pow(10, -digits)))) return size >= 99;
  }
  return false;
}

/// How many times larger than all the rest a value must be to pass for a fill.
double least_ratio(double size) {
  if (size >= 1e9 && is_power_of_ten(size)) return 1e8;
  if (is_all_nines(size)) return size >= 999 ? 3 : 100;
  for (const double limit : std::array{32767.0, 32768.0, 65535.0, 2147483647.0}) {
    if (is_near(size, limit)) return 100;
  }
  return size >= huge ? 1e10 : std::numeric_limits<double>::infinity();
}

}  // namespace

bool FillWatch::suspects_fill() const {
  const double size = std::abs(extreme_);
  return size > 0 && std::isfinite(least_ratio(size)) && next_ <= size / least_ratio(size);
}

bool FillWatch::sees_fill() const {
  if (next_ > 0 || !suspects_fill()) return suspects_fill();
  // A constant, or a point source among zeros, is data unless nobody would choose that value.
  const double size = std::abs(extreme_);
  const bool nines = is_all_nines(size) && !is_power_of_ten(size);
  return is_near(size, netcdf_fill) || (nines && (extreme_ <= -999 || size >= huge));
}

}  // namespace poisson3d::labelled
