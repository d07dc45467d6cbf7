#include "iterative/coarse/graph.hpp"

#include <algorithm>
#include <numeric>

namespace poisson3d::detail {
namespace {

void sort_and_merge(std::vector<double>& names) {
  std::ranges::sort(names);
  names.erase(std::unique(names.begin(), names.end()), names.end());
}

/// One piece for each rank among the names.
std::vector<HaloPiece> pieces_of(const std::vector<double>& names) {
  std::vector<HaloPiece> pieces;
  for (const double name : names) {
    if (pieces.empty() || pieces.back().peer != rank_of(name)) pieces.push_back({rank_of(name), 0, 0, {}, 0});
    ++pieces.back().count;
  }
  return pieces;
}

}  // namespace

void GraphDraft::add(Node from, double name, double weight) {
  if (name == 0) {
    excess[from] += weight;
    return;
  }
  const auto found = std::ranges::find(links[from], name, &std::pair<double, double>::first);
  (found != links[from].end() ? *found : links[from].emplace_back(name, 0)).second += weight;
}

// Links go both ways, so the nodes that a rank sends to another are that one's ghosts, in the same order.
Graph::Graph(const Subdomain& domain, GraphDraft draft, bool is_whole)
    : excess_(std::move(draft.excess)), is_whole_(is_whole) {
  const int rank = domain.ranks.rank();
  std::vector<double> wanted;  // by the rank that wants them
  for (Node node = 0; node < size(); ++node) {
    for (const auto& [name, weight] : draft.links[node]) {
      if (rank_of(name) == rank) continue;
      ghost_names_.push_back(name);
      wanted.push_back(name_of(rank_of(name), node));
    }
  }
  sort_and_merge(ghost_names_);
  sort_and_merge(wanted);
  for (const double name : wanted) sent_.push_back(node_of(name));
  halo_ = Halo(domain, {pieces_of(wanted), pieces_of(ghost_names_)});
  for (const auto& links : draft.links) {
    for (const auto& [name, weight] : links) {
      const auto ghost = static_cast<Node>(std::ranges::lower_bound(ghost_names_, name) - ghost_names_.begin());
      links_.push_back({rank_of(name) == rank ? node_of(name) : size() + ghost, weight});
    }
    starts_.push_back(std::ssize(links_));
  }
}

Index Graph::bytes() const {
  return static_cast<Index>(std::span(links_).size_bytes() + 2 * std::span(excess_).size_bytes()) + halo_.bytes();
}

void Graph::exchange(std::vector<double>& values) {
  auto sent = sent_.cbegin();
  double* ghosts = values.data() + size();
  halo_.exchange(
      [&](const HaloPiece& piece, double* to) { std::generate_n(to, piece.count, [&] { return values[*sent++]; }); },
      [&](const HaloPiece& piece, const double* from) { ghosts = std::copy_n(from, piece.count, ghosts); });
}

Index Graph::total(const Ranks& ranks) const {
  double count = size();
  if (!is_whole_) ranks.sum({&count, 1});
  return static_cast<Index>(count);
}

// A node takes its strongest neighbour that is free, or else joins its strongest that is not. A link is strong from a
// quarter of the node's strongest on, so no group straddles a small opening (Notay 2010).
Node Graph::find_pairs(std::vector<Node>& parents, bool drops_lone) const {
  parents.assign(size(), no_node);
  Node groups = 0;
  for (Node node = 0; node < size(); ++node) {
    if (parents[node] != no_node || (drops_lone && links(node).empty())) continue;
    double least = 0;
    for (const Link& link : links(node)) least = std::max(least, link.weight / 4);
    Link free{no_node, 0};
    Link taken{no_node, 0};
    for (const Link& link : links(node)) {
      if (link.node >= size() || link.weight < least) continue;
      Link& best = parents[link.node] == no_node ? free : taken;
      if (link.weight > 1.001 * best.weight) best = link;  // so that round-off does not break ties
    }
    parents[node] = free.node == no_node && taken.node != no_node ? parents[taken.node] : groups++;
    if (free.node != no_node) parents[free.node] = parents[node];
  }
  return groups;
}

Graph Graph::paired(const Subdomain& domain, std::vector<Node>& parents, bool drops_lone) {
  std::vector<double> names;
  Node groups = 0;
  domain.ranks.together([&] {
    groups = find_pairs(parents, drops_lone);
    names.resize(size_with_ghosts());
  });
  for (Node node = 0; node < size(); ++node) names[node] = name_of(domain.ranks.rank(), parents[node]);
  exchange(names);
  Graph coarser;
  domain.ranks.together([&] {
    GraphDraft draft(groups);
    for (Node node = 0; node < size(); ++node) {
      if (parents[node] == no_node) continue;
      draft.excess[parents[node]] += excess_[node];
      for (const Link& link : links(node)) {
        if (names[link.node] != names[node]) draft.add(parents[node], names[link.node], link.weight);
      }
    }
    coarser = Graph(domain, std::move(draft), is_whole_);
  });
  return coarser;
}

Graph Graph::gathered(const Subdomain& domain, Node& first) {
  const Ranks& ranks = domain.ranks;
  std::vector<double> firsts = ranks.gathered(std::array{static_cast<double>(size())});
  std::exclusive_scan(firsts.begin(), firsts.end(), firsts.begin(), 0.0);
  first = static_cast<Node>(firsts[ranks.rank()]);
  std::vector<double> own;  // from, to and weight
  ranks.together([&] {
    const auto number = [&](Node node) {
      if (node < size()) return firsts[ranks.rank()] + node;
      const double name = ghost_names_[node - size()];
      return firsts[rank_of(name)] + node_of(name);
    };
    for (Node node = 0; node < size(); ++node) {
      for (const Link& link : links(node)) own.insert(own.end(), {number(node), number(link.node), link.weight});
    }
  });
  const std::vector<double> all = ranks.gathered(own);
  std::vector<double> excess = ranks.gathered(excess_);
  Graph whole;
  ranks.together([&] {
    GraphDraft draft(std::ssize(excess));
    draft.excess = std::move(excess);
    for (std::size_t n = 0; n < all.size(); n += 3) {
      draft.add(static_cast<Node>(all[n]), name_of(ranks.rank(), static_cast<Node>(all[n + 1])), all[n + 2]);
    }
    whole = Graph(domain, std::move(draft), true);
  });
  return whole;
}

}  // namespace poisson3d::detail
