#include "labelled/winds/wind_units.hpp"

#include "labelled/units.hpp"
#include "labelled/words.hpp"

namespace poisson3d::labelled {
namespace {

/// -1 if the standard name says that it points against the coordinate.
double sign_of(const Labels& wind, const GridAxis& axis) {
  const std::string name = normalised(wind.standard_name);
  return axis.name == "z" && name.starts_with(axis.downward ? "upward" : "downward") ? -1 : 1;
}

/// Of the axis's coordinate in one that is stored in `units`, which may be another quantity than a speed.
std::optional<double> factor_of(const std::string& units, const std::string& common, const GridAxis& axis) {
  const Quantity measured = axis.is_geographic() ? Quantity::none : quantity(axis.units);
  if (measured == Quantity::pressure) {
    return quantity(units) == Quantity::none
               ? conversion("Pa", axis.units)
               : conversion(units, fmt::format("({})/s", axis.units == "mb" ? "hPa" : axis.units));
  }
  const double per_metre = measured == Quantity::length ? *conversion("m", axis.units) : 1;
  const std::optional<double> factor = trimmed(units).empty() ? 1 : conversion(units, common);
  return factor ? std::optional(*factor * per_metre) : std::nullopt;
}

}  // namespace

WindUnits wind_units(const std::vector<Variable>& components, const std::vector<int>& axes, const Grid& grid) {
  WindUnits found;
  const std::string first = components[0].text_attribute("units");
  if (!trimmed(first).empty() && quantity(first) != Quantity::speed) found.units = trimmed(first);
  found.is_mass_flux = conversion(found.units, "kg m-2 s-1").has_value();
  for (std::size_t c = 0; c < components.size(); ++c) {
    const Variable& component = components[c];
    const Labels labels = component.labels();
    const GridAxis& axis = grid[axes[c]];
    if (quantity(labels.units) == Quantity::unknown) {
      refuse("{} is in '{}', which is no unit that UDUNITS knows", component.title(), excerpt(labels.units));
    }
    if (axis.name != "z" && wind_score(labels, is_one_of(axis.name, {"x", "lon"}) ? "v" : "u") >= 2) {
      refuse("{} is the {}, but is given as the wind along {}", component.title(), excerpt(labels.standard_name),
             axis.name);
    }
    const std::optional<double> factor = factor_of(labels.units, found.units, axis);
    if (!factor && c > 0 && axis.name != "z") {
      refuse("{} is in '{}', but {} is in '{}'", components[0].title(), excerpt(first), component.title(),
             excerpt(labels.units));
    }
    if (!factor)
      refuse("{} is in {}, which does not suit axis {}, in {}", component.title(), excerpt(labels.units), axis.name,
             axis.units);
    found.factors.push_back(*factor * sign_of(labels, axis));
  }
  // One with no units is taken for m/s, which is unlikely beside one in other units.
  for (const Variable& bare : components) {
    for (const Variable& other : components) {
      const std::string units = other.text_attribute("units");
      const bool is_usual = trimmed(units).empty() || conversion(units, "m/s") == 1 || conversion(units, "Pa/s");
      if (is_usual || !trimmed(bare.text_attribute("units")).empty()) continue;
      refuse("{} has no units, but {} is in '{}'", bare.title(), other.title(), excerpt(units));
    }
  }
  return found;
}

bool points_by_compass(const Variable& component) {
  const std::vector<double> grid_relative = component.numeric_attribute("GRIB_uvRelativeToGrid");
  if (!grid_relative.empty()) return grid_relative[0] == 0;
  const Labels labels = component.labels();
  const std::string name = normalised(labels.standard_name.empty() ? labels.long_name : labels.standard_name);
  // CMIP and CORDEX define these names, which are all that is left once xarray has dropped the attributes.
  if (is_one_of(name.empty() ? labels.name : name, {"ua", "va", "uas", "vas"})) return true;
  const auto has = [&](const char* word) { return name.find(word) != std::string::npos; };
  return (has("eastward") || has("northward")) && !has("grid");
}

}  // namespace poisson3d::labelled
