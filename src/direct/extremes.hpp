#pragma once

#include "direct/system.hpp"
#include "poisson3d/report.hpp"

// What planning does about problems at the edge of a precision. `epsilon` is the field's.
namespace poisson3d::detail {

/// Throws if terms that decide the solution would underflow in the System.
void require_range(const Discretisation& equations, const System& system, double epsilon);

/// Writes the Report's part on resonance, where the eigenvalue nearest zero has the size `gap` in the System's units.
/// Throws ErrorCode::resonance if that is round-off.
void judge_resonance(const System& system, double gap, double epsilon, Report& report);

}  // namespace poisson3d::detail
