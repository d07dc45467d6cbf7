#include "problem_file/axes.hpp"

#include <cmath>

#include "common/errors.hpp"
#include "common/words.hpp"
#include "labelled/units.hpp"
#include "problem_file/axis_table.hpp"
#include "problem_file/spacing_from_file.hpp"

namespace poisson3d::app {
namespace {

using labelled::conversion;

bool is_length(const GridAxis& axis) { return labelled::quantity(axis.units) == labelled::Quantity::length; }

bool declares_units(const Setting& root, const GridAxis& axis) {
  const std::optional<Setting> table = axis_table(root, axis.name);
  return table && table->has("units");
}

void read_axis_spacing(const Setting& root, Grid& grid, int n, const std::optional<RightSideSource>& rhs) {
  GridAxis& axis = grid[n];
  const std::optional<Setting> table = axis_table(root, axis.name);
  const Points usual = root.has("general") ? Points::nodes : Points::cells;
  const bool may_be_stored = axis.is_geographic() || contains(Words{"x", "y", "z"}, axis.name);
  if (table && (has_spacing(*table) || !may_be_stored)) return read_spacing(*table, axis, usual);
  if (!rhs || rhs->fields[0].variable() == nullptr) {
    (table ? *table : root)
        .reject(fmt::format("[axis.{}] needs intervals and a range, since [rhs] names no file to take them from",
                            axis.name));
  }
  if (!table && !axis.is_geographic()) root.reject(fmt::format("add a table [axis.{}] with its boundary", axis.name));
  const bool has_ends = table && (table->has("boundary") || !axis.is_geographic());
  const Points points = table ? read_points(*table, axis.is_geographic() ? Points::nodes : usual) : Points::nodes;
  read_spacing_from_file(grid, n, *rhs, has_ends ? std::optional(read_ends(*table)) : std::nullopt, points);
  if (declares_units(root, axis) && !axis.is_geographic()) convert_units(table->at("units"), axis);
}

/// Lengths from files take the unit that a table declares. Failing that they keep theirs, unless they disagree or go
/// with a wind or a radius.
void unify_lengths(const Setting& root, Grid& grid, bool in_metres) {
  const auto first = std::ranges::find_if(grid, is_length);
  if (first == grid.end()) return;
  const auto differs = [&](const GridAxis& axis) {
    return is_length(axis) && conversion(axis.units, first->units) != 1;
  };
  const auto declared =
      std::ranges::find_if(grid, [&](const GridAxis& axis) { return is_length(axis) && declares_units(root, axis); });
  const std::string own = in_metres || std::ranges::any_of(grid, differs) ? "m" : first->units;
  const std::string common = declared != grid.end() ? declared->units : own;
  for (GridAxis& axis : grid) {
    if (!is_length(axis) || declares_units(root, axis) || conversion(axis.units, common) == 1) continue;
    axis.rescale(*conversion(axis.units, common));
    axis.units = common;
  }
}

/// These have a meaning, but seldom the one that was intended.
void warn_of_units(const Setting& root, const Grid& grid, std::vector<std::string>& warnings) {
  constexpr double rounded_turn = 6.3;
  const auto from_file = [](const GridAxis& axis) { return axis.index_map.length > 0; };
  const auto fits_radians = [&](const GridAxis& axis) {
    const double most = axis.name == "lat" ? rounded_turn / 4 : rounded_turn;
    return axis.units.empty() && std::abs(axis.end_coordinate(0)) < most && std::abs(axis.end_coordinate(1)) < most;
  };
  if (grid[0].is_geographic() && !root.has("radius") && std::ranges::any_of(grid, from_file)) {
    warnings.emplace_back("no radius is given, so it is 1; for the Earth in metres, set radius = 6371200");
  }
  if (grid[0].is_geographic() && fits_radians(grid[0]) && fits_radians(grid[1])) {
    warnings.emplace_back("lat and lon are taken in degrees, but are so small that they may be in radians");
  }
  const bool declared = std::ranges::any_of(grid, [&](const GridAxis& axis) { return declares_units(root, axis); });
  const auto first = std::ranges::find_if(grid, is_length);
  for (const GridAxis& axis : grid) {
    const double span = std::abs(axis.end_coordinate(1) - axis.end_coordinate(0));
    if ((axis.name == "theta" || axis.name == "phi") && span > rounded_turn) {
      warnings.push_back(fmt::format("axis {} spans {:g}, more than a turn: it is in radians", axis.name, span));
    }
    if (!is_length(axis)) continue;
    if (conversion(axis.units, first->units) != 1) {
      warnings.push_back(
          fmt::format("axis {} is in {} and axis {} in {}, but the equation takes their numbers as they are",
                      first->name, first->units, axis.name, axis.units));
    } else if (!declared && conversion(axis.units, "m") != 1) {
      warnings.push_back(
          fmt::format("axis {0} is taken in its file's unit, {1}; give units = \"m\" in [axis.{0}] to convert it",
                      axis.name, axis.units));
    }
  }
}

}  // namespace

std::optional<Setting> axis_table(const Setting& root, const std::string& name) {
  return root.has("axis") ? root.at("axis").find(name) : std::nullopt;
}

Grid read_grid(const Setting& root, const std::vector<std::string>& names, const std::optional<RightSideSource>& rhs,
               std::vector<std::string>& warnings) {
  Grid grid;
  for (const std::string& name : names) {
    const std::optional<Setting> table = axis_table(root, name);
    grid.push_back({name});
    if (table) read_dimension_name(*table, grid.back());
  }
  for (int n = 0; n < std::ssize(grid); ++n) read_axis_spacing(root, grid, n, rhs);
  unify_lengths(root, grid, (rhs && rhs->derivative) || grid[0].is_geographic());
  for (GridAxis& axis : grid) {
    if (const auto table = axis_table(root, axis.name)) read_axis_details(*table, axis);
    if (std::ranges::count(grid, axis.dimension, &GridAxis::dimension) > 1) {
      root.reject(fmt::format("two axes claim the dimension '{}'", axis.dimension));
    }
  }
  warn_of_units(root, grid, warnings);
  return grid;
}

}  // namespace poisson3d::app
