#pragma once

#include "domain/halo.hpp"

namespace poisson3d::detail {

/// Writes the first layer of points outside each face of the rank's box: the neighbours' values, or what the boundary
/// condition implies. Collective, and allocates nothing. `field` covers the box.
template <class T>
void fill_ghosts(const Subdomain& domain, Halo& halo, View<T> field, const BoundaryData<T>& faces);

}  // namespace poisson3d::detail
