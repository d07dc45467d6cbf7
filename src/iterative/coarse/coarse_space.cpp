#include "iterative/coarse/coarse_space.hpp"

#include <numeric>

#include "iterative/krylov/run_sets.hpp"

namespace poisson3d::detail {
namespace {

constexpr Index block_side = 8;
/// A face parts two nodes if its coefficient is below this share of the greatest of each of its two cells.
constexpr double weak_face = 0.02;

double greatest_k(const FaceRows& rows, Index n) {
  double k = 0;
  for (int axis = 0; axis < rows.axes; ++axis) {
    k = std::max({k, rows.faces.at(axis, n), rows.faces.at(axis, n + rows.grid.stride(axis))});
  }
  return k;
}

/// A function that says whether a face lies inside a node. It takes the axis, and the index along that and the offset
/// of the point above the face.
auto joints_of(const FaceRows& rows, const Indices& extents) {
  std::array<std::vector<char>, 3> starts_block;
  for (int axis = 0; axis < 3; ++axis) {
    const Index size = extents[axis];
    const Index blocks = std::max<Index>(1, (size + block_side / 2) / block_side);
    for (Index i = 0; i < size; ++i) starts_block[axis].push_back(i * blocks % size < blocks ? 1 : 0);
  }
  return [&rows, starts_block](int axis, Index index, Index n) {
    if (starts_block[axis][index] != 0) return false;
    const double k = rows.faces.at(axis, n);
    if (k == 0 || rows.faces.contrast() * weak_face <= 1) return k != 0;
    return k >= weak_face * std::min(greatest_k(rows, n), greatest_k(rows, n - rows.grid.stride(axis)));
  };
}

/// The copies of a pole node are one point, though they lie in several of the graph's nodes. Links round the pole stand
/// for that. They are so strong that copies which differ cost far more than all the pole's fluxes.
void join_poles(const Subdomain& domain, const FaceRows& rows, const Runs& unknowns, const Vector& names,
                GraphDraft& draft) {
  const auto& volumes = unknowns.grid().volumes;
  const auto copies = static_cast<double>(domain.equations.extents[1]);
  for (const SharedPoint& pole : domain.equations.shared) {
    if (!is_at_end(domain, 0, pole.side)) continue;
    for_each_point(end_layer(domain, 0, pole.side), [&](const Indices& at) {
      const Index n = rows.grid.offset(at);
      const double weight = copies * volumes[0][at[0]] * volumes[2][at[2]] * rows.faces.greatest() *
                            std::abs(rows.weights.weight(at, 0, 1 - pole.side));
      for (const Index next : {n - rows.grid.stride(1), n + rows.grid.stride(1)}) {
        if (names[next] != names[n]) draft.add(node_of(names[n]), names[next], weight);
      }
    });
  }
}

}  // namespace

/// Calls visit(its number, its first point's place in the run, the segment).
template <class Visit>
void CoarseSpace::each_segment(const Runs& unknowns, const Run& run, const Visit& visit) const {
  const Index number = &run - unknowns.list().data();
  for (Index n = starts_[number], first = 0; n < starts_[number + 1]; first += segments_[n++].length) {
    visit(n, first, segments_[n]);
  }
}

CoarseSpace::CoarseSpace(const Subdomain& domain, VectorGrid& grid, const FaceRows& rows, const Runs& unknowns) {
  Vector names;
  domain.ranks.together([&] {
    names = grid.allocate();
    b_ = x_ = std::vector<double>(find_nodes(rows, unknowns, domain.box.extents(), names));
    sums_.resize(segments_.size());
  });
  unknowns.each([&, rank = domain.ranks.rank()](const Run& run) {
    each_segment(unknowns, run, [&](Index /*number*/, Index first, const Segment& segment) {
      std::fill_n(&names[run.offset + first], segment.length, name_of(rank, segment.node));
    });
  });
  grid.exchange(names);
  Graph graph;
  domain.ranks.together([&] {
    GraphDraft draft = link_nodes(rows, unknowns, names);
    join_poles(domain, rows, unknowns, names, draft);
    graph = Graph(domain, std::move(draft), domain.ranks.size() == 1);
  });
  multigrid_.emplace(domain, std::move(graph));
}

Node CoarseSpace::find_nodes(const FaceRows& rows, const Runs& unknowns, const Indices& extents, Vector& scratch) {
  const auto is_joined = joints_of(rows, extents);
  const int along = unknowns.axis();
  Vector& owners = scratch;  // 1 + the number of a point's segment, or 0
  for (const Run& run : unknowns.list()) {
    for (Index i = 0; i < run.length; ++i) {
      if (i == 0 || !is_joined(along, run.start[along] + i, run.offset + i)) segments_.push_back({0, no_node});
      ++segments_.back().length;
      owners[run.offset + i] = static_cast<double>(segments_.size());
    }
    starts_.push_back(std::ssize(segments_));
  }
  segments_.shrink_to_fit();

  std::vector<double> numbers(segments_.size());
  std::iota(numbers.begin(), numbers.end(), 0.0);
  RunSets sets(std::move(numbers));
  for (const Run& run : unknowns.list()) {
    for (int axis = 0; axis < rows.axes; ++axis) {
      std::array<double, 2> merged{};
      for (Index n = run.offset; n < run.offset + run.length && axis != along; ++n) {
        const std::array pair{owners[n], owners[n - rows.grid.stride(axis)]};
        if (pair == merged || pair[1] == 0 || !is_joined(axis, run.start[axis], n)) continue;
        sets.merge(static_cast<Index>(pair[0]) - 1, static_cast<Index>(pair[1]) - 1);
        merged = pair;
      }
    }
  }
  Node nodes = 0;
  for (Index n = 0; n < std::ssize(segments_); ++n) {
    const auto first = static_cast<Index>(sets.label(n));
    segments_[n].node = first == n ? nodes++ : segments_[first].node;
  }
  return nodes;
}

// The graph's equations are -Z^T V A Z. As in the smoother, a positive lambda counts as a negative one.
GraphDraft CoarseSpace::link_nodes(const FaceRows& rows, const Runs& unknowns, const Vector& names) const {
  GraphDraft draft(std::ssize(b_));
  for (const Run& run : unknowns.list()) {
    each_segment(unknowns, run, [&, volume = unknowns.volumes(run)](Index /*n*/, Index first, const Segment& segment) {
      for (Index i = first; i < first + segment.length; ++i) {
        const Index n = run.offset + i;
        const Indices at = unknowns.place(run, i);
        if (rows.lambda != 0) draft.add(segment.node, 0, volume(i) * std::abs(rows.lambda) * rows.weights.mass(at));
        rows.for_each_face(at, n, [&](int /*face*/, Index beyond, double weight, double k) {
          const double link = std::abs(weight) * k;
          if (names[beyond] != names[n] && link != 0) draft.add(segment.node, names[beyond], volume(i) * link);
        });
      }
    });
  }
  return draft;
}

void CoarseSpace::add_up(const Runs& unknowns, const Run& run, const double* r) {
  each_segment(unknowns, run, [&, volume = unknowns.volumes(run)](Index number, Index first, const Segment& segment) {
    sums_[number] = line_sum(segment.length, [&](Index i) { return volume(first + i) * r[first + i]; });
  });
}

void CoarseSpace::solve_and_add(const Runs& unknowns, Vector& z) {
  std::ranges::fill(b_, 0);
  for (std::size_t n = 0; n < segments_.size(); ++n) b_[segments_[n].node] -= sums_[n];
  multigrid_->solve(b_, x_);
  unknowns.each([&](const Run& run) {
    each_segment(unknowns, run, [&](Index /*number*/, Index first, const Segment& segment) {
      double* const values = &z[run.offset + first];
      const double value = x_[segment.node];
      for (Index i = 0; i < segment.length; ++i) values[i] += value;
    });
  });
}

Index CoarseSpace::bytes() const {
  return std::ssize(segments_) * Index{sizeof(Segment) + sizeof(double)} + multigrid_->bytes();
}

}  // namespace poisson3d::detail
