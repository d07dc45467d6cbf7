#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "domain/halo.hpp"

// This folder holds the coarse space, which serves media with weak modes that the direct solver misses. Start at
// coarse_space.hpp.
namespace poisson3d::detail {

/// A rank's number for a node.
using Node = std::int32_t;
constexpr Node no_node = -1;

/// What all ranks call a node. It is positive, and a double holds it exactly.
inline double name_of(int rank, Node node) { return 0x1p31 * rank + node + 1; }
inline int rank_of(double name) { return static_cast<int>((name - 1) * 0x1p-31); }
inline Node node_of(double name) { return static_cast<Node>(name - name_of(rank_of(name), 0)); }

/// A rank's part of a Graph, while it is being added up.
struct GraphDraft {
  explicit GraphDraft(Index nodes = 0) : links(nodes), excess(nodes) {}

  /// To the node of that name. With a name of 0 the weight goes to the excess.
  void add(Node from, double name, double weight);

  /// By node: the names of its neighbours, with their weights.
  std::vector<std::vector<std::pair<double, double>>> links;
  std::vector<double> excess;
};

/// Symmetric equations on nodes that the ranks share, with weights and excesses that are not negative:
///
///   excess_i x_i + the sum over the links of weight (x_i - x_j) = b_i
///
/// Holding the excess apart keeps singular equations exactly singular. A vector has the rank's own nodes, and then the
/// ghosts: their neighbours on other ranks.
class Graph {
 public:
  struct Link {
    Node node;
    double weight;
  };

  Graph() = default;
  /// Local. `is_whole` says that every rank has all the nodes, as its own.
  Graph(const Subdomain& domain, GraphDraft draft, bool is_whole);

  [[nodiscard]] Node size() const { return static_cast<Node>(excess_.size()); }
  [[nodiscard]] Index size_with_ghosts() const { return size() + std::ssize(ghost_names_); }
  [[nodiscard]] bool is_whole() const { return is_whole_; }
  [[nodiscard]] std::span<const Link> links(Node node) const {
    return std::span(links_).subspan(starts_[node], starts_[node + 1] - starts_[node]);
  }
  [[nodiscard]] double excess(Node node) const { return excess_[node]; }
  [[nodiscard]] Index bytes() const;

  /// Collective. Fills a vector's ghosts.
  void exchange(std::vector<double>& values);

  /// Collective. The nodes on all ranks.
  [[nodiscard]] Index total(const Ranks& ranks) const;
  /// Collective. The equations of groups of one or two strongly linked nodes of one rank, or a few more. It writes each
  /// node's group to `parents`. With `drops_lone`, a node that has no links is in none.
  [[nodiscard]] Graph paired(const Subdomain& domain, std::vector<Node>& parents, bool drops_lone);
  /// Collective. The whole graph, in which this rank's nodes start at `first`.
  [[nodiscard]] Graph gathered(const Subdomain& domain, Node& first);

 private:
  [[nodiscard]] Node find_pairs(std::vector<Node>& parents, bool drops_lone) const;

  std::vector<Index> starts_{0};
  std::vector<Link> links_;
  std::vector<double> excess_;
  bool is_whole_ = true;
  /// In increasing order, so by rank.
  std::vector<double> ghost_names_;
  /// The nodes that go to the halo, in the order of its pieces.
  std::vector<Node> sent_;
  Halo halo_;
};

}  // namespace poisson3d::detail
