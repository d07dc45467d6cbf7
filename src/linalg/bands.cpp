#include "linalg/bands.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

namespace poisson3d::detail {
namespace {

/// The elimination of kernels/sweep/band.cpp, for one mu.
bool eliminates_safely(const Tridiagonal& matrix, double mu) {
  constexpr double largest_growth = 16;
  const int reach = matrix.reach();
  const Index n = matrix.size();
  // Row k ends as x[k] = sum over s of shares[k][s] x[k + s] + ..., and shares[k][0] is 1 less their sum.
  std::vector<std::array<double, longest_reach + 1>> shares(n);
  for (Index i = 0; i < n; ++i) {
    std::array<double, 2 * longest_reach + 1> storage{};
    double* couplings = storage.data() + longest_reach;
    double size = 0;
    for (int offset = -reach; offset <= reach; ++offset) {
      if (offset != 0) size += std::abs(couplings[offset] = matrix.coupling(i, offset));
    }
    double excess = matrix.excess[i] + mu;
    size += std::abs(excess);
    for (int offset = -static_cast<int>(std::min<Index>(reach, i)); offset < 0; ++offset) {
      if (!(std::abs(couplings[offset]) <= largest_growth * size)) return false;
      for (int s = 1; s <= reach; ++s) couplings[offset + s] += couplings[offset] * shares[i + offset][s];
      excess += couplings[offset] * shares[i + offset][0];
    }
    double pivot = excess;
    for (int s = 1; s <= reach; ++s) pivot += couplings[s];
    if (i == n - 1 && mu == 0 && matrix.annihilates_constants()) return true;
    if (!(pivot > 1e-10 * size)) return false;
    shares[i][0] = excess / pivot;
    for (int s = 1; s <= reach; ++s) {
      shares[i][s] = couplings[s] / pivot;
      if (!(std::abs(shares[i][s]) <= largest_growth)) return false;
    }
  }
  return true;
}

}  // namespace

bool needs_no_pivoting(const Tridiagonal& matrix) {
  constexpr int octaves = 30;
  const double norm = matrix.norm();
  for (int octave = -2; octave < octaves && matrix.size() > 1; ++octave) {
    if (!eliminates_safely(matrix, std::ldexp(norm, -octave))) return false;
  }
  return eliminates_safely(matrix, 0);
}

}  // namespace poisson3d::detail
