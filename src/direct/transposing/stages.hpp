#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "direct/transposing/constant_mode/constant_mode.hpp"
#include "direct/transposing/cores/core.hpp"
#include "direct/transposing/first_transform/first_transform.hpp"
#include "domain/subdomain.hpp"

namespace poisson3d::detail {

enum class Verdict { accepted, bad_arguments, not_finite };

/// The parts that take the right side at the unknowns to the solution there. Each is built from those above it.
template <class T>
struct Stages {
  /// Local. The subdomain must outlive the stages. They share what they can with `earlier`, which may be null.
  Stages(const Subdomain& subdomain, Layout layout, const Toolkit<T>& toolkit, int threads, const Stages* earlier);

  /// These exchange with other ranks. `forward` ends in one global sum, which brings together the mean line, the size
  /// of the data, and whether any rank has `refused` its arguments. `backward` returns whether this rank's solution is
  /// finite.
  Verdict forward(const View<const T>& rhs, const BoundaryData<T>& faces, bool refused, Stopwatch& watch);
  /// Returns the perturbation.
  double take_mean_line() { return constant_mode.take_mean_line(mean_line_sums()) / factor_; }
  void solve_modes(Stopwatch& watch);
  bool backward(const View<T>& solution, Stopwatch& watch);

  /// The size of this rank's eigenvalue nearest zero, in the units of the System.
  [[nodiscard]] double least_eigenvalue();
  [[nodiscard]] Index bytes() const { return workspace->bytes() + first_transform.bytes() + core->bytes(); }
  [[nodiscard]] Traffic sent() const;

  const Subdomain& domain;
  std::shared_ptr<const Workspace<T>> workspace;
  std::shared_ptr<const Transform<T>> transform;
  ModeLanes lanes;
  System system;
  Coefficients<T> coefficients;
  RightSide<T> right_side;
  FirstTransform<T> first_transform;
  ConstantMode<T> constant_mode;
  std::shared_ptr<Core<T>> core;

 private:
  /// The largest Magnitude on any rank, or nothing if any has refused.
  std::optional<Magnitude> transform_and_sum(const View<const T>& rhs, const BoundaryData<T>& faces, bool refused,
                                             Stopwatch& watch);
  std::span<double> mean_line_sums() { return std::span(sums_).first(constant_mode.size()); }
  [[nodiscard]] const Tridiagonal& transformed() const;
  [[nodiscard]] std::shared_ptr<const Transform<T>> transform_for(const Toolkit<T>& toolkit,
                                                                  const Stages* earlier) const;
  [[nodiscard]] std::vector<double> lane_means() const;
  [[nodiscard]] std::shared_ptr<Core<T>> core_for(const Toolkit<T>& toolkit, const Stages* earlier) const;

  /// In this solve the work arrays hold the data times this.
  double factor_ = 1;
  /// The mean line's, and then counts of ranks: those with each Magnitude, and those that refuse.
  std::vector<double> sums_;
};

}  // namespace poisson3d::detail
