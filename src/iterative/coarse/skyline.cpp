#include "iterative/coarse/skyline.hpp"

#include <algorithm>

#include "kernels/simd/wide_vectors.hpp"
#include "parallel/exact_sum.hpp"

namespace poisson3d::detail {
namespace {

double dot(const double* a, const double* b, Index count) {
  Sum total;
  total.add(count, [=](Index i) { return a[i] * b[i]; });
  return total.finish();
}

}  // namespace

// A search by breadth, reversed, keeps the rows short (George 1971).
Skyline::Skyline(const Graph& graph) : rows_(graph.size(), no_node) {
  const auto enter = [&](Node node) {
    if (rows_[node] != no_node) return;
    rows_[node] = graph.size() - 1 - static_cast<Node>(nodes_.size());
    nodes_.push_back(node);
  };
  std::size_t next = 0;
  for (Node seed = 0; seed < graph.size(); ++seed) {
    for (enter(seed); next < nodes_.size(); ++next) {
      for (const Graph::Link& link : graph.links(nodes_[next])) enter(link.node);
    }
  }
  std::ranges::reverse(nodes_);
  for (const Node node : nodes_) {
    Node least = rows_[node];
    for (const Graph::Link& link : graph.links(node)) least = std::min(least, rows_[link.node]);
    starts_.push_back(starts_.back() + rows_[node] - least);
  }
}

// A pivot is its row's excess plus the weights that remain, so nothing is subtracted, and the weakest mode keeps its
// digits (Grassmann, Taksar and Heyman 1985).
void Skyline::factorise(const Graph& graph) {
  const Index size = graph.size();
  factors_.assign(entries(), 0);
  pivots_.resize(size);
  scratch_.resize(size);
  std::vector<double> excess(size);
  std::vector<Index> last_rows(size);  // that reach each column
  for (Index row = 0; row < size; ++row) {
    excess[row] = graph.excess(nodes_[row]);
    std::fill(&last_rows[first(row)], &last_rows[row] + 1, row);
    for (const Graph::Link& link : graph.links(nodes_[row])) {
      if (rows_[link.node] < row) row_of(row)[rows_[link.node] - first(row)] = link.weight;
    }
  }
  with_wide_vectors([&] {
    for (Index column = 0; column < size; ++column) {
      for (Index k = first(column); k < column; ++k) scratch_[k] = pivots_[k] * row_of(column)[k - first(column)];
      double pivot = excess[column];
      for (Index row = column + 1; row <= last_rows[column]; ++row) {
        if (first(row) > column) continue;
        const Index from = std::max(first(row), first(column));
        double* const shared = row_of(row) + (from - first(row));
        pivot += shared[column - from] += dot(shared, &scratch_[from], column - from);
      }
      pivots_[column] = pivot;
      for (Index row = column + 1; row <= last_rows[column] && pivot > 0; ++row) {
        if (first(row) <= column) excess[row] += (row_of(row)[column - first(row)] /= pivot) * excess[column];
      }
    }
  });
}

void Skyline::solve(std::span<const double> b, std::span<double> x) {
  const Index size = std::ssize(nodes_);
  double* const y = scratch_.data();
  with_wide_vectors([&] {
    for (Index row = 0; row < size; ++row) y[row] = b[nodes_[row]] + dot(row_of(row), y + first(row), row - first(row));
    for (Index row = 0; row < size; ++row) y[row] = pivots_[row] > 0 ? y[row] / pivots_[row] : 0;
    for (Index row = size; row-- > 0;) {
      const double value = x[nodes_[row]] = y[row];
      const double* const factors = row_of(row);
      double* const earlier = y + first(row);
      const Index length = row - first(row);
#pragma omp simd
      for (Index k = 0; k < length; ++k) earlier[k] += factors[k] * value;
    }
  });
}

}  // namespace poisson3d::detail
