#pragma once

#include <optional>
#include <vector>

#include "kernels/planes/butterflies/butterflies.hpp"
#include "linalg/tridiagonal.hpp"

// Plans the passes of butterflies that take a line of uniform cells to its modes.
//
// Between walls they take the points in Makhoul's order (1980), in which a cosine transform is a Fourier transform and
// a shift. Changing the sign of the odd points makes that a sine transform. So 6 points come in as
//
//   periodic  0 1 2 3 4 5      Neumann  0 2 4 5 3 1      Dirichlet  0 2 4 -5 -3 -1
namespace poisson3d::detail {

/// The passes over a line, each weighted by its radix's cost. Nothing if its length is no product of the radices.
std::optional<double> cost_of_cell_passes(const SecondDifference& axis);

/// What an entry holds after a transform.
struct CellMode {
  /// As SecondDifference counts them. The two modes of a periodic wave may both have the cosine's.
  Index number = 0;
  /// It is this times the sum of the points times the eigenvector. That holds of the constant, and between like walls.
  double gain = 1;
};

/// Passes that touch only the entries from the end of the section before, up to `end`.
template <class T>
struct CellSection {
  Index end = 0;
  std::vector<ButterflyPass<T>> passes;
};

template <class T>
struct CellPasses {
  ButterflyPass<T> first;
  std::vector<CellSection<T>> sections;
  std::vector<CellMode> modes;
};

/// There is one section, unless `in_sections`.
template <class T>
CellPasses<T> plan_cell_passes(const SecondDifference& axis, const SimdTarget& target, bool in_sections);

}  // namespace poisson3d::detail
