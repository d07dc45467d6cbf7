#pragma once

#include <vector>

#include "direct/system.hpp"
#include "parallel/ranks.hpp"
#include "poisson3d/view.hpp"

namespace poisson3d::detail {

/// The terms of SharedPoint::flux. They are the same in every copy of the point, so they lie in the constant mode.
template <class T>
class SharedFlux {
 public:
  SharedFlux(const Discretisation& equations, const System& system);

  [[nodiscard]] bool empty() const { return points_.empty(); }
  /// Collective. `box` is the rank's.
  void collect(const Ranks& ranks, const Box& box, const BoundaryData<T>& faces);
  /// Adds `factor` times the terms to the rank's part of the constant mode, which starts at `origin`.
  void add_to(const View<T>& mode, const Indices& origin, double factor) const;

 private:
  const Discretisation& equations_;
  const System& system_;
  Index longest_;
  std::vector<const SharedPoint*> points_;
  /// `longest_` for each face of each point. One rank has each, so they are added in the same order on any ranks.
  std::vector<double> terms_;
  /// For each point, one for each line of the reduction axis. A point that is shared across that uses the first.
  std::vector<double> sums_;
};

}  // namespace poisson3d::detail
