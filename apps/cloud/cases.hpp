#pragma once

#include <array>
#include <string>
#include <vector>

#include "poisson3d/box.hpp"

namespace poisson3d::cloud {

/// Along x, y and z, in metres.
using Lengths = std::array<double, 3>;

/// An anomaly of amplitude (cos(pi L) + 1) / 2 within an ellipsoid, where L is the distance from its centre in radii.
struct Bubble {
  Lengths centre{};
  Lengths radii{1, 1, 1};
  double amplitude = 0;
  /// Otherwise the amplitude is one of potential temperature.
  bool in_temperature = false;

  [[nodiscard]] double theta(const Lengths& position, double exner) const;
};

/// A bubble or a wind in an atmosphere. The ground and the lid are free-slip walls, and y is periodic.
struct Case {
  std::string name;
  Indices cells{};
  Lengths size{};
  bool walls_in_x = false;
  /// The thickness of the layers grows by this factor from the ground to the lid.
  double stretching = 1;
  double diffusivity = 0;
  double duration = 0;
  /// The sounding, as functions of height. A dry case has no `water`.
  double (*theta)(double) = nullptr;
  double (*water)(double) = nullptr;
  Bubble bubble;
  /// The wind along x at the start.
  double wind = 0;
  /// The height of the building at x and y, if the case has any.
  double (*roof)(double, double) = nullptr;

  [[nodiscard]] bool moist() const { return water != nullptr; }
};

std::vector<Case> all_cases();

}  // namespace poisson3d::cloud
