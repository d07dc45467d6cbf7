#pragma once

#include <array>

#include "grid/discretisation.hpp"
#include "planner/fitted_costs.hpp"
#include "planner/network.hpp"
#include "planner/transposing/layout.hpp"
#include "poisson3d/report.hpp"

// A model of the slowest rank's time: amounts of work, each times its fitted cost. It depends on neither the machine
// nor the thread count, so that every run of a problem takes the same plan and gives the same bits.
namespace poisson3d::detail {

struct ComputeSeconds {
  /// On one thread.
  double total = 0;
  /// The part that can go on while slices of the field travel.
  double overlapping = 0;
  /// The part that threads do not share: MPI's own copies.
  double serial = 0;
  Workload work;

  [[nodiscard]] double on_threads(int threads) const { return serial + (total - serial) / threads; }
};

ComputeSeconds compute_seconds(const Layout& layout, const Discretisation& equations, Index largest_pencil,
                               const Options& options);

/// What a rank waits for the network, given the seconds of its messages in the transposes, and what it sends in the 2-D
/// solves. The global sums are included.
double communication_seconds(const Layout& layout, double transposes, const Traffic& core,
                             const ComputeSeconds& compute, const Network& network);

}  // namespace poisson3d::detail
