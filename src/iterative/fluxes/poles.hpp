#pragma once

#include <vector>

#include "iterative/vector_grid.hpp"

namespace poisson3d::detail {

/// The copies of the pole nodes of a sphere, or of each level of a layer. The copies of one node are a group.
class Poles {
 public:
  Poles() = default;
  /// Local. Takes the copies in a part of the rank's box for which keep(at, offset) holds. The domain must outlive it.
  template <class Keep>
  Poles(const Subdomain& domain, const VectorGrid& grid, const Box& part, const Keep& keep) : domain_(&domain) {
    if (domain.equations.shared.empty()) return;
    std::vector<Run> runs;
    for (const SharedPoint& pole : domain.equations.shared) {
      const Box copies = is_at_end(domain, 0, pole.side) ? end_layer(domain, 0, pole.side).intersection(part) : Box{};
      for (Run run : grid.runs(copies, keep, [&](Index) { return grid.order()[0] == 1; })) {
        run.group = group(pole.side, run.start);
        runs.push_back(run);
      }
    }
    means_.resize(2 * domain.equations.extents[2]);
    copies_ = Runs(grid.describe(domain), std::move(runs), std::ssize(means_));
  }

  [[nodiscard]] int group(int side, const Indices& at) const {
    return static_cast<int>(2 * (domain_->box.begin[2] + at[2]) + side);
  }

  /// Collective. By group, the mean over the copies. of_run(run) gives a run's values, as something to index.
  template <class OfRun>
  const std::vector<double>& means(const OfRun& of_run) const {
    if (means_.empty()) return means_;
    copies_.sum_by_group(means_, [&, widths = &domain_->equations.axes[1].volume](const Run& run, Sum& total) {
      const auto values = of_run(run);
      total.add(run.length, [&](Index i) { return (*widths)[domain_->row(1, run.start[1] + i)] * values[i]; });
    });
    return means_;
  }

  /// Collective. Gives the copies of each node their mean.
  template <class Real>
  void join(WorkArray<Real>& values) const {
    means([&](const Run& run) { return &values[run.offset]; });
    copies_.each(
        [&](const Run& run) { std::fill_n(&values[run.offset], run.length, static_cast<Real>(means_[run.group])); });
  }

 private:
  const Subdomain* domain_ = nullptr;
  Runs copies_;
  mutable std::vector<double> means_;
};

}  // namespace poisson3d::detail
