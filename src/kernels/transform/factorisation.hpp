#pragma once

#include <complex>
#include <vector>

#include "linalg/tridiagonal.hpp"

namespace poisson3d::detail {

/// A matrix with at most two elements in each row and each column.
struct SparseMatrix {
  struct Element {
    Index row;
    Index column;
    std::complex<double> value;
  };
  Index rows = 0;
  Index columns = 0;
  std::vector<Element> elements;

  [[nodiscard]] SparseMatrix transposed() const;
};

/// The matrix whose row k is eigenvector k of a second difference (from a Dirichlet node, up to its sign), as after * F
/// * before, with F the complex discrete Fourier transform of length before.rows. The product is real, so it transforms
/// the real and the imaginary part of a line separately. F is symmetric, so the transpose has the same form.
struct Factorisation {
  SparseMatrix before;
  SparseMatrix after;
};

/// Whether the axis is periodic, or has both ends on cells or both on nodes.
bool has_fast_transform(const SecondDifference& axis);

/// The length of F.
Index fourier_length(const SecondDifference& axis);

Factorisation factorise(const SecondDifference& axis);

inline bool on_cells(const Mirror& end) { return end.distance == 0.5; }

}  // namespace poisson3d::detail
