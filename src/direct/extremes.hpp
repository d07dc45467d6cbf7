#pragma once

#include "direct/transposing/system.hpp"
#include "poisson3d/report.hpp"

// What planning does about problems at the edge of a precision. `epsilon` is the field's.
namespace poisson3d::detail {

/// A Robin node with a huge alpha holds g / alpha to round-off. Scales its terms down to where that is still so, since
/// they would push the rest of the equations out of the range of exponents.
void limit_penalties(const Problem& problem, double epsilon, Discretisation& equations);

/// Throws if terms that decide the solution would underflow in the System.
void require_range(const Discretisation& equations, const System& system, double epsilon);

/// The Report's part on resonance, where the eigenvalue nearest zero has the size `gap` in the System's units.
/// Throws ErrorCode::resonance if that is round-off.
Report judge_resonance(const System& system, double gap, double epsilon);

}  // namespace poisson3d::detail
