#pragma once

#include <limits>

namespace poisson3d::detail {

/// What the precision in which A is applied lets a solve ask for.
struct Rounding {
  double epsilon;
  /// What IterationOptions::tolerance 0 asks for, and the largest error that goes with it, beside the largest |u|.
  double default_tolerance;
  double default_error;
  /// Round-off excuses no relative residual above this. A huge u, as near a resonance, would otherwise excuse any.
  double worst_round_off;
};

constexpr Rounding double_rounding{std::numeric_limits<double>::epsilon(), 1e-10, 1e-5, 1e-6};
constexpr Rounding single_rounding{std::numeric_limits<float>::epsilon(), 1e-6, 1e-2, 1e-4};

}  // namespace poisson3d::detail
