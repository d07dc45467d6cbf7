#pragma once

#include "domain/subdomain.hpp"
#include "planner/transposing/layout.hpp"

namespace poisson3d::detail {

/// Collective. Gives the domain's operators the eigenpairs that several ranks use in this layout: those of the dense
/// transforms, and of the blocks of cyclic reduction that span ranks. Processors and LAPACKs round differently, so rank
/// 0 finds them. `earlier` may hold them already, or be null.
void share_eigenpairs(const Layout& layout, const Discretisation* earlier, Subdomain& domain);

}  // namespace poisson3d::detail
