#pragma once

#include <optional>
#include <string>
#include <vector>

#include "labelled/fields/right_side_reader.hpp"
#include "labelled/grid.hpp"
#include "problem_file/setting.hpp"

namespace poisson3d::app {

/// [axis.NAME], if there is one.
std::optional<Setting> axis_table(const Setting& root, const std::string& name);

/// The named axes without their boundary data, from their tables and the right side's coordinates, with their lengths
/// in one unit.
Grid read_grid(const Setting& root, const std::vector<std::string>& names, const std::optional<RightSideSource>& rhs);

}  // namespace poisson3d::app
