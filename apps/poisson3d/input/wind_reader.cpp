#include "input/wind_reader.hpp"

#include <algorithm>

#include "common/field.hpp"
#include "common/words.hpp"
#include "input/coordinates.hpp"
#include "labelled/units.hpp"

namespace poisson3d::app {
namespace {

/// To the axis's unit of length a second, and along its coordinate.
double speed_factor(const labelled::Labels& wind, const GridAxis& axis) {
  const bool upward = normalised(wind.standard_name).starts_with("upward");
  return labelled::conversion(wind.units, "m/s").value_or(1) * labelled::conversion("m", axis.units).value_or(1) *
         (upward && axis.downward ? -1 : 1);
}

void check_units(const InputVariable& wind, const GridAxis& axis) {
  const std::string units = wind.text_attribute("units");
  const bool along_pressure = labelled::quantity(axis.units) == labelled::Quantity::pressure;
  const bool in_pascals = normalised(units).starts_with("pa");
  if (along_pressure
          ? labelled::quantity(units) == labelled::Quantity::speed || (in_pascals && normalised(axis.units) != "pa")
          : in_pascals && !axis.units.empty()) {
    refuse("{} is in {}, which does not suit axis {}, in {}", wind.title(), units, axis.name, axis.units);
  }
}

Picks owners_of(const Picks& picks, const DimensionMatch& match, const Grid& grid, const Box& box) {
  Picks owners;
  for (int axis = 0; axis < 3; ++axis) {
    const std::vector<Index>& list = picks.at(axis);
    const std::vector<Index>& indices = match.index_map.at(axis).indices;
    const Index last = axis < std::ssize(grid) ? grid[axis].axis.size() - 1 : 0;
    owners.at(axis).assign(list.size(), IndexMap::absent);
    for (Index i = 0; i < std::ssize(indices); ++i) {
      const Index point = std::min(i, last);
      const auto found = std::ranges::lower_bound(list, indices[i]);
      if (point < box.begin.at(axis) || point >= box.end.at(axis) || found == list.end() || *found != indices[i])
        continue;
      owners.at(axis)[found - list.begin()] = point - box.begin.at(axis);
    }
  }
  return owners;
}

void warn_of_guesses(const DimensionMatch& wind, const Grid& grid, int along, std::vector<std::string>& warnings) {
  const InputVariable& variable = *wind.variable;
  const IndexMap& index_map = wind.index_map.at(along);
  const GridAxis& axis = grid[along];
  for (int side = 0; side < 2 && index_map.staggered && axis.name != "z"; ++side) {
    const Index index = side == 0 ? index_map.indices.front() : index_map.indices.back();
    if (index != IndexMap::absent || axis.end(side) != Boundary::neumann) continue;
    warnings.push_back(fmt::format("{} has no value on the face at {} = {:g}, which is taken for a wall",
                                   variable.title(), axis.name, axis.end_coordinate(side)));
  }
  const std::optional<InputVariable> mapping = variable.neighbour(variable.text_attribute("grid_mapping"));
  const std::string name = normalised(variable.text_attribute("standard_name"));
  if (mapping && mapping->text_attribute("grid_mapping_name") != "latitude_longitude" &&
      !mapping->text_attribute("grid_mapping_name").empty() && (name == "eastward_wind" || name == "northward_wind")) {
    warnings.push_back(
        fmt::format("{} is called {}, but the grid is rotated or projected: it is taken along the grid's axis",
                    variable.title(), name));
  }
}

}  // namespace

WindReader::WindReader(const RightSideSource& source, const Grid& grid, double radius, const Box& box)
    : missing_(source.missing) {
  std::vector<InputVariable> variables;
  variables.reserve(source.fields.size());
  for (const Source& field : source.fields) {
    variables.push_back(in_context(field.place, [&] { return open_variable(*field.variable()); }));
  }
  in_context(source.fields[0].place, [&] {
    const std::vector<int> axes = labelled::wind_axes(grid, *source.derivative);
    const std::vector<DimensionMatch> matches = match_wind(variables, axes, grid);
    match_ = match_beside_wind(matches, grid);
    for (int c = 0; c < std::ssize(matches); ++c) {
      if (missing_ == Missing::solid && std::ranges::any_of(matches[c].index_map, &IndexMap::staggered)) {
        refuse("{} is staggered, so its missing values do not mark points: give missing = \"zero\" and a [solid] mask",
               variables[c].title());
      }
      check_units(variables[c], grid[axes[c]]);
      warn_of_guesses(matches[c], grid, axes[c], match_.warnings);
      labelled::WindTerm term(grid, radius, *source.derivative, c, matches[c].index_map, box);
      Picks owners = owners_of(term.picks(), matches[c], grid, box);
      components_.push_back({source.fields[c].place, StoredField(matches[c], source.fields[c]), std::move(term),
                             speed_factor(variables[c].labels(), grid[axes[c]]), std::move(owners)});
    }
  });
}

void WindReader::add_to(View<double> f, const FieldIndex& field,
                        const std::function<void(const Indices&)>& on_missing) {
  if (f.count() == 0) return;
  for (Component& component : components_) {
    const Picks& picks = component.term.picks();
    Field<double> values({std::ssize(picks[0]), std::ssize(picks[1]), std::ssize(picks[2])});
    const View<double> wind = values.view();
    const auto mend = [&](const Indices& at) {
      if (std::isfinite(wind[at])) return;
      const auto pick = [&](const Picks& lists) { return Indices{lists[0][at[0]], lists[1][at[1]], lists[2][at[2]]}; };
      if (missing_ == Missing::error || std::isinf(wind[at])) {
        refuse("{} holds {} at {}{}", component.stored.match().variable->title(),
               component.stored.fault(field, pick(picks)), component.stored.where(field, pick(picks)),
               std::isinf(wind[at]) ? "" : "; `missing` can make such values zero");
      }
      wind[at] = 0;
      if (std::ranges::min(pick(component.owners)) >= 0) on_missing(pick(component.owners));
    };
    in_context(component.place, [&] {
      if (!component.stored.read(field, picks, wind, [](const Indices&) { return true; }))
        for_each_index(wind.extents, mend);
    });
    component.term.add(wind, f, component.factor);
  }
}

}  // namespace poisson3d::app
