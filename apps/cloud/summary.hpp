#pragma once

#include <optional>
#include <string>

#include "cloud/model.hpp"
#include "common/document.hpp"

namespace poisson3d::cloud {

/// Figures of the flow at one time, in SI units.
struct Flow {
  double least_theta_perturbation = 0;
  double greatest_updraught = 0;
  double greatest_cloud_water = 0;
  /// The largest x at which the lowest level is 1 K colder than the base state.
  std::optional<double> front;
  /// The height of the highest cell with 0.01 g/kg of cloud water.
  std::optional<double> cloud_top;
  /// The greatest wind on any face of a building's cell.
  std::optional<double> wall_wind;
};

/// Collective.
template <class T>
Flow measure_flow(const app::Process& process, const Grid& grid, const Patch& patch, const Model<T>& model);

/// What a run reports at its end.
struct Summary {
  Case setup;
  std::string precision;
  Indices tiles{};
  Method method = Method::automatic;
  Index steps = 0;
  double time = 0;
  Flow flow;
  double divergence = 0;
  /// Of all the projections, three a step.
  Index iterations = 0;
  /// Means over the ranks. Both leave out planning and files.
  double step_seconds = 0;
  double solve_seconds = 0;
};

app::Record describe(const Summary& summary);

}  // namespace poisson3d::cloud
