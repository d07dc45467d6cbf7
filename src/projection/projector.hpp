#pragma once

#include <memory>

#include "poisson3d/projection.hpp"
#include "projection/mass_balance.hpp"
#include "projection/survey.hpp"

// This folder holds Projection. projection.cpp has the steps of `project`: start there.
namespace poisson3d::detail {

/// The divergence, the solve and the gradient: direct on flat ground, and iterated in a medium or over terrain. The
/// arguments have been checked. All but the accessors is collective.
template <class T>
class Projector {
 public:
  virtual ~Projector() = default;

  virtual void divergence(const FaceViews<const T>& wind, View<T> f, double dt) = 0;
  virtual void subtract_gradient(View<const T> p, const FaceViews<T>& wind, double dt) = 0;

  /// The first half of a projection, which changes nothing of the caller's. It keeps f, laid out as p is, and surveys
  /// f - constant.
  [[nodiscard]] virtual Survey take_divergence(const FaceViews<const T>& wind, View<T> p, double dt, double constant,
                                               const std::array<double, 2>& riders) = 0;
  /// The second half: solves for that f, and corrects the wind.
  virtual IterationReport correct(const FaceViews<T>& wind, View<T> p, double dt, const IterationOptions& options,
                                  const Survey& before) = 0;

  /// For a domain on the same grid. One that is refused changes nothing.
  virtual void update(const Subdomain& changed) = 0;

  /// Local. It serves until the equations change.
  [[nodiscard]] virtual MassBalance<T> mass_balance() = 0;
  [[nodiscard]] virtual MediumOnGrid medium() const { return {}; }
  [[nodiscard]] virtual PlanInfo info() const = 0;
};

/// Collective. The domain must outlive the result, and take the value of each update once that has succeeded.
template <class T>
std::unique_ptr<Projector<T>> direct_projector(const Subdomain& domain, const Distribution& distribution);

}  // namespace poisson3d::detail
