#include "cloud/model.hpp"

#include <algorithm>
#include <cmath>

#include "cloud/thermodynamics.hpp"
#include "labelled/field.hpp"

namespace poisson3d::cloud {
namespace {

// The scheme is stable up to a Courant number of 1.43, and up to 2.51 for the fastest decay by diffusion.
constexpr double courant_number = 1.2;
constexpr double decay_number = 2;
constexpr double longest_step = 5;
// Around buildings the pressure is found by iteration, which starts from the last few.
constexpr int remembered_pressures = 8;
constexpr double pressure_tolerance = 1e-8;

/// In the axes of Grid::pressure_problem.
Indices in_problem(const Patch& patch, const Indices& values, Index lacking) {
  return patch.axes().size() == 3 ? values : Indices{values[0], values[2], lacking};
}

/// A patch's cells, or with `place` all their faces along one axis.
template <class T>
View<T> problem_view(const Patch& patch, std::vector<T>& array, Place place = centre) {
  View<T> view = patch.interior(array.data());
  if (place != centre) ++view.extents[place];
  return {view.data, in_problem(patch, view.extents, 1), in_problem(patch, view.strides, 0)};
}

/// The flux that `mass_flux` carries through the face between s[-stride] and s[0]: the sixth-order centred value,
/// and a dissipation that makes it fifth-order upwind.
template <class T>
T advective_flux(T mass_flux, const T* s, Index stride) {
  const auto sum = [&](Index m) { return s[m * stride] + s[-(m + 1) * stride]; };
  const auto jump = [&](Index m) { return s[m * stride] - s[-(m + 1) * stride]; };
  const T centred = 37 * sum(0) - 8 * sum(1) + sum(2);
  const T dissipation = 10 * jump(0) - 5 * jump(1) + jump(2);
  return (mass_flux * centred - std::abs(mass_flux) * dissipation) / 60;
}

}  // namespace

template <class T>
Model<T>::Model(const app::Process& process, const Case& setup, const Grid& grid, const Patch& patch,
                const Options& options)
    : process_(process),
      setup_(setup),
      grid_(grid),
      patch_(patch),
      projection_(grid.pressure_problem(),
                  process.distribute({in_problem(patch, patch.box().begin, 0), in_problem(patch, patch.box().end, 1)}),
                  options) {
  process_.together([&] { allocate(); });
  place_bubble();
  if (setup.roof != nullptr) place_buildings();
  if (setup.wind != 0) {
    std::ranges::fill(now_.velocity[0], T(setup.wind));
    project(1);
  }
  // A trial stage gives the initial state its pressure.
  start_ = now_;
  stage(1);
  now_ = start_;
  update_mass_fluxes();
  update_thermodynamics();
  inspect_flow();
  solve_seconds_ = 0;
  iterations_ = 0;
}

template <class T>
void Model<T>::allocate() {
  flux_.resize(patch_.padded().count());
  mass_flux_.fill(flux_);
  tendency_ = flux_;
  if (setup_.roof != nullptr) solid_ = flux_;
  start_ = now_ = {mass_flux_, flux_, flux_};
  diagnosed_ = {flux_, flux_, flux_, flux_};
}

template <class T>
void Model<T>::place_bubble() {
  app::for_each_index(patch_.box().extents(), [&](const Indices& at) {
    Lengths position{};
    for (int axis = 0; axis < 3; ++axis) position[axis] = grid_.axis(axis).point(patch_.box().begin[axis] + at[axis]);
    const Level& base = grid_.level(at[2]);
    now_.theta[patch_.offset(at)] =
        T(base.theta - grid_.level_below(0).theta + setup_.bubble.theta(position, base.exner));
    now_.water[patch_.offset(at)] = T(base.water);
  });
  patch_.fill_halos(now_.theta, centre);
  patch_.fill_halos(now_.water, centre);
  update_thermodynamics();
}

template <class T>
void Model<T>::place_buildings() {
  const Indices& origin = patch_.box().begin;
  app::for_each_index(patch_.box().extents(), [&](const Indices& at) {
    solid_[patch_.offset(at)] = grid_.is_solid({origin[0] + at[0], origin[1] + at[1], at[2]}) ? 1 : 0;
  });
  patch_.fill_halos(solid_, centre);
  projection_.set_medium({.solid = problem_view(patch_, solid_)});
  projection_.remember_solutions(remembered_pressures);
}

template <class T>
double Model<T>::time_step() const {
  double decay_rate = 0;
  for (const int axis : patch_.axes()) decay_rate += 4 * setup_.diffusivity / std::pow(grid_.width(axis, 0), 2);
  return std::min(longest_step, 1 / (courant_rate_ / courant_number + decay_rate / decay_number));
}

template <class T>
void Model<T>::step(double dt) {
  start_ = now_;
  for (const double fraction : {1.0 / 3, 1.0 / 2, 1.0}) stage(fraction * dt);
}

/// now = start + dt tendency(now), and then the projection. The quantities meet only in the mass fluxes and the
/// buoyancy, which keep their values until the end, so each can be advanced in its turn.
template <class T>
void Model<T>::stage(double dt) {
  for (const int axis : patch_.axes()) advance(now_.velocity[axis], start_.velocity[axis], Place(axis), dt);
  advance(now_.theta, start_.theta, centre, dt);
  if (setup_.moist()) advance(now_.water, start_.water, centre, dt);
  project(dt);
  update_thermodynamics();
}

template <class T>
void Model<T>::advance(Array& values, const Array& start, Place place, double dt) {
  const Array& buoyancy = diagnosed_.buoyancy;
  const Index below = patch_.stride(2);
  patch_.for_each(patch_.cells(), [&](Index n, Index) {
    tendency_[n] = place == z_face ? (buoyancy[n] + buoyancy[n - below]) / 2 : 0;
  });
  for (const int axis : patch_.axes()) {
    find_fluxes(values, place, axis);
    const Index next = patch_.stride(axis);
    patch_.for_each_row(patch_.cells(), [&](Index first, Index last, Index k) {
      const T per_mass = T(1 / grid_.layer(place, k).mass);
      for (Index n = first; n < last; ++n) tendency_[n] += per_mass * (flux_[n] - flux_[n + next]);
    });
  }
  patch_.for_each(patch_.cells(), [&](Index n, Index) { values[n] = start[n] + T(dt) * tendency_[n]; });
  patch_.fill_halos(values, place);
}

/// rho u s - rho K ds/dx, through the lower face of each control volume. A velocity's volume is made of the halves of
/// two cells, so its mass fluxes are the means of theirs.
template <class T>
void Model<T>::find_fluxes(const Array& values, Place place, int axis) {
  const Index stride = patch_.stride(axis);
  const Index other_cell = place == centre ? 0 : patch_.stride(place);
  const double spacing = grid_.width(axis, 0);
  Box faces = patch_.cells();
  ++faces.end[axis];
  patch_.for_each_row(faces, [&](Index first, Index last, Index k) {
    const Layer& layer = grid_.layer(place, k);
    const double shape = axis == 2 ? layer.density_below / layer.distance_below : layer.mass / (spacing * spacing);
    const T conductance = T(setup_.diffusivity * shape);
    const T* s = values.data();
    const T* mass = mass_flux_[axis].data();
    T* flux = flux_.data();
#pragma omp simd
    for (Index n = first; n < last; ++n) {
      const T carrier = (mass[n] + mass[n - other_cell]) / 2;
      flux[n] = advective_flux(carrier, s + n, stride) - conductance * (s[n] - s[n - stride]);
    }
  });
}

/// Solves div(rho grad p) = div(rho u) / dt, and takes dt grad p from u.
template <class T>
void Model<T>::project(double dt) {
  FaceViews<T> wind{};
  auto component = wind.begin();
  for (const int axis : patch_.axes()) *component++ = problem_view(patch_, now_.velocity[axis], Place(axis));
  const IterationReport report =
      projection_.project(wind, problem_view(patch_, diagnosed_.pressure), dt, {.tolerance = pressure_tolerance});
  solve_seconds_ += report.seconds;
  iterations_ += report.iterations;

  for (const int axis : patch_.axes()) patch_.fill_halos(now_.velocity[axis], Place(axis));
  update_mass_fluxes();
  inspect_flow();
}

template <class T>
void Model<T>::update_mass_fluxes() {
  Box columns = patch_.padded();
  columns.begin[2] = 0;
  columns.end[2] = patch_.cells().end[2] + 1;
  for (const int axis : patch_.axes()) {
    patch_.for_each_row(columns, [&](Index first, Index last, Index k) {
      const Layer& layer = grid_.layer(centre, k);
      const T scale = T(axis == 2 ? layer.density_below : layer.mass / grid_.width(axis, 0));
      for (Index n = first; n < last; ++n) mass_flux_[axis][n] = scale * now_.velocity[axis][n];
    });
  }
}

template <class T>
void Model<T>::inspect_flow() {
  T net_flux = 0;
  T face_flux = 0;
  double courant_rate = 0;
  patch_.for_each(patch_.cells(), [&](Index n, Index k) {
    T through = 0;
    T outflow = 0;
    for (const int axis : patch_.axes()) {
      through += std::abs(mass_flux_[axis][n]);
      outflow += mass_flux_[axis][n + patch_.stride(axis)] - mass_flux_[axis][n];
      face_flux = std::max(face_flux, std::abs(mass_flux_[axis][n]));
    }
    net_flux = std::max(net_flux, std::abs(outflow));
    courant_rate = std::max(courant_rate, through / grid_.layer(centre, k).mass);
  });
  std::array<double, 3> largest{net_flux, face_flux, courant_rate};
  process_.max_each(largest);
  if (largest[1] > 0) divergence_ = std::max(divergence_, largest[0] / largest[1]);
  courant_rate_ = largest[2];
}

/// theta = theta_l + L q_l / (c_p exner)
template <class T>
void Model<T>::update_thermodynamics() {
  const double ground_theta = grid_.level_below(0).theta;
  patch_.for_each(patch_.cells(), [&](Index n, Index k) {
    const Level& base = grid_.level(k);
    const double liquid_theta = ground_theta + now_.theta[n];
    const double water = now_.water[n];
    const double liquid = setup_.moist() ? condensed_water(base.exner * liquid_theta, water, base.pressure) : 0;
    const double theta = liquid_theta + latent_heat / heat_capacity * liquid / base.exner;
    diagnosed_.cloud_water[n] = T(liquid);
    diagnosed_.theta_perturbation[n] = T(theta - base.theta);
    diagnosed_.buoyancy[n] = T(gravity * (virtual_theta(theta, water - liquid, liquid) / base.virtual_theta - 1));
  });
}

template class Model<double>;
template class Model<float>;

}  // namespace poisson3d::cloud
