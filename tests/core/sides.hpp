#pragma once

#include <array>

#include "poisson3d/poisson3d.hpp"

namespace poisson3d::testing {

/// The ends of an axis that can lie in a plane.
constexpr std::array<std::array<Boundary, 2>, 5> all_sides{{{Boundary::periodic, Boundary::periodic},
                                                            {Boundary::neumann, Boundary::neumann},
                                                            {Boundary::dirichlet, Boundary::dirichlet},
                                                            {Boundary::neumann, Boundary::dirichlet},
                                                            {Boundary::dirichlet, Boundary::neumann}}};

inline Axis side(Index cells, std::size_t kind) {
  return Axis::cells(cells, 0, 0.1 * static_cast<double>(cells)).ends(all_sides[kind][0], all_sides[kind][1]);
}

}  // namespace poisson3d::testing
