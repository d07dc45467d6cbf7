#include "iterative/vector_grid.hpp"

namespace poisson3d::detail {

Runs::Grid VectorGrid::describe(const Subdomain& domain) const {
  Runs::Grid grid{domain.ranks, domain.options.threads, domain.options.reproducible, order()[0],
                  {},           domain.box.begin,       domain.equations.extents};
  for (int axis = 0; axis < 3; ++axis) {
    grid.volumes[axis].resize(domain.box.extent(axis));
    for (Index i = domain.unknowns.begin[axis]; i < domain.unknowns.end[axis] && !domain.unknowns.empty(); ++i) {
      grid.volumes[axis][i] = domain.equations.axes[axis].volume[domain.row(axis, i)];
    }
  }
  return grid;
}

}  // namespace poisson3d::detail
