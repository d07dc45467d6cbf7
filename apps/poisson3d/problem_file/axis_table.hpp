#pragma once

#include <array>
#include <string_view>

#include "labelled/grid.hpp"
#include "problem_file/setting.hpp"

namespace poisson3d::app {

constexpr std::array<std::string_view, 2> side_keys{"lower", "upper"};

/// Refuses unknown keys in an [axis.*] table.
void check_axis_keys(const Setting& table);

/// Whether the table says where the points are.
bool has_spacing(const Setting& table);

/// `points`, or `otherwise` if that is left out.
Points read_points(const Setting& table, Points otherwise);

/// `dimension`, if it is given.
void read_dimension_name(const Setting& table, GridAxis& axis);

/// The points, edges and units of a table that `has_spacing`.
void read_spacing(const Setting& table, GridAxis& axis, Points default_points);

/// Takes an axis from its file's units to those of the key `units`.
void convert_units(const Setting& units, GridAxis& axis);

/// The word of `boundary` for one end.
Setting boundary_word(const Setting& table, int side);

/// A "mixed" end, which only the general equation has, counts as Robin.
std::array<Boundary, 2> read_ends(const Setting& table);

bool is_mixed(const Setting& table, int side);

/// Adds the ends, the density and the coefficients.
void read_axis_details(const Setting& table, GridAxis& axis);

}  // namespace poisson3d::app
