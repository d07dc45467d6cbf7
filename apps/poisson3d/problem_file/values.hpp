#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "input/netcdf_array.hpp"
#include "labelled/fields/right_side_reader.hpp"
#include "problem_file/setting.hpp"

namespace poisson3d::app {

/// From a number, a string, { expression } or { file, variable }. It opens no file. A table may also have `other_keys`.
Source read_source(const Setting& setting, const std::vector<std::string>& variables, const Words& other_keys = {});

/// The [rhs] table of a problem with these axes.
RightSideSource read_right_side(const Setting& setting, const std::vector<std::string>& names);

/// Whether read_list applies.
bool is_listed(const Setting& setting);

/// The variable of a list that is { file, variable }.
std::optional<Variable> listed_variable(const Setting& setting);

/// From a list or { file, variable }.
std::vector<double> read_list(const Setting& setting);

/// The same, or `count` values of a number or an expression in `variable`.
std::vector<double> read_profile(const Setting& setting, const std::string& variable, Index count,
                                 const std::function<double(Index)>& coordinate);

}  // namespace poisson3d::app
