#pragma once

#include <span>
#include <vector>

#include "iterative/coarse/graph.hpp"

namespace poisson3d::detail {

/// Solves a whole Graph's equations by the factors L D L^T, each row of which is held from its first entry on. The
/// bits must be the same on every rank and for any threads, which LAPACK's are not.
class Skyline {
 public:
  /// Only orders the nodes.
  explicit Skyline(const Graph& graph);

  /// Of L, below its diagonal.
  [[nodiscard]] Index entries() const { return starts_.back(); }
  void factorise(const Graph& graph);

  /// A singular part's last node gets 0. It allocates nothing.
  void solve(std::span<const double> b, std::span<double> x);

 private:
  [[nodiscard]] Index first(Index row) const { return row - (starts_[row + 1] - starts_[row]); }
  /// -L. Column k of the row is at k - first(row).
  [[nodiscard]] double* row_of(Index row) { return factors_.data() + starts_[row]; }

  /// The node of each row, and the row of each node.
  std::vector<Node> nodes_;
  std::vector<Node> rows_;
  std::vector<Index> starts_{0};
  std::vector<double> factors_;
  std::vector<double> pivots_;
  std::vector<double> scratch_;
};

}  // namespace poisson3d::detail
