#pragma once

#include <optional>
#include <span>
#include <vector>

#include "iterative/coarse/skyline.hpp"

namespace poisson3d::detail {

/// Solves a Graph's equations: exactly if they are few, and otherwise roughly, by one symmetric V-cycle over graphs
/// that each have about a quarter of the nodes. A graph stays on its ranks until it is small beside one rank's box.
/// From there on every rank has it whole, with a few nodes for each rank.
class Multigrid {
 public:
  /// Collective.
  Multigrid(const Subdomain& domain, Graph graph);

  /// Collective. Both have the rank's nodes of that graph. It allocates nothing.
  void solve(std::span<const double> b, std::span<double> x);

  [[nodiscard]] Index bytes() const;

 private:
  struct Level {
    Graph graph;
    /// If the ranks each know a part of b, this rank's starts here.
    std::optional<Node> first;
    /// Each node's in the next level, counted from that one's `first`.
    std::vector<Node> parents{};
    std::vector<double> b{};
    std::vector<double> x{};
  };

  void cycle(std::size_t number);

  Ranks ranks_;
  std::vector<Level> levels_;
  /// Of the last level.
  std::optional<Skyline> factors_;
};

}  // namespace poisson3d::detail
