#pragma once

#include <memory>

#include "domain/padded_field.hpp"
#include "iterative/flux_engine.hpp"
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

  virtual void divergence(const Wind<const T>& wind, View<T> f, double dt) = 0;
  virtual void subtract_gradient(View<const T> p, const Wind<T>& wind, double dt) = 0;

  /// The first half of a projection, which changes nothing of the caller's. It keeps f, laid out as p is, and surveys
  /// f - constant.
  [[nodiscard]] virtual Survey take_divergence(const Wind<const T>& wind, View<T> p, double dt, double constant,
                                               const std::array<double, 2>& riders) = 0;
  /// The second half: solves for that f, and corrects the wind.
  virtual IterationReport correct(const Wind<T>& wind, View<T> p, double dt, const IterationOptions& options,
                                  const Survey& before) = 0;

  /// For a domain on the same grid. One that is refused changes nothing.
  virtual void update(const Subdomain& changed) = 0;

  /// Local. It serves until the equations change.
  [[nodiscard]] virtual MassBalance<T> mass_balance() = 0;
  /// Null unless it iterates.
  [[nodiscard]] virtual FluxEngine* engine() { return nullptr; }
  [[nodiscard]] virtual MediumOnGrid medium() const { return {}; }
  [[nodiscard]] virtual PlanInfo info() const = 0;
};

/// A projector has a field of its own, in the precision P. It holds f, so that the caller's p stays as it was until a
/// solve has succeeded. Then, for a wind of less precision, it holds p: rounded to single precision and differenced
/// over thin levels, p would put back more divergence than it takes away.
///
/// This gives the caller's p in the precision P. Where p is the rounding of what the field holds, as after a
/// projection, it gets its lost digits back.
template <class T, class P>
View<const P> widened(View<const T> p, const PaddedField<P>& field, int threads) {
  if constexpr (std::is_same_v<T, P>) {
    return p;
  } else {
    const View<P> wide = field.view();
    BoxLines(wide, threads).each_point([&](const Indices& at) {
      if (static_cast<T>(wide[at]) != p[at]) wide[at] = p[at];
    });
    return wide;
  }
}

/// Collective. The domain must outlive the result, and take the value of each update once that has succeeded.
template <class T>
std::unique_ptr<Projector<T>> direct_projector(const Subdomain& domain);
/// The same, but a medium or terrain must be set next, through its engine.
template <class T>
std::unique_ptr<Projector<T>> iterated_projector(const Subdomain& domain);

}  // namespace poisson3d::detail
