#include "cloud/cases.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

namespace poisson3d::cloud {
namespace {

/// Straka et al. (1993), Int. J. Numer. Methods Fluids 17, 1-22. The wall at x = 0 is the plane of symmetry.
Case density_current() {
  constexpr double everywhere = std::numeric_limits<double>::infinity();
  return {
      .name = "density-current",
      .cells = {256, 1, 64},
      .size = {25600, 1600, 6400},
      .walls_in_x = true,
      .diffusivity = 75,
      .duration = 900,
      .theta = [](double) { return 300.0; },
      .bubble = {.centre = {0, 0, 3000}, .radii = {4000, everywhere, 2000}, .amplitude = -15, .in_temperature = true}};
}

/// A moist mixed layer 600 m deep, under air in which only a saturated parcel can rise, under an inversion at 3 km.
Case thermal() {
  return {.name = "thermal",
          .cells = {64, 64, 64},
          .size = {4800, 4800, 4800},
          .stretching = 2.5,
          .diffusivity = 10,
          .duration = 900,
          .theta = [](double z) { return 300 + 0.003 * std::max(0.0, z - 600) + 0.012 * std::max(0.0, z - 3000); },
          .water = [](double z) { return 0.015 * std::exp(-std::max(0.0, z - 600) / 2000); },
          .bubble = {.centre = {2400, 2400, 400}, .radii = {1200, 1200, 400}, .amplitude = 1.5}};
}

/// Blocks 40 m square in staggered rows, with streets as wide between them.
double block_height(double x, double y) {
  constexpr double pitch = 80;
  const auto row = static_cast<int>(x / pitch);
  const double across = y + (row % 2) * pitch / 2;
  if (std::fmod(x, pitch) < pitch / 2 || std::fmod(across, pitch) < pitch / 2) return 0;
  return 30 + 10 * ((row + static_cast<int>(across / pitch)) % 4);
}

/// A wind of 5 m/s starts to blow through sixteen buildings in neutral air.
Case buildings() {
  return {.name = "buildings",
          .cells = {64, 64, 32},
          .size = {320, 320, 160},
          .diffusivity = 0.5,
          .duration = 120,
          .theta = [](double) { return 300.0; },
          .bubble = {},
          .wind = 5,
          .roof = block_height};
}

}  // namespace

double Bubble::theta(const Lengths& position, double exner) const {
  const auto radii_along = [&](int axis) { return (position[axis] - centre[axis]) / radii[axis]; };
  const double distance = std::hypot(radii_along(0), radii_along(1), radii_along(2));
  if (distance >= 1) return 0;
  return amplitude * (std::cos(std::numbers::pi * distance) + 1) / 2 / (in_temperature ? exner : 1);
}

std::vector<Case> all_cases() { return {density_current(), thermal(), buildings()}; }

}  // namespace poisson3d::cloud
