#pragma once

#include <memory>

#include "domain/subdomain.hpp"
#include "planner/planner.hpp"
#include "poisson3d/report.hpp"

namespace poisson3d::detail {

/// Where the data of a solve come from.
enum class Origin {
  /// They may be tiny, or not finite. One global sum, before anything is written, finds that out.
  caller,
  /// The same, but this rank's arguments are wrong, and it has zeros in their place. That sum must tell the others.
  refused_caller,
  /// An iteration's residual, of ordinary size, with no boundary data. Nothing is checked and nothing reported, so
  /// only the equations themselves may need a global sum. All ranks say this, or none.
  iteration,
};

/// The same on every rank. Unless the data are accepted, the solution's view is as it was.
enum class Acceptance { accepted, bad_arguments, not_finite };

struct Outcome {
  Acceptance acceptance = Acceptance::accepted;
  /// As this rank has rounded it.
  double perturbation = 0;
  /// Whether this rank's solution is.
  bool finite = true;
};

/// One way to solve the separable equations of a Subdomain. The checks before it and the ghosts after it are
/// solve.cpp's.
template <class T>
class DirectScheme {
 public:
  virtual ~DirectScheme() = default;

  /// Collective, and allocates nothing. Both views cover the rank's box, and may be the same. It reads f at the
  /// unknowns and the g of `faces`, and writes there the u that solves the domain's Discretisation. Tiny data must keep
  /// their digits. In a singular problem it takes the perturbation from f and gives u a volume mean of zero, for an
  /// iteration too.
  virtual Outcome solve(const View<const T>& rhs, const BoundaryData<T>& faces, const View<T>& solution, Origin origin,
                        Stopwatch& watch) = 0;

  /// What is the same in every solve: how near a resonance is, and what this rank sends.
  [[nodiscard]] virtual Report settled() const = 0;
  [[nodiscard]] virtual Index bytes() const = 0;
};

// Each alternative of the planner's Choice has one of these. It is collective, and may add to the domain's equations
// what ranks must agree on. The domain must outlive the result. That may share parts with `earlier`, which is null or
// the scheme of any problem with the same boxes and options, and stays usable.

template <class T>
std::unique_ptr<DirectScheme<T>> plan_scheme(const TransposingChoice& choice, Subdomain& domain,
                                             const DirectScheme<T>* earlier);

template <class T>
std::unique_ptr<DirectScheme<T>> plan_scheme(const PlanesChoice& choice, Subdomain& domain,
                                             const DirectScheme<T>* earlier);

template <class T>
std::unique_ptr<DirectScheme<T>> plan_scheme(const SubstructuringChoice& choice, Subdomain& domain,
                                             const DirectScheme<T>* earlier);

}  // namespace poisson3d::detail
