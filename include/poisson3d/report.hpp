#pragma once

#include <array>
#include <string>
#include <string_view>

#include "poisson3d/box.hpp"
#include "poisson3d/options.hpp"

namespace poisson3d {

/// What the solver does along an axis.
enum class Role {
  none,             ///< The problem lacks the axis.
  transform,        ///< A fast Fourier transform
  dense_transform,  ///< Multiplication by the operator's eigenvectors
  reduction,        ///< Cyclic reduction, which FACR ends with a transform
  line,             ///< Tridiagonal solves
};

/// The enumerator's name, with hyphens: "dense-transform".
std::string_view name(Role role);

/// What the planner chose. It is the same on every rank.
struct Strategy {
  /// Never `automatic`. An indefinite problem gets `fourier`, whatever was asked for.
  Method method = Method::cyclic_reduction;
  int facr_levels = 0;          ///< The l of Method::facr.
  std::array<Role, 3> roles{};  ///< What the solver does along each axis.
  /// Constants solve the homogeneous problem.
  bool singular = false;
  /// The operator is not diagonally dominant (a positive lambda, say), so lines are solved with pivoting.
  bool indefinite = false;
  int ranks = 1;  ///< Their number.
  /// The ranks that do 2-D solve work: mode_groups x line_groups.
  int busy_ranks = 1;
  int mode_groups = 1;  ///< The number of parts into which the modes are split.
  int line_groups = 1;  ///< The number of parts into which each mode's lines are split.
  /// How often a solve moves the field between ranks.
  int transposes = 0;
};

/// What one rank sends to the others in one solve, leaving out a few short global sums.
struct Traffic {
  Index bytes = 0;     ///< In all its messages.
  Index messages = 0;  ///< Their number.

  /// Whether both counts are the same.
  constexpr bool operator==(const Traffic& other) const { return bytes == other.bytes && messages == other.messages; }
  /// Whether a count differs.
  constexpr bool operator!=(const Traffic& other) const { return !(*this == other); }
};

/// A solver's plan, on this rank.
struct PlanInfo {
  Strategy strategy;  ///< What the planner chose.
  int threads = 1;    ///< The OpenMP threads of a solve.
  std::string simd;   ///< The instruction set.
  /// The memory of the work arrays.
  Index work_bytes = 0;
  Traffic sent;  ///< In each solve.
};

/// Wall time on this rank.
struct StageSeconds {
  double forward = 0;        ///< Boundary terms and the first transform
  double modes = 0;          ///< The 2-D solves
  double backward = 0;       ///< The inverse transform
  double communication = 0;  ///< Exchanges and sums, with the waiting for other ranks
  double total = 0;          ///< The whole solve
};

/// The outcome of a solve. All but `seconds` and `sent` is the same on every rank.
struct Report {
  /// The constant subtracted from f to make a singular problem solvable; otherwise 0. It should be small beside f.
  double perturbation = 0;
  /// An indefinite operator has an eigenvalue so near zero that the solution is very sensitive to lambda.
  bool near_resonance = false;
  /// In an indefinite problem, an estimate of that eigenvalue's size beside the terms that cancel in it. Otherwise 1.
  double resonance_distance = 1;
  StageSeconds seconds;  ///< The time of each stage.
  Traffic sent;          ///< By this rank.
};

}  // namespace poisson3d
