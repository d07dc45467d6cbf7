#pragma once

#include <span>
#include <vector>

#include "linalg/pivoted_line.hpp"

namespace poisson3d::detail {

/// Solves K x = p - c e along one line. If K is singular, c is the one constant for which there is a solution;
/// otherwise it is 0. A line with an open end takes any p, and gives c = 0.
class MeanLine {
 public:
  /// `matrix` must outlive this. Throws ErrorCode::resonance if there is no such c or x.
  MeanLine(const Tridiagonal& matrix, std::vector<double> e, bool singular);

  /// Replaces p by p - c e, and returns c.
  double solve(std::span<double> p);
  [[nodiscard]] std::span<double> solution() { return line_.values(); }
  /// That of K, apart from a singular problem's zero.
  [[nodiscard]] double least_eigenvalue() { return line_.least_eigenvalue(); }

 private:
  PivotedLine line_;
  Index anchor_;
  std::vector<double> e_;
  std::vector<double> response_to_e_;
  /// With an open end, a copy of p.
  std::vector<double> spare_;
};

}  // namespace poisson3d::detail
