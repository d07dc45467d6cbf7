#pragma once

#include <array>

#include "support/entry.hpp"

// Sweeps and cyclic reduction both solve (K + t diag(weight) + s) x = b along lines of entries, without pivoting. K is
// minus a diagonally dominant Tridiagonal, t is the eigenvalue of a lane's mode, and s is a shift from the reduction
// axis.
//
// With g the part of a pivot that is not coupling, no step subtracts, so a shift far below round-off beside the
// diagonal still counts in full:
//
//   g[i] = excess[i] + t weight[i] + s + lower[i] g[i-1] / pivot[i-1],    pivot[i] = g[i] + upper[i]
//
// On a ring the last unknown X is carried along. Row i becomes x[i] = y[i] + c[i] x[i+1] + spike[i] X, where c is
// upper / pivot, and z = 1 - c - spike has a recurrence like that of g / pivot. With w[i] = upper[last] c[0] ...
// c[i-1], the last row then gives X, again with no subtraction:
//
//   X = (b + lower y[last-1] + sum of w y) / (excess + t weight + s + lower z[last-1] + sum of w z)
namespace poisson3d::detail {

template <class T>
struct LineMatrix {
  Index size;
  const T* lower;
  const T* upper;
  const T* excess;
  const T* weight;
  bool cyclic;
  /// In a singular problem, the row that gets an excess of 1 where t = s = 0; otherwise -1. That system is
  /// consistent, so this only selects the solution that is 0 in that row.
  Index anchor;
  /// Only the sweeps take open ends: each end's OpenEnd::coupling and stiffness. Its mu is t + s + `shift`.
  std::array<std::array<T, 2>, 2> open{};
  T shift = 0;
};

/// The 2-D problems of one tile of modes, as rows of entries: planes for a sweep, and lines for cyclic reduction.
template <class T>
struct ModeTile {
  T* data;
  /// From one row to the next, in values.
  Index stride;
  /// An entry of the modes' eigenvalues t. A tile of one mode repeats its t.
  const T* modes;
};

}  // namespace poisson3d::detail
