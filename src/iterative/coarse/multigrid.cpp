#include "iterative/coarse/multigrid.hpp"

#include <algorithm>
#include <limits>

namespace poisson3d::detail {
namespace {

/// A step of Gauss and Seidel's method.
void relax(const Graph& graph, Node node, const std::vector<double>& b, std::vector<double>& x) {
  double sum = b[node];
  double diagonal = graph.excess(node);
  for (const Graph::Link& link : graph.links(node)) {
    sum += link.weight * x[link.node];
    diagonal += link.weight;
  }
  x[node] = diagonal > 0 ? sum / diagonal : 0;
}

}  // namespace

Multigrid::Multigrid(const Subdomain& domain, Graph graph) : ranks_(domain.ranks) {
  // These keep what every rank repeats well below the cost of an iteration on its box.
  const Index points = domain.problem.box().count() / ranks_.size();
  const Index most_gathered = std::clamp<Index>(points / 64, 1024, 8192);
  const Index most_entries = std::max<Index>(points / 4, 32768);

  for (Index earlier_total = std::numeric_limits<Index>::max();;) {
    const Index total = graph.total(ranks_);
    std::optional<Node> first;
    // Pairs never span ranks, so in the end they gain nothing.
    if (!graph.is_whole() && (total <= most_gathered || total > earlier_total / 3 * 2)) {
      graph = graph.gathered(domain, first.emplace());
    }
    earlier_total = total;
    ranks_.together([&] {
      Level& level = levels_.emplace_back(Level{std::move(graph), first});
      level.b = level.x = std::vector<double>(level.graph.size_with_ghosts());
      if (level.graph.is_whole() && factors_.emplace(level.graph).entries() > most_entries) factors_.reset();
      if (factors_) factors_->factorise(level.graph);
    });
    if (factors_) return;
    std::vector<Node>& parents = levels_.back().parents;
    std::vector<Node> grandparents;
    graph = levels_.back().graph.paired(domain, parents, true).paired(domain, grandparents, false);
    for (Node& parent : parents) parent = parent == no_node ? no_node : grandparents[parent];
  }
}

void Multigrid::solve(std::span<const double> b, std::span<double> x) {
  Level& top = levels_.front();
  std::ranges::fill(top.b, 0);
  std::ranges::copy(b, top.b.begin() + top.first.value_or(0));
  cycle(0);
  std::copy_n(top.x.begin() + top.first.value_or(0), x.size(), x.begin());
}

void Multigrid::cycle(std::size_t number) {
  auto& [graph, first, parents, b, x] = levels_[number];
  if (first) ranks_.sum(b);
  if (number + 1 == levels_.size()) return factors_->solve(b, x);

  std::ranges::fill(x, 0);
  for (Node node = 0; node < graph.size(); ++node) relax(graph, node, b, x);
  graph.exchange(x);
  Level& next = levels_[number + 1];
  const Node offset = next.first.value_or(0);
  std::ranges::fill(next.b, 0);
  for (Node node = 0; node < graph.size(); ++node) {
    if (parents[node] == no_node) continue;
    double residual = b[node] - graph.excess(node) * x[node];
    for (const Graph::Link& link : graph.links(node)) residual += link.weight * (x[link.node] - x[node]);
    next.b[offset + parents[node]] += residual;
  }
  cycle(number + 1);
  for (Node node = 0; node < graph.size(); ++node) {
    if (parents[node] != no_node) x[node] += next.x[offset + parents[node]];
  }
  graph.exchange(x);
  for (Node node = graph.size(); node-- > 0;) relax(graph, node, b, x);
}

Index Multigrid::bytes() const {
  Index total = factors_->entries() * Index{sizeof(double)};
  for (const Level& level : levels_) total += level.graph.bytes() + 3 * std::ssize(level.x) * Index{sizeof(double)};
  return total;
}

}  // namespace poisson3d::detail
