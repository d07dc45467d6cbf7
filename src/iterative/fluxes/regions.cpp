#include "iterative/fluxes/regions.hpp"

#include <algorithm>

#include "iterative/fluxes/inputs.hpp"
#include "iterative/krylov/run_sets.hpp"

namespace poisson3d::detail {
namespace {

/// A region's label is 1 + the index in the whole grid of its first point, which is the start of a run.
class Labelling {
 public:
  Labelling(const Subdomain& domain, VectorGrid& grid, const FaceCoefficients& faces, const std::vector<Run>& runs)
      : domain_(domain), grid_(grid), faces_(faces), runs_(runs) {
    domain.ranks.together([&] {
      std::vector<double> labels(runs.size());
      std::ranges::transform(runs, labels.begin(), [&](const Run& run) { return own_label(run); });
      sets_ = RunSets(std::move(labels));
      owners_ = grid.allocate<Index>();
      labels_ = grid.allocate();
    });
    merge_within_box();
    // The least label crosses one boundary between ranks in each round.
    for (bool changed = true; changed;) changed = on_any_rank(domain, take_neighbours_labels());
  }

  [[nodiscard]] double label(Index run) { return sets_.label(run); }

  /// Collective. Those of all ranks, in order.
  std::vector<double> all_labels() {
    std::vector<double> mine;
    for (Index run = 0; run < std::ssize(runs_); ++run) {
      if (label(run) == own_label(runs_[run])) mine.push_back(label(run));
    }
    std::vector<double> all = domain_.ranks.gathered(mine);
    std::ranges::sort(all);
    return all;
  }

 private:
  [[nodiscard]] double own_label(const Run& run) const {
    Index index = 0;
    for (int axis = 3; axis-- > 0;) {
      index = index * domain_.equations.extents[axis] + domain_.box.begin[axis] + run.start[axis];
    }
    return static_cast<double>(index + 1);
  }

  /// The copies of a pole node are one point, whatever the faces between them say.
  [[nodiscard]] bool passes(const Indices& at, int axis, Index face) const {
    if (faces_.at(axis, face) != 0) return true;
    return axis == 1 && std::ranges::any_of(domain_.equations.shared, [&](const SharedPoint& pole) {
             return domain_.box.begin[0] + at[0] == pole.side * (domain_.equations.extents[0] - 1);
           });
  }

  void merge_within_box() {
    for (Index run = 0; run < std::ssize(runs_); ++run) {
      const Run& points = runs_[run];
      std::fill_n(&owners_[points.offset], points.length, run + 1);
      for (int axis = 0; axis < domain_.problem.dimensions(); ++axis) {
        Index merged = run + 1;
        Indices at = points.start;
        for (Index n = points.offset; n < points.offset + points.length; ++n, ++at[grid_.order()[0]]) {
          const Index below = owners_[n - grid_.stride(axis)];
          if (below == 0 || below == merged || !passes(at, axis, n)) continue;
          sets_.merge(run, below - 1);
          merged = below;
        }
      }
    }
  }

  bool take_neighbours_labels() {
    for (const HaloPiece& piece : grid_.halo.pieces().outgoing) {
      for_each_point(piece.points, [&](const Indices& at) {
        const Index n = grid_.offset(at);
        labels_[n] = owners_[n] == 0 ? 0 : label(owners_[n] - 1);
      });
    }
    grid_.exchange(labels_);
    bool changed = false;
    for (const HaloPiece& piece : grid_.halo.pieces().incoming) {
      for_each_point(piece.points, [&](const Indices& at) {
        const Index ghost = grid_.offset(at);
        const Index inside = ghost + (piece.side == 0 ? 1 : -1) * grid_.stride(piece.axis);
        if (labels_[ghost] == 0 || owners_[inside] == 0 || !passes(at, piece.axis, std::max(ghost, inside))) return;
        double& own = sets_.label(owners_[inside] - 1);
        changed = changed || labels_[ghost] < own;
        own = std::min(own, labels_[ghost]);
      });
    }
    return changed;
  }

  const Subdomain& domain_;
  VectorGrid& grid_;
  const FaceCoefficients& faces_;
  const std::vector<Run>& runs_;
  RunSets sets_;
  /// 1 + the index of a point's run, or 0.
  WorkArray<Index> owners_;
  Vector labels_;
};

}  // namespace

std::vector<Region> find_regions(const Subdomain& domain, VectorGrid& grid, const FaceCoefficients& faces,
                                 std::vector<Run>& runs) {
  if (!faces.has_walls()) return whole_region(domain);
  Labelling labelling(domain, grid, faces, runs);
  const std::vector<double> labels = labelling.all_labels();
  std::vector<double> points(labels.size());
  for (Index run = 0; run < std::ssize(runs); ++run) {
    runs[run].group = static_cast<int>(std::ranges::lower_bound(labels, labelling.label(run)) - labels.begin());
    points[runs[run].group] += runs[run].length;
  }
  domain.ranks.sum(points);

  std::vector<Region> regions(labels.size());
  const auto [nx, ny, nz] = domain.equations.extents;
  for (std::size_t n = 0; n < regions.size(); ++n) {
    const auto index = static_cast<Index>(labels[n]) - 1;
    regions[n] = {{index % nx, index / nx % ny, index / (nx * ny)}, static_cast<Index>(points[n])};
  }
  return regions;
}

std::vector<Region> whole_region(const Subdomain& domain) {
  const Box unknowns = domain.equations.unknowns();
  if (unknowns.empty()) return {};
  return {{unknowns.begin, unknowns.count()}};
}

}  // namespace poisson3d::detail
