#pragma once

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "poisson3d/box.hpp"

namespace poisson3d::detail {

/// Sets of runs that merge. Each has a label: the least that any of its runs was given.
class RunSets {
 public:
  RunSets() = default;
  explicit RunSets(std::vector<double> labels) : parents_(labels.size()), labels_(std::move(labels)) {
    std::iota(parents_.begin(), parents_.end(), 0);
  }

  double& label(Index run) { return labels_[root(run)]; }

  void merge(Index one, Index other) {
    const double least = std::min(label(one), label(other));
    parents_[root(one)] = root(other);
    label(other) = least;
  }

 private:
  Index root(Index run) {
    while (parents_[run] != run) run = parents_[run] = parents_[parents_[run]];
    return run;
  }

  std::vector<Index> parents_;
  std::vector<double> labels_;
};

}  // namespace poisson3d::detail
