#pragma once

#include <vector>

// Textbook solvers that `bench methods` sets beside the library. Each solves
//   4 u(i, j) - u(i-1, j) - u(i+1, j) - u(i, j-1) - u(i, j+1) = g(i, j),   0 < i, j < n,
// with u = 0 on the edges, in the notation of Rosmond and Faulkner (1976).
namespace poisson3d::app::bench {

using Line = std::vector<double>;
/// n + 1 lines of n + 1 values, as grid[j][i]. The edges hold zeros.
using Square = std::vector<Line>;

struct Relaxation {
  Square u;
  int iterations = 0;
};

/// Successive over-relaxation from u = 0, until no residual met in a sweep reaches `tolerance`.
Relaxation optimal_sor(const Square& g, double tolerance);

/// Buneman's stable form of cyclic reduction. n is a power of 2.
Square buneman(const Square& g);

/// Cyclic reduction as first derived, whose right sides lose all their digits by n = 64. n is a power of 2.
Square unstabilised_reduction(const Square& g);

}  // namespace poisson3d::app::bench
