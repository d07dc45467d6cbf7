#include "input/packing.hpp"

#include <netcdf.h>

#include <algorithm>

#include "common/words.hpp"

namespace poisson3d::app {
namespace {

constexpr Index max_list_length = (Index{1} << 27) + 1;
constexpr double single_epsilon = std::numeric_limits<float>::epsilon();

/// What the program needs to know of one of netCDF's types.
struct NumberType {
  /// 0 for the floating types.
  int bits = 0;
  bool is_signed = true;
  /// What netCDF leaves in values that were never written. Bytes use their whole range.
  std::optional<double> fill{};

  [[nodiscard]] double span() const { return std::ldexp(1.0, bits); }
};

NumberType number_type(nc_type type) {
  switch (type) {
    case NC_BYTE:
      return {8, true};
    case NC_UBYTE:
      return {8, false};
    case NC_SHORT:
      return {16, true, NC_FILL_SHORT};
    case NC_USHORT:
      return {16, false, NC_FILL_USHORT};
    case NC_INT:
      return {32, true, NC_FILL_INT};
    case NC_UINT:
      return {32, false, NC_FILL_UINT};
    case NC_INT64:
      return {64, true, static_cast<double>(NC_FILL_INT64)};
    case NC_UINT64:
      return {64, false, static_cast<double>(NC_FILL_UINT64)};
    default:
      return {0, true, NC_FILL_DOUBLE};
  }
}

bool is_integer(nc_type type) { return number_type(type).bits > 0; }

std::vector<double> numbers_of(const InputVariable& variable, const char* attribute) {
  std::vector<double> values = variable.numeric_attribute(attribute);
  if (values.empty() && variable.attribute_type(attribute) != NC_NAT) {
    refuse("{}: its {} is not a number", variable.title(), attribute);
  }
  return values;
}

/// By the NetCDF User's Guide, bytes are also unsigned if a valid range of a wider type says so.
bool is_unsigned(const InputVariable& variable) {
  if (normalised(variable.text_attribute("_Unsigned")) == "true") return true;
  const std::vector<double> range = variable.numeric_attribute("valid_range");
  return variable.type() == NC_BYTE && is_integer(variable.attribute_type("valid_range")) && range.size() == 2 &&
         range[0] >= 0 && range[1] > 127 && range[1] < 256 && variable.attribute_type("_Unsigned") == NC_NAT;
}

}  // namespace

Packing::Packing(const InputVariable& variable, std::optional<double> missing_value) {
  if (!variable.is_numeric()) refuse("{} does not hold numbers", variable.title());
  const NumberType type = number_type(variable.type());
  for (const double scale : numbers_of(variable, "scale_factor")) scale_ = scale;
  for (const double offset : numbers_of(variable, "add_offset")) offset_ = offset;
  if (type.bits > 0 && type.is_signed && is_unsigned(variable)) wrap_ = type.span();
  for (const char* attribute : {"_FillValue", "missing_value"}) {
    for (const double mark : numbers_of(variable, attribute)) {
      add_mark(mark, variable.attribute_type(attribute), variable.type());
    }
  }
  for (const char* misnamed : {"FillValue", "_Fillvalue", "fill_value", "fmissing_value"}) {
    for (const double mark : variable.numeric_attribute(misnamed)) {
      add_mark(mark, variable.attribute_type(misnamed), variable.type());
    }
  }
  if (missing_value) add_mark(*missing_value, NC_FLOAT, variable.type());
  if (variable.attribute_type("_FillValue") == NC_NAT && wrap_ == 0 && type.fill) {
    if (type.bits > 0 && is_packed()) {
      doubtful_ = *type.fill;
    } else {
      marks_.push_back({*type.fill, *type.fill});
    }
  }
  read_valid_range(variable);
}

void Packing::add_mark(double value, int type, int variable_type) {
  const NumberType stored = number_type(variable_type);
  // Either of two types may have rounded the mark.
  const bool rounded = type != variable_type && (stored.bits == 0 || (!is_integer(type) && stored.bits > 16));
  const double slack = rounded && std::isfinite(value) ? std::abs(value) * single_epsilon : 0;
  const bool wraps = value < 0 && (wrap_ > 0 || !stored.is_signed) && value >= -stored.span() / 2;
  const double number = wraps ? value + stored.span() : value;
  marks_.push_back({number - slack, number + slack});
  if (!is_packed() || stored.bits == 0 || is_integer(type)) return;
  // A real mark on packed integers may be in the unpacked units.
  const double packed = (value - offset_) / scale_;
  if (std::abs(packed - std::round(packed)) < 0.01) marks_.push_back({std::round(packed), std::round(packed)});
}

/// A limit is in the stored units, unless it is a real number of another type than the packed data's.
void Packing::read_valid_range(const InputVariable& variable) {
  const NumberType stored = number_type(variable.type());
  const double lowest = stored.is_signed && wrap_ == 0 ? -stored.span() / 2 : 0;
  const auto fits_type = [&](double number, double margin) {
    return number >= lowest - margin && number < lowest + stored.span() + margin;
  };
  const auto apply = [&](const char* attribute, const std::vector<double>& limits, int first_side) {
    const int type = variable.attribute_type(attribute);
    bool unpacked = is_packed() && scale_ != 0 && !is_integer(type) && type != variable.type();
    // Whole numbers that fit the stored type, and would be far outside it if they were packed, are packed already.
    if (unpacked && stored.bits > 0 &&
        std::ranges::all_of(limits, [&](double limit) { return limit == std::round(limit) && fits_type(limit, 0); })) {
      unpacked = std::ranges::all_of(
          limits, [&](double limit) { return fits_type((limit - offset_) / scale_, stored.span()); });
    }
    for (int n = 0; n < std::ssize(limits); ++n) {
      const double rounding = type == variable.type() || is_integer(type) ? 0 : std::abs(limits[n]) * single_epsilon;
      const double limit =
          unpacked ? (limits[n] - offset_) / scale_ : (type == variable.type() ? unwrapped(limits[n]) : limits[n]);
      const double slack = unpacked ? rounding / std::abs(scale_) + (stored.bits > 0 ? 0.5 : 0) : rounding;
      if ((first_side + n == 0) != (unpacked && scale_ < 0)) {
        least_valid_ = std::max(least_valid_, limit - slack);
      } else {
        most_valid_ = std::min(most_valid_, limit + slack);
      }
    }
  };
  const std::vector<double> range = variable.numeric_attribute("valid_range");
  if (range.size() == 2) return apply("valid_range", range, 0);
  for (const int side : {0, 1}) {
    const char* attribute = side == 0 ? "valid_min" : "valid_max";
    const std::vector<double> limit = variable.numeric_attribute(attribute);
    if (limit.size() == 1) apply(attribute, limit, side);
  }
}

std::string Packing::fault(double stored) const {
  if (std::isnan(stored)) return "NaN (a missing value)";
  if (is_marked(unwrapped(stored))) return fmt::format("a missing value (the fill value {:g})", stored);
  if (std::isnan(unpack(stored)))
    return fmt::format("a missing value ({:g} is outside its valid range)", unwrapped(stored));
  if (is_doubtful(stored))
    return fmt::format("a missing value ({:g}, which netCDF leaves where nothing was written)", stored);
  return std::isinf(unpack(stored)) ? "an infinite value" : "";
}

bool Packing::uses_whole_range(const InputVariable& variable) const {
  const double span = number_type(variable.type()).span();
  const InputVariable all = variable.unnarrowed();
  const auto shows_it = [&](double stored) {
    const double distance = std::abs(stored - doubtful_);
    return distance > 0 && (distance < span / 100 || distance > span - 5) && !std::isnan(unpack(stored));
  };
  std::vector<double> buffer;
  for (const Hyperslab& slab : all.whole().cut()) {
    all.read(slab, buffer);
    if (std::ranges::any_of(buffer, shows_it)) return true;
  }
  return false;
}

std::vector<double> read_values(const InputVariable& variable) {
  const Packing packing(variable);
  const Hyperslab whole = variable.whole();
  if (whole.size() > max_list_length) {
    refuse("{} has {} values, and the limit is {}", variable.title(), whole.size(), max_list_length);
  }
  std::vector<double> values;
  variable.read(whole, values);
  const auto is_doubtful = [&](double stored) { return packing.is_doubtful(stored); };
  const bool unwritten = std::ranges::any_of(values, is_doubtful) && !packing.uses_whole_range(variable);
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!std::isfinite(packing.unpack(values[i])) || (unwritten && is_doubtful(values[i]))) {
      refuse("{} holds {} at index {}", variable.title(), packing.fault(values[i]), i);
    }
    values[i] = packing.unpack(values[i]);
  }
  return values;
}

std::vector<double> read_list(const InputVariable& variable) {
  if (std::ranges::count_if(variable.dimensions(), [](const Dimension& along) { return along.length != 1; }) > 1) {
    refuse("{} is not a list: it extends along two dimensions", variable.title());
  }
  return read_values(variable);
}

std::vector<double> read_list_if_possible(const InputVariable& variable) {
  try {
    return read_list(variable);
  } catch (const Error&) {
    return {};
  }
}

}  // namespace poisson3d::app
