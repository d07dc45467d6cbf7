#pragma once

#include <cmath>
#include <vector>

#include "poisson3d/poisson3d.hpp"
#include "support/worse.hpp"

namespace poisson3d::test {

inline Problem channel(Index nx, Index ny, Index nz) {
  return cartesian(Axis::cells(nx, 0, 1).periodic(), Axis::cells(ny, 0, 1).periodic(), Axis::cells(nz, 0, 1));
}

/// The largest error in a field of size 1 after its differences are taken and solved for, in one process.
template <class T>
double round_trip_error(Solver<T>& solver) {
  const Indices extents = solver.box().extents();
  std::vector<T> exact(solver.box().count());
  for (std::size_t n = 0; n < exact.size(); ++n) exact[n] = static_cast<T>(std::cos(static_cast<double>(n * n % 1009)));
  std::vector<T> field(exact.size());
  const View<T> view = packed_view(field.data(), extents);
  Operator<T>(solver.problem(), {.threads = solver.info().threads}).apply(packed_view(exact.data(), extents), view);
  solver.solve(view);
  double error = 0;
  for (std::size_t n = 0; n < exact.size(); ++n) error = testing::worse(error, field[n] - exact[n]);
  return error;
}

}  // namespace poisson3d::test
