#pragma once

#include <span>
#include <vector>

#include "linalg/tridiagonal.hpp"

namespace poisson3d::detail {

/// -A = sum over k of values[k] v_k (w v_k)^T, where w are the weights that make A symmetric and the v_k are
/// orthonormal under them. If A annihilates constants, values[0] is exactly 0 and v_0 is constant.
struct Eigenpairs {
  std::vector<double> values;
  /// Element k * rows + r is v_k at the r-th of the rows asked for.
  std::vector<double> vectors;
};

/// Some rows of the eigenvectors: a few in O(n^2) time and O(n) memory, and in closed form for a second difference.
/// Without a negative excess or coupling, small eigenvalues keep their relative accuracy however large the others are.
/// Tridiagonal::known is used if it has the whole operator, and holds these rows.
Eigenpairs eigenvector_rows(const Tridiagonal& matrix, std::span<const double> weights, std::span<const Index> rows);

/// Every row. That takes O(n^2) time on a strongly graded line; otherwise matrix products do a part that is O(n^3).
Eigenpairs eigenvectors(const Tridiagonal& matrix, std::span<const double> weights);

}  // namespace poisson3d::detail
