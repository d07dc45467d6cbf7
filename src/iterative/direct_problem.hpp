#pragma once

#include "domain/subdomain.hpp"

// What a solver that iterates gives to its direct solver.
namespace poisson3d::detail {

/// The domain's problem with another lambda, as a direct solver in double must have it to match the domain's equations:
/// axes that are uniform to the precision of the caller's numbers are made so in double.
Problem problem_in_double(const Subdomain& domain, double lambda);

/// Collective. The domain for `problem`, which may differ only in lambda, its densities and its Robin alphas.
Subdomain on_same_grid(const Subdomain& domain, const Problem& problem);

}  // namespace poisson3d::detail
