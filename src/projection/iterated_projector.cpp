#include "projection/iterated_projector.hpp"

#include <limits>

#include "iterative/fluxes/inputs.hpp"

namespace poisson3d::detail {

template <class T>
IteratedProjector<T>::IteratedProjector(const Subdomain& domain) : domain_(domain), solver_(domain) {
  domain.ranks.together([&] {
    differences_.emplace(domain);
    field_.emplace(domain);
    surveyor_.emplace(domain);
  });
}

template <class T>
void IteratedProjector<T>::set_terrain(const Terrain<T>& terrain) {
  require(
      domain_.problem.axes.back().definition().ends[0] == Boundary::neumann || is_empty(domain_, AnyTerrain(terrain)),
      "a projection over terrain needs a Neumann ground");
  solver_.set_terrain(AnyTerrain(terrain));
}

template <class T>
void IteratedProjector<T>::divergence(const Wind<const T>& wind, View<T> f, double dt) {
  has_terrain() ? over_terrain().divergence(wind, f, dt) : differences_->divergence(medium(), wind, f, dt);
}

template <class T>
void IteratedProjector<T>::subtract_gradient(View<const T> p, const Wind<T>& wind, double dt) {
  subtract_wide_gradient(widened(p, *field_, domain_.options.threads), wind, dt);
}

template <class T>
void IteratedProjector<T>::subtract_wide_gradient(View<const double> p, const Wind<T>& wind, double dt) {
  if (has_terrain()) return over_terrain().subtract_gradient(p, wind, dt);
  differences_->subtract_gradient(medium(), p, wind, dt);
}

template <class T>
Survey IteratedProjector<T>::take_divergence(const Wind<const T>& wind, View<T> p, double dt, double constant,
                                             const std::array<double, 2>& riders) {
  field_->lay_out(memory_order(p));
  constant_ = constant;
  const View<double> f = field_->view();
  const Tally tally{&*surveyor_, constant, true};
  has_terrain() ? over_terrain().divergence(wind, f, dt, tally)
                : differences_->divergence(medium(), wind, f, dt, tally);
  return surveyor_->finish(riders);
}

/// Whether the wind has no more divergence than rounding it leaves, or than the last projection was content to leave.
template <class T>
bool IteratedProjector<T>::is_settled(const Survey& before, double dt) const {
  constexpr double most_left = 1e-7;
  const double round_off = std::max<double>(4 * std::numeric_limits<T>::epsilon(), 1e-13);
  const bool is_as_left = before.divergence * dt <= 2 * divergence_left_;
  const double allowed = std::max(round_off, is_as_left ? most_left : 0) * before.terms;
  if (!(before.divergence <= allowed)) return false;
  // A mean square would hide a source in a few cells.
  const View<double> f = field_->view();
  std::array largest = BoxLines(f, domain_.options.threads).maxima_of_points<1>([&](const Indices& at) {
    return std::array{std::abs(f[at] - constant_)};
  });
  domain_.ranks.max(largest);
  return largest[0] <= allowed;
}

template <class T>
IterationReport IteratedProjector<T>::correct(const Wind<T>& wind, View<T> p, double dt,
                                              const IterationOptions& options, const Survey& before) {
  const bool by_default = options.tolerance == 0 && options.fixed_iterations == 0;
  IterationOptions used = options;
  const bool settled = by_default && is_settled(before, dt);
  if (settled) {
    used.absolute_tolerance = std::max(options.absolute_tolerance, 4 * before.divergence);
    used.use_guess = false;
  }
  const IterationReport report = solver_.solve(AnyView(View<const double>(field_->view())), p, {}, used);
  if (by_default && !settled && options.absolute_tolerance == 0 && report.converged) {
    divergence_left_ = report.absolute_residual * dt;
  }
  if constexpr (std::is_same_v<T, double>) {
    subtract_wide_gradient(p, wind, dt);
  } else {
    solver_.store(field_->view());
    subtract_wide_gradient(field_->view(), wind, dt);
  }
  return report;
}

template <class T>
void IteratedProjector<T>::update(const Subdomain& changed) {
  std::optional<BoxDifferences<T, double>> differences;
  domain_.ranks.together([&] { differences.emplace(changed); });
  solver_.update(changed.problem);
  differences_ = std::move(differences);
}

template <class T>
MassBalance<T> IteratedProjector<T>::mass_balance() {
  const BoxSystem& system = solver_.system();
  Enclosure<T> enclosure{system.unknowns(), std::vector<double>(system.unknowns().groups()), {}};
  for (Index region = 0; region < system.unknowns().groups(); ++region) {
    if (system.singular(region)) enclosure.volumes[region] = system.volume(region);
  }
  enclosure.weight = [this](int axis, int side, const Indices& at) {
    return has_terrain() ? over_terrain().weight(axis, side, at) : differences_->weight(medium(), axis, side, at);
  };
  if (has_terrain()) {
    enclosure.along_lid = [this](const Wind<const T>& wind, const Indices& face) {
      return over_terrain().along_lid(wind, face);
    };
  }
  return {domain_, std::move(enclosure)};
}

template <class T>
MediumOnGrid IteratedProjector<T>::medium() const {
  return {solver_.medium(), &solver_.grid()};
}

template <class T>
PlanInfo IteratedProjector<T>::info() const {
  PlanInfo info = solver_.info();
  info.work_bytes += field_->bytes();
  return info;
}

template class IteratedProjector<double>;
template class IteratedProjector<float>;

}  // namespace poisson3d::detail
