#pragma once

#include <array>
#include <vector>

#include "grid/discretisation.hpp"
#include "poisson3d/options.hpp"

namespace poisson3d::detail {

/// Inside the solver, directions are numbered by role. After the first transform, direction 0 counts tiles of modes.
constexpr int along_modes = 0;
constexpr int along_reduction = 1;
constexpr int along_line = 2;

/// How the 2-D problems are solved.
enum class CoreKind {
  tree,      ///< Cyclic reduction all the way
  coarse,    ///< `levels` halvings, a transform of the remaining lines, and sums of line solves
  sweep,     ///< A second transform, and sweeps across its planes
  banded,    ///< A second transform, and elimination along lines of more than three diagonals
  diagonal,  ///< A second and a third transform
  pivoted,   ///< A second transform, and line solves with row exchanges
};

/// One way to solve a problem, before ranks come into it.
struct Algorithm {
  Method method = Method::cyclic_reduction;
  CoreKind core = CoreKind::tree;
  int levels = 0;
  /// The axis that has each role.
  std::array<int, 3> axes{0, 1, 2};
  /// Whether the first and the second transform are made by our own butterflies, and not by FFTW.
  std::array<bool, 2> butterflies{};

  /// Whether a line's entries are adjacent. Otherwise those of a plane across the lines are.
  [[nodiscard]] bool stores_lines() const { return core == CoreKind::tree || core == CoreKind::coarse; }
  bool operator==(const Algorithm&) const = default;
};

/// The most by which a row's diagonal can fall short of its couplings; not positive if all are dominant.
double dominance_deficit(const Discretisation& equations);

/// Whether elimination without row exchanges could fail.
bool is_indefinite(const Discretisation& equations);

/// Every way that the options allow. Throws ErrorCode::unsupported, with the reason, if there is none.
std::vector<Algorithm> possible_algorithms(const Problem& problem, const Discretisation& equations,
                                           const Options& options, double epsilon);

}  // namespace poisson3d::detail
