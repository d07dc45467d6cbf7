#include "labelled/variables/selection.hpp"

#include <cmath>
#include <cstdlib>

#include "labelled/times.hpp"
#include "labelled/units.hpp"
#include "labelled/variables/coordinates.hpp"
#include "labelled/variables/packing.hpp"
#include "labelled/words.hpp"

namespace poisson3d::labelled {
namespace {

/// The number that the text starts with, and the rest. The rest is empty if there is no number.
std::pair<double, std::string> split_measure(const std::string& text) {
  char* end = nullptr;
  const double number = std::strtod(text.c_str(), &end);
  return {number, end == text.c_str() ? "" : std::string(trimmed(end))};
}

/// In the coordinate's units, with how far a stored value may be from it.
std::pair<double, double> number_for(const Variable& coordinate, const std::string& text) {
  const std::string units = coordinate.text_attribute("units");
  if (is_date(text)) {
    const std::string calendar = coordinate.text_attribute("calendar");
    const std::optional<TimeScale> scale = time_scale(units, calendar);
    if (!scale) refuse("'{}' is a date, but {} is in '{}'", excerpt(text), coordinate.title(), excerpt(units));
    const std::optional<double> seconds = seconds_of_date(text, calendar);
    if (!seconds) refuse("'{}' is no date of the {} calendar", excerpt(text), excerpt(timeline_of(calendar)));
    return {(*seconds - scale->origin) / scale->step, 0.5 / scale->step};
  }
  const auto [number, given] = split_measure(text);
  const std::optional<double> factor = is_time(units) ? std::nullopt : conversion(given, units);
  if (!factor)
    refuse("'{}' cannot be converted to '{}', the units of {}", excerpt(text), excerpt(units), coordinate.title());
  return {number * *factor, 0};
}

}  // namespace

bool is_date_or_measure(const std::string& text) {
  const std::string units = split_measure(text).second;
  return is_date(text) || (!units.empty() && std::isalpha(static_cast<unsigned char>(units[0])) != 0);
}

Variable selected(const Variable& variable, const std::string& name, const SelectedValue& wanted) {
  std::vector<Variable> all = companions(variable);
  std::erase_if(
      all, [&](const Variable& other) { return other.dimensions().size() > 1 || other.path() == variable.path(); });
  auto found = std::ranges::find(all, name, &Variable::name);
  if (found == all.end()) {
    found = std::ranges::find(all, normalised(name), [](const Variable& other) { return normalised(other.name()); });
  }
  if (found == all.end()) refuse("{} has no numeric coordinate '{}' to select by", variable.title(), excerpt(name));

  const auto* text = std::get_if<std::string>(&wanted);
  const std::pair<double, double> number =
      text != nullptr ? number_for(*found, *text) : std::pair{std::get<double>(wanted), 0.0};
  const std::string shown = text != nullptr ? excerpt(*text) : fmt::format("{}", number.first);
  const std::vector<double> values = read_list(*found);
  const double rounding = rounding_of(*found);
  const auto is_wanted = [&](double value) {
    return std::abs(value - number.first) <= number.second + rounding * std::abs(value);
  };
  const auto count = std::ranges::count_if(values, is_wanted);
  if (count > 1) refuse("{} holds {} more than once, so that selects nothing", found->title(), shown);
  if (count == 0) {
    std::vector<std::string> listed(std::min<std::size_t>(values.size(), 50));
    for (std::size_t i = 0; i < listed.size(); ++i) listed[i] = fmt::format("{:.12g}", values[i]);
    refuse("{} has no value {}; it has {} {}", found->title(), shown, excerpt(joined(listed)),
           found->text_attribute("units"));
  }
  if (found->dimensions().empty()) return variable;
  return variable.narrowed(found->dimensions()[0].name, std::ranges::find_if(values, is_wanted) - values.begin());
}

}  // namespace poisson3d::labelled
