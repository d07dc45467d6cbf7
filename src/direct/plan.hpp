#pragma once

#include <memory>
#include <optional>

#include "direct/scheme.hpp"
#include "domain/face_relay.hpp"
#include "domain/halo.hpp"

// This folder is the direct solver. plan.cpp chooses a problem's scheme, and solve.cpp runs it: start there.
namespace poisson3d::detail {

/// All that is prepared for the separable equations of one problem. An update makes another.
template <class T>
class Plan {
 public:
  /// Collective. It shares what it can with `earlier`, which may be null, has the same options, and stays usable.
  Plan(Subdomain domain, const Plan* earlier);
  Plan(const Plan&) = delete;
  Plan& operator=(const Plan&) = delete;

  /// Collective.
  Report solve(const View<const T>& rhs, const View<T>& solution, const BoundaryData<T>& boundary);
  /// Collective. The same for the data of Origin::iteration.
  void precondition(const View<const T>& rhs, const View<T>& solution);
  /// Local. Throws if the arguments of a solve are wrong.
  void check(const View<const T>& rhs, const View<T>& solution, const BoundaryData<T>& faces) const;

  [[nodiscard]] const Subdomain& domain() const { return domain_; }
  [[nodiscard]] const PlanInfo& info() const { return info_; }
  /// The part of every Report that planning settles.
  [[nodiscard]] Report settled() const { return scheme_ ? scheme_->settled() : Report(); }

 private:
  [[nodiscard]] PlanRequest request() const;
  [[nodiscard]] Choice agreed_choice(const Plan* earlier) const;
  [[noreturn]] void refuse_data(const View<const T>& rhs, const BoundaryData<T>& faces) const;

  Subdomain domain_;
  PlanInfo info_;
  /// Both are empty if every point is a Dirichlet node.
  std::optional<Choice> choice_;
  std::unique_ptr<DirectScheme<T>> scheme_;
  std::optional<FaceRelay<T>> relay_;
  /// With Options::fill_ghosts.
  std::optional<Halo> halo_;
};

}  // namespace poisson3d::detail
