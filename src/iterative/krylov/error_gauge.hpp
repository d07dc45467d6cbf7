#pragma once

#include <cmath>
#include <vector>

#include "iterative/krylov/method.hpp"

namespace poisson3d::detail {

/// How far u may be from the solution of A u = b. The first two are shares of `largest`.
struct ErrorEstimate {
  /// The largest error that the residual allows.
  double from_residual = 0;
  /// The largest that the rounding of A's own entries allows, which no residual shows.
  double from_entries = 0;
  /// The largest |u|.
  double largest = 0;
  /// Whether each row's residual is only what rounding u leaves.
  bool at_round_off = false;
  /// The probe needed more iterations than it was allowed.
  bool ran_out = false;
};

/// A small residual r means a small error only if A^-1 is not huge. It is huge for a room with a tiny opening, or for a
/// drift against a Neumann end, and the preconditioner knows of neither. So each matrix gets one rough solve of a
/// probe, A y = D s. D holds the sizes of the rows, and the shape s, of size 1, stirs every weak mode. In the maximum
/// norm,
///
///   |error| = |A^-1 r| <= |A^-1 D| |D^-1 r|,   and |A^-1 D| is about |y|.
///
/// That bound grows as the square of the grid's width, even for a residual that is harmless noise. Where the probe
/// shows that the preconditioner M misses no weak mode, M^-1 r is the sharper estimate. Where that is known beforehand,
/// as for a moderate k with no walls, there is no probe.
class ErrorGauge {
 public:
  /// Local.
  void reserve(const LinearSystem& system);
  /// For when A has changed.
  void forget() { iterations_allowed_ = 0; }

  /// Collective. Solves the probe, unless that has been done for this A. It uses all the work vectors.
  void calibrate(LinearSystem& system, KrylovMethod& method, WorkVectors& work, const IterationOptions& options);

  /// Whether A has weak modes that the preconditioner misses, and the probe has found them.
  [[nodiscard]] bool has_hidden_modes() const { return gain_ == 0 && std::isfinite(amplification_); }

  /// Collective. The bound, beside the largest |u|, for the solution and the residual in the work vectors.
  [[nodiscard]] double bound(const LinearSystem& system, const WorkVectors& work) const;
  /// Collective. As that, but sharpened if it is above `allowed`. It may write the product.
  [[nodiscard]] ErrorEstimate estimate(LinearSystem& system, WorkVectors& work, double allowed) const;

 private:
  void run_probe(LinearSystem& system, KrylovMethod& method, WorkVectors& work, const IterationOptions& options);
  void choose_probe(const LinearSystem& system, Vector& scratch);
  void load_probe(const LinearSystem& system, Vector& b) const;
  [[nodiscard]] bool solve_probe(LinearSystem& system, KrylovMethod& method, WorkVectors& work,
                                 const IterationOptions& options);

  /// To the last probe, or 0 if there has been none.
  int iterations_allowed_ = 0;
  bool ran_out_ = false;
  /// Which of two shapes the probe has.
  int shape_ = 0;
  /// The power of two on D s that keeps its squares in range.
  double scale_ = 1;
  /// By group: what is taken from s to make the probe solvable, and scratch.
  std::vector<double> offsets_;
  std::vector<double> constants_;
  /// |y|. It is 0 without a probe, and infinite if the probe has failed.
  double amplification_ = 0;
  /// |error| is at most about this times |M^-1 r|. It is 0 if M misses a weak mode.
  double gain_ = 0;
};

}  // namespace poisson3d::detail
