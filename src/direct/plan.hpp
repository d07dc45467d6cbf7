#pragma once

#include <optional>

#include "direct/transposing/stages.hpp"
#include "domain/face_relay.hpp"
#include "domain/halo.hpp"
#include "domain/subdomain.hpp"

// This folder is the direct solver. plan.cpp prepares a problem's stages, and solve.cpp runs them: start there.
namespace poisson3d::detail {

/// All that a Solver prepares for one problem. An update makes another.
template <class T>
class Plan {
 public:
  /// Collective. It shares what it can with `earlier`, which may be null, has the same options, and stays usable.
  Plan(Subdomain domain, const Plan* earlier);
  Plan(const Plan&) = delete;
  Plan& operator=(const Plan&) = delete;

  /// Collective.
  Report solve(const View<const T>& rhs, const View<T>& solution, const BoundaryData<T>& boundary);
  /// Local. Throws if the arguments of a solve are wrong.
  void check(const View<const T>& rhs, const View<T>& solution, const BoundaryData<T>& faces) const;

  [[nodiscard]] const Subdomain& domain() const { return domain_; }
  [[nodiscard]] const PlanInfo& info() const { return info_; }

 private:
  /// Local.
  void build(Layout layout, const SimdTarget& target, const Plan* earlier);

  [[noreturn]] void refuse_data(const View<const T>& rhs, const BoundaryData<T>& faces) const;

  Subdomain domain_;
  PlanInfo info_;
  /// The part of every Report that planning settles.
  Report settled_;
  /// Both are empty if every point is a Dirichlet node.
  std::optional<Stages<T>> stages_;
  std::optional<FaceRelay<T>> relay_;
  /// With Options::fill_ghosts.
  std::optional<Halo> halo_;
};

}  // namespace poisson3d::detail
