#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "poisson3d/box.hpp"

namespace poisson3d {

/// How the direct solver separates the axes.
enum class Method {
  automatic,         ///< Chosen by a fixed rule from the problem and the ranks' boxes.
  cyclic_reduction,  ///< One transform, then cyclic reduction of each mode. A 2-D problem is one mode.
  fourier,           ///< Transforms along all axes but one, and tridiagonal sweeps along that.
  facr,              ///< One transform, l halvings by cyclic reduction, and a transform of the remaining lines.
  substructuring,    ///< Each rank solves its own box of whole columns, and only the seams between the boxes travel.
};

/// The eigenvalues of the transformed axes.
enum class Eigenvalues {
  second_order,  ///< Those of the difference equations.
  spectral,      ///< Those of the differential equation. Needs the Fourier method and uniform Cartesian axes.
};

/// How FFTW chooses its algorithms.
enum class Planning {
  estimate,  ///< Quick, and gives the same bits in every run.
  measure,   ///< FFTW times its algorithms, so the last bits may differ from run to run.
};

/// What a Projection does when more air enters a closed region than leaves it, or less. No pressure can mend that.
enum class Outflow {
  refuse,  ///< It is an error. Round-off, or less than the iteration's tolerance, is no excess.
  sides,   ///< One speed is added on every open face of a Neumann end through which the wind leaves.
  lid,     ///< One speed is added on every open face of the last axis's upper end.
  spread,  ///< The excess stays, as an even divergence, and is the report's perturbation.
};

/// How to solve a problem. Later releases add members at the end, so set these by name.
struct Options {
  /// How the axes are separated.
  Method method = Method::automatic;
  /// OpenMP threads of this rank. 0 takes the count that the host has given OpenMP, if it has given one, and
  /// otherwise this rank's share of the processors that it may run on.
  int threads = 0;
  /// The l of Method::facr. A negative value leaves it to the planner.
  int facr_levels = -1;
  /// Those of the transformed axes.
  Eigenvalues eigenvalues = Eigenvalues::second_order;
  /// How FFTW chooses its algorithms.
  Planning planning = Planning::estimate;
  /// Also write the first layer of points outside each face of the solution's view, from the boundary conditions
  /// and the neighbouring ranks. That memory must be the caller's.
  bool fill_ghosts = false;
  /// One of simd_targets(). Empty takes the best.
  std::string simd{};
  /// The axis whose stride will be 1. A hint for speed: every layout works with every plan.
  int contiguous_axis = 0;
  /// The seconds that the planner assumes for a message.
  double latency = 2e-6;
  /// The bytes a second that the planner assumes for a node's link, which its ranks share.
  double bandwidth = 3e9;
  /// Longer messages are split.
  Index max_message_bytes = (Index{1} << 31) - 1;
  /// Give the same bits for every count and layout of ranks and threads, with the same build, problem, method and
  /// instruction set. Where that cannot be kept, planning fails with ErrorCode::unsupported.
  bool reproducible = false;
  /// Only a Projection reads it.
  Outflow outflow = Outflow::refuse;
  /// The planner assumes that so many ranks in a row share a node, and that their messages to each other stay in it.
  int ranks_a_node = 1;
};

/// "auto", "cyclic-reduction", "fourier", "facr" or "substructuring".
std::string_view name(Method method);

/// The instruction sets that this build and this processor share, the best first.
std::vector<std::string> simd_targets();

/// FFTW's wisdom in both precisions, as text. It makes Planning::measure quick and repeatable.
/// Wisdom belongs to the process: the host's FFTW plans share it.
std::string export_wisdom();
/// Adds `wisdom`, which export_wisdom gave, to that of the process.
void import_wisdom(const std::string& wisdom);

/// The library's version, as "major.minor.patch".
std::string_view version();

}  // namespace poisson3d
