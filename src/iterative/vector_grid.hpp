#pragma once

#include <vector>

#include "domain/halo.hpp"
#include "domain/padded_field.hpp"
#include "iterative/krylov/runs.hpp"

namespace poisson3d::detail {

/// The shape of an iteration's vectors, with their halo and their runs.
class VectorGrid : public PaddedShape {
 public:
  /// Local. It serves every problem with the same points and periodic axes. A stencil reads lines that are
  /// `aligned` twice as fast, but they have gaps between them.
  explicit VectorGrid(const Subdomain& domain, bool aligned = false) : PaddedShape(domain), halo(domain) {
    const Index length = domain.box.extent(order()[0]);
    if (aligned && length >= 16) lay_out(order(), length < 64 ? entry_width<double> : entry_width<float>);
  }

  /// As runs_where, in a part of the box that may reach into the ghosts.
  template <class Keep = Always, class Joined = Always>
  [[nodiscard]] std::vector<Run> runs(const Box& part, const Keep& keep = {}, const Joined& joined = {}) const {
    return runs_where(
        part, order(), [this](const Indices& at) { return offset(at); }, keep, joined);
  }
  /// What a Runs needs to know of the grid.
  [[nodiscard]] Runs::Grid describe(const Subdomain& domain) const;

  /// Collective. Fills the ghosts that are points of the grid.
  template <class Real>
  void exchange(WorkArray<Real>& array) {
    halo.fill_around(view(array));
  }

  Halo halo;
};

}  // namespace poisson3d::detail
