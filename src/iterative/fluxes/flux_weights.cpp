#include "iterative/fluxes/flux_weights.hpp"

#include <algorithm>

#include "grid/geometry.hpp"

namespace poisson3d::detail {

void require_fluxes(const Subdomain& domain, const char* user) {
  const Problem& problem = domain.problem;
  if (problem.geometry != Geometry::cartesian && !has_radius(problem.geometry)) {
    fail(ErrorCode::unsupported, user, " needs the Cartesian geometry, the surface of a sphere or a layer");
  }
  for (int axis = 0; axis < problem.dimensions(); ++axis) {
    if (std::ranges::all_of(problem.axes[axis].definition().coefficients, &std::vector<double>::empty)) continue;
    fail(ErrorCode::unsupported, "axis ", problem.axis_name(axis),
         ": coefficients and diagonals cannot be combined with ", user);
  }
  if (!domain.equations.shared.empty() && problem.axes[1].definition().ends[0] != Boundary::periodic) {
    fail(ErrorCode::unsupported, user, " needs a periodic longitude where a node lies on a pole");
  }
  require(domain.options.eigenvalues == Eigenvalues::second_order, user, " needs second-order eigenvalues");
}

double flux_coupling(const Subdomain& domain, int axis, Index row, int side) {
  const Axis::Definition& given = domain.problem.axes[axis].definition();
  const AxisStencil& stencil = domain.equations.axes[axis];
  const Tridiagonal& matrix = stencil.matrix;
  double coupling = side == 0 ? matrix.lower[row] : matrix.upper[row];
  if (given.ends[side] == Boundary::periodic) {
    // The stencil of a ring of two has both fluxes in one coupling.
    if (stencil.size() == 2) coupling = (matrix.lower[row] + matrix.upper[row]) / 2;
  } else if (row == side * (stencil.size() - 1)) {
    // The flux through an end is face_term (g - u), or face_term (g - alpha u).
    if (given.ends[side] == Boundary::dirichlet) coupling += stencil.face_term[side];
    if (given.ends[side] == Boundary::robin) coupling += stencil.face_term[side] * given.alpha[side];
    // Past an open end, u is that of the endless grid.
    coupling +=
        stencil.unknown_data[side] ? stencil.face_term[side] / stencil.ghost[side].data : matrix.open[side].coupling;
  }
  return coupling / stencil.row_scale[row];
}

double cell_width(const Subdomain& domain, int axis, Index cell) {
  const Axis& given = domain.problem.axes[axis];
  return domain.equations.axes[axis].volume[cell] * (given.edge(given.size()) - given.edge(0));
}

FluxWeights::FluxWeights(const Subdomain& domain) {
  const Discretisation& equations = domain.equations;
  const double area = domain.problem.radius * domain.problem.radius;
  for (int axis = 0; axis < 3; ++axis) {
    const std::vector ones(domain.box.extent(axis), 1.0);
    coupling[axis][0] = coupling[axis][1] = std::vector(ones.size(), 0.0);
    masses[axis] = factor[0][axis] = factor[1][axis] = factor[2][axis] = ones;
    if (axis >= equations.dimensions || domain.unknowns.empty()) continue;
    for (Index i = domain.unknowns.begin[axis]; i < domain.unknowns.end[axis]; ++i) {
      const Index row = domain.row(axis, i);
      const double density = 1 / equations.axes[axis].row_scale[row];
      masses[axis][i] = density * (axis == equations.carrier ? area : 1);
      for (int side = 0; side < 2; ++side) coupling[axis][side][i] = flux_coupling(domain, axis, row, side);
      for (int other = 0; other < 3; ++other) {
        const bool weighted = other == equations.angle && axis == equations.carrier;
        factor[other][axis][i] = density * (weighted ? equations.angle_weight[row] : 1);
      }
    }
  }
}

}  // namespace poisson3d::detail
