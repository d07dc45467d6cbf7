#pragma once

#include "domain/subdomain.hpp"
#include "planner/layout.hpp"

// What the ranks of a direct solve must agree on to the bit, although their processors, LAPACK or maths library may
// round differently. Rank 0 decides each. Subdomain does the same for the difference equations.
namespace poisson3d::detail {

struct EarlierChoice {
  const Subdomain& domain;
  const Layout& layout;
};

/// Collective. The planner's choice. It needs no search if the earlier problem had the same Structure.
Layout agreed_layout(const Subdomain& domain, Index value_bytes, const std::optional<EarlierChoice>& earlier);

/// Collective. Gives the domain's operators the eigenpairs that several ranks use in this layout: those of the dense
/// transforms, and of the blocks of cyclic reduction that span ranks. `earlier` may hold them already, or be null.
void share_eigenpairs(const Layout& layout, const Discretisation* earlier, Subdomain& domain);

}  // namespace poisson3d::detail
