#pragma once

#include <array>
#include <vector>

#include "cloud/patch.hpp"
#include "common/process.hpp"
#include "poisson3d/projection.hpp"

namespace poisson3d::cloud {

/// The anelastic equations in flux form, for a base state rho(z), with p the pressure perturbation over rho:
///
///   du/dt = -div(rho u u - rho K grad u) / rho - grad p + b e_z       div(rho u) = 0
///   ds/dt = -div(rho u s - rho K grad s) / rho                        b = g (theta_v - theta_v0) / theta_v0
///
/// The scalars s are the liquid-water potential temperature and the total water. Advection is fifth-order upwind,
/// and a step has three Runge-Kutta stages (Wicker and Skamarock 2002), each of which ends with a projection.
/// That also stops the wind on the walls of any buildings, which are whole cells.
template <class T>
class Model {
 public:
  using Array = std::vector<T>;

  struct State {
    std::array<Array, 3> velocity;
    /// Less its value at the ground, which would cost single precision two digits.
    Array theta;
    Array water;
  };

  struct Diagnosed {
    Array pressure;
    Array cloud_water;
    Array theta_perturbation;
    Array buoyancy;
  };

  /// The number of arrays that a model holds.
  static constexpr int arrays = 19;

  /// Collective, as is `step`. The first four arguments must outlive the model.
  Model(const app::Process& process, const Case& setup, const Grid& grid, const Patch& patch, const Options& options);

  /// The longest step that is stable and accurate. It is the same on every rank.
  [[nodiscard]] double time_step() const;
  void step(double dt);

  [[nodiscard]] const State& state() const { return now_; }
  [[nodiscard]] const Diagnosed& diagnosed() const { return diagnosed_; }
  [[nodiscard]] const Projection<T>& projection() const { return projection_; }
  /// 1 in buildings and 0 in the air. Empty if the case has no buildings.
  [[nodiscard]] const Array& solid() const { return solid_; }
  /// The largest net mass flux out of a cell over the largest through a face, after the worst projection so far.
  [[nodiscard]] double divergence() const { return divergence_; }
  /// This rank's time in the projections of all steps, and their iterations.
  [[nodiscard]] double solve_seconds() const { return solve_seconds_; }
  [[nodiscard]] Index iterations() const { return iterations_; }

 private:
  void allocate();
  void place_bubble();
  void place_buildings();
  void stage(double dt);
  void advance(Array& values, const Array& start, Place place, double dt);
  void find_fluxes(const Array& values, Place place, int axis);
  void project(double dt);
  void update_mass_fluxes();
  void update_thermodynamics();
  void inspect_flow();

  const app::Process& process_;
  const Case& setup_;
  const Grid& grid_;
  const Patch& patch_;
  Projection<T> projection_;
  State start_;
  State now_;
  Diagnosed diagnosed_;
  /// Through each cell's lower faces, for each square metre of ground.
  std::array<Array, 3> mass_flux_;
  Array solid_;
  Array flux_;
  Array tendency_;
  double courant_rate_ = 0;
  double divergence_ = 0;
  double solve_seconds_ = 0;
  Index iterations_ = 0;
};

extern template class Model<double>;
extern template class Model<float>;

}  // namespace poisson3d::cloud
