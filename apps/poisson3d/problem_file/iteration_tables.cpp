#include "problem_file/iteration_tables.hpp"

#include "problem_file/axes.hpp"
#include "problem_file/values.hpp"

namespace poisson3d::app {
namespace {

Source read_height(const Setting& height, const ProblemFile& file) {
  if (file.geometry != "layer" && (file.geometry != "cartesian" || file.grid.size() < 2)) {
    height.reject("a height needs a layer, or 2 or 3 Cartesian axes, of which the last is the vertical");
  }
  std::vector<std::string> names = axis_names(file.grid);
  names.pop_back();
  return read_source(height, names);
}

SolidTable read_solid(const Setting& table, const ProblemFile& file) {
  table.allow_keys({"mask", "height", "value"});
  SolidTable solid;
  if (const auto mask = table.find("mask")) {
    table.forbid({"height"}, "give mask or height, but not both");
    solid.mask = read_source(*mask, axis_names(file.grid));
  } else if (const auto height = table.find("height")) {
    solid.height = read_height(*height, file);
  } else if (!file.rhs || file.rhs->missing != Missing::solid) {
    table.reject("give a mask or a height, or missing = \"solid\" in [rhs]");
  }
  if (const auto value = table.find("value")) solid.value = read_source(*value, axis_names(file.grid));
  return solid;
}

void read_coast(const Setting& root, ProblemFile& file) {
  const std::optional<Setting> coast = root.at("rhs").find("coast");
  file.rhs->has_chosen_coast = coast || (file.solid && file.solid->value);
  if (!coast) return;
  if (file.rhs->missing != Missing::solid) coast->reject("it needs missing = \"solid\"");
  if (file.solid->value) coast->reject("give it or the value in [solid], but not both");
  if (coast->choice({"no-flux", "zero"}) == 1) file.solid->value = Source{0.0, coast->place()};
}

TerrainTable read_terrain(const Setting& root, const ProblemFile& file) {
  const Setting table = root.at("terrain");
  table.allow_keys({"height"});
  TerrainTable terrain{read_height(table.at("height"), file)};
  if (file.geometry != "cartesian") table.reject("terrain needs the Cartesian geometry. Give [solid] a height instead");
  if (file.rhs && file.rhs->wind) table.reject("over terrain, give f itself and not a wind");
  const GridAxis& levels = file.grid.back();
  if (levels.direction() < 0 || levels.downward) {
    table.reject(
        fmt::format("axis {} must be a height, with its range or edges from the ground up; fields that are "
                    "stored from the top down are then turned round",
                    levels.name));
  }
  std::optional<Setting> density = axis_table(root, levels.name)->find("density");
  if (density && is_listed(*density)) density = density->at("points");
  if (density && !is_listed(*density)) terrain.density = read_source(*density, {levels.name});
  return terrain;
}

void read_iteration(const Setting& table, ProblemFile& file) {
  table.allow_keys({"tolerance", "absolute_tolerance", "max_iterations", "fixed_iterations", "keep_unconverged",
                    "remember_solutions"});
  IterationOptions& options = file.iteration;
  if (const auto tolerance = table.find("tolerance")) {
    options.tolerance = tolerance->number();
    if (options.tolerance <= 0 || options.tolerance >= 1) tolerance->reject("it must be between 0 and 1");
  }
  if (const auto tolerance = table.find("absolute_tolerance")) {
    options.absolute_tolerance = tolerance->number();
    if (options.absolute_tolerance < 0) tolerance->reject("it cannot be negative");
  }
  const auto read_count = [&](const char* key, Index least, Index most, int& count) {
    if (const auto setting = table.find(key)) count = static_cast<int>(setting->whole_number(least, most));
  };
  read_count("max_iterations", 1, 1'000'000, options.max_iterations);
  read_count("fixed_iterations", 1, 1'000'000, options.fixed_iterations);
  read_count("remember_solutions", 0, 32, file.remembered_solutions);
  if (const auto keep = table.find("keep_unconverged")) options.keep_unconverged = keep->truth();
}

}  // namespace

void read_iteration_tables(const Setting& root, ProblemFile& file) {
  const bool missing_is_solid = file.rhs && file.rhs->missing == Missing::solid;
  const auto forbid_solids = [&](const char* cause) {
    root.forbid({"solid"}, cause);
    if (missing_is_solid) root.at("rhs").at("missing").reject(cause);
  };
  if (file.geometry != "cartesian") root.forbid({"general"}, "it needs the Cartesian geometry");
  if (file.geometry != "cartesian" && !file.grid[0].is_geographic()) {
    root.forbid({"k"}, "it needs the Cartesian geometry, the sphere or a layer");
    forbid_solids("solids need the Cartesian geometry, the sphere or a layer");
  }
  if (root.has("general")) {
    root.forbid({"terrain"}, "the general equation has no terrain");
    forbid_solids("the general equation has no solids");
    if (root.has("iteration")) root.at("iteration").forbid({"remember_solutions"}, "the general equation cannot");
  }
  if (root.has("k")) {
    file.k = read_source(root.at("k"), axis_names(file.grid));
    file.k->may_jump = true;
  }
  if (missing_is_solid) file.solid = SolidTable();
  if (root.has("solid")) file.solid = read_solid(root.at("solid"), file);
  if (file.rhs) read_coast(root, file);
  if (root.has("terrain")) file.terrain = read_terrain(root, file);
  if (!file.is_iterated() && !root.has("general")) {
    root.forbid({"iteration", "guess"}, "only a problem with [k], [solid], [terrain] or [general] is iterated");
  }
  if (root.has("guess")) file.guess = read_source(root.at("guess"), axis_names(file.grid));
  file.iteration.use_guess = file.guess.has_value();
  if (root.has("iteration")) read_iteration(root.at("iteration"), file);
}

}  // namespace poisson3d::app
