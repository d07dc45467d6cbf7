#pragma once

// What all the solvers that iterate have in common. Their solution and residual are in double, whatever the type of the
// caller's arrays.

#include <limits>

namespace poisson3d {

/// When an iteration starts and stops. Later releases add members at the end, so set these by name.
struct IterationOptions {
  /// The IterationReport::residual to reach. 0 asks for 1e-10, or for round-off on a grid so fine that round-off is
  /// larger. The estimate of the error, beside the largest |u|, must also fall to 1e5 times this, or to 1e-5.
  /// From 1e-5 on, only the residual counts.
  double tolerance = 0;
  /// A solve that needs more has not converged. By default there is no limit: a solve goes on while it gains, and fails
  /// once it has stalled.
  int max_iterations = std::numeric_limits<int>::max();
  /// Start from what the solution's view holds, and not from zero.
  bool use_guess = false;
  /// Also stop at this IterationReport::absolute_residual, which has the units of f.
  double absolute_tolerance = 0;
  /// If positive, make this many iterations and keep the result, whatever the tolerances and `max_iterations` say.
  /// There are fewer only if the residual falls to round-off.
  int fixed_iterations = 0;
  /// Give the last iterate of a solve that does not converge, and do not throw.
  bool keep_unconverged = false;
  /// If not null, it is called with `context` after each iteration, on the thread that called `solve`. If it gives true
  /// on any rank, the solve throws ErrorCode::not_converged. Give it on all ranks or on none.
  bool (*interrupted)(void* context) = nullptr;
  /// The caller's own, for `interrupted`.
  void* context = nullptr;
};

/// The outcome of an iteration. All but `seconds` is the same on every rank. A solve that does not converge throws
/// ErrorCode::not_converged and leaves the solution's view as it was, unless its options say to keep the result.
struct IterationReport {
  /// Each costs several direct solves.
  int iterations = 0;
  /// |b - A u| / |b| in the 2-norm over the unknowns, where b is the right side with the boundary terms, less the
  /// perturbation. It is computed afresh from the final u, before that is rounded to the caller's precision.
  /// docs/iteration.md says how rows over 1000 times the size of the least are counted.
  double residual = 0;
  /// The constant subtracted from the right side to make a singular problem solvable; otherwise 0. Of several
  /// Regions' constants, the one of greatest magnitude.
  double perturbation = 0;
  /// Wall time on this rank.
  double seconds = 0;
  /// Whether a tolerance was met, with the limit on the error that goes with it. It can be false only with
  /// `keep_unconverged` or `fixed_iterations`.
  bool converged = true;
  /// The root mean square of b - A u over the unknowns.
  double absolute_residual = 0;
  /// As in Report. Only a solve that is direct sets it, as one with no medium or terrain is.
  bool near_resonance = false;
};

}  // namespace poisson3d
