#pragma once

#include "input/netcdf_array.hpp"

namespace poisson3d::app {

/// Copies a variable with its dimensions and attributes, and the bounds and formula terms that it names, unless `to`
/// has its name.
void copy_variable(const Variable& from, const NetcdfFile& to);

}  // namespace poisson3d::app
