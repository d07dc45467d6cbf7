#pragma once

#include <string>

#include "poisson3d/poisson3d.hpp"

namespace poisson3d::testing {

/// Any valid problem of that geometry, with up to `most` intervals an axis and a lambda that is not positive.
Problem random_problem(Geometry geometry, int seed, Index most);

/// Whether the docs let the method refuse the problem: two of its axes are not for FFTW, and it needs all but one.
bool may_refuse(const Problem& problem, Method method);

/// For failure messages.
std::string describe(const Problem& problem);
std::string describe(const Strategy& strategy);

constexpr std::array all_geometries{Geometry::cartesian,   Geometry::polar,
                                    Geometry::cylindrical, Geometry::axisymmetric_cylindrical,
                                    Geometry::spherical,   Geometry::axisymmetric_spherical,
                                    Geometry::sphere,      Geometry::layer};
constexpr std::array all_methods{Method::automatic, Method::cyclic_reduction, Method::fourier, Method::facr};

}  // namespace poisson3d::testing
