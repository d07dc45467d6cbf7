#pragma once

#include "iterative/fluxes/face_rows.hpp"

namespace poisson3d::detail {

/// How the direct solver's operator L stands in for div(k grad) + lambda:
///
///   M = typical_k s (L + direct_lambda) s
///
/// With s = 1, the count of iterations grows as the square root of the contrast in k. Where k is smooth, s^2 is
/// k / typical_k, which leaves only the term (Laplacian of s) / s, and its mean goes into direct_lambda (Concus and
/// Golub 1973). At a jump that term is huge, and s = 1 is better.
struct KScaling {
  /// Collective. `nearness` is as find_nearness_to_walls gives it.
  KScaling(const Subdomain& domain, VectorGrid& grid, const FaceRows& rows, const Runs& unknowns,
           const Vector& nearness);

  double typical_k = 1;
  double direct_lambda = 0;
  /// 1 / s, or empty.
  WorkArray<float> inverse;
};

/// The longest side of the grid, or the length of a meridian.
double longest_side(const Problem& problem);

}  // namespace poisson3d::detail
