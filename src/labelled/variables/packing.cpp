#include "labelled/variables/packing.hpp"

#include <algorithm>

#include "labelled/words.hpp"

namespace poisson3d::labelled {
namespace {

constexpr Index max_list_length = (Index{1} << 27) + 1;
constexpr double single_epsilon = std::numeric_limits<float>::epsilon();

double span_of(const ValueType& type) { return std::ldexp(1.0, type.bits); }

bool is_integer(const ValueType& type) { return type.kind == ValueType::integer; }

/// What netCDF leaves in values that were never written. Bytes use their whole range.
std::optional<double> default_fill(const ValueType& type) {
  if (!is_integer(type)) return 9.9692099683868690e+36;
  if (type.bits == 8) return std::nullopt;
  return type.is_signed ? 1 - span_of(type) / 2 : span_of(type) - 1;
}

std::vector<double> numbers_of(const Variable& variable, const char* attribute) {
  std::vector<double> values = variable.numeric_attribute(attribute);
  if (values.empty() && variable.has_attribute(attribute)) {
    refuse("{}: its {} is not a number", variable.title(), attribute);
  }
  return values;
}

/// By the NetCDF User's Guide, bytes are also unsigned if a valid range of a wider type says so.
bool is_unsigned(const Variable& variable) {
  if (normalised(variable.text_attribute("_Unsigned")) == "true") return true;
  const std::vector<double> range = variable.numeric_attribute("valid_range");
  return variable.type().bits == 8 && is_integer(variable.attribute_type("valid_range")) && range.size() == 2 &&
         range[0] >= 0 && range[1] > 127 && range[1] < 256 && !variable.has_attribute("_Unsigned");
}

}  // namespace

Packing::Packing(const Variable& variable, std::optional<double> missing_value) {
  if (!variable.is_numeric()) refuse("{} does not hold numbers", variable.title());
  const ValueType type = variable.type();
  for (const double scale : numbers_of(variable, "scale_factor")) scale_ = scale;
  for (const double offset : numbers_of(variable, "add_offset")) offset_ = offset;
  if (is_integer(type) && type.is_signed && is_unsigned(variable)) wrap_ = span_of(type);
  for (const char* attribute : {"_FillValue", "missing_value"}) {
    // Whoever unpacked the numbers has taken out those of such a mark.
    if (variable.array().is_unpacked() && variable.attribute_type(attribute) == type && wrap_ == 0) continue;
    for (const double mark : numbers_of(variable, attribute)) {
      add_mark(mark, variable.attribute_type(attribute), variable.type());
    }
  }
  for (const char* misnamed : {"FillValue", "_Fillvalue", "fill_value", "fmissing_value"}) {
    for (const double mark : variable.numeric_attribute(misnamed)) {
      add_mark(mark, variable.attribute_type(misnamed), variable.type());
    }
  }
  if (missing_value) add_mark(*missing_value, {ValueType::real, 32}, type);
  const std::optional<double> fill = default_fill(type);
  if (!variable.has_attribute("_FillValue") && wrap_ == 0 && fill) {
    if (is_integer(type) && is_packed()) {
      doubtful_ = *fill;
    } else {
      marks_.push_back({*fill, *fill});
    }
  }
  read_valid_range(variable);
  if (variable.array().is_unpacked()) take_as_unpacked(is_integer(type));
}

/// Unpacking may have rounded, so a packed integer stands for all that is within half a step of it.
void Packing::take_as_unpacked(bool from_integers) {
  const auto unpack_range = [&](double& least, double& most) {
    const double margin = from_integers ? 0.5 : 0;
    std::tie(least, most) = std::minmax({(least - margin) * scale_ + offset_, (most + margin) * scale_ + offset_});
  };
  unpack_range(least_valid_, most_valid_);
  for (Mark& mark : marks_) unpack_range(mark.least, mark.most);
  doubtful_ = doubtful_ * scale_ + offset_;
  step_ = std::abs(scale_);
  scale_ = 1;
  offset_ = wrap_ = 0;
}

bool Packing::are_all_data(double least, double most) const {
  const auto overlaps = [&](const Mark& mark) { return mark.most >= least && mark.least <= most; };
  return least >= least_valid_ && most <= most_valid_ && (least >= 0 || wrap_ == 0) &&
         !overlaps({doubtful_ - step_ / 2, doubtful_ + step_ / 2}) && std::ranges::none_of(marks_, overlaps);
}

void Packing::add_mark(double value, const ValueType& type, const ValueType& stored) {
  // Either of two types may have rounded the mark.
  const bool rounded = type != stored && (!is_integer(stored) || (!is_integer(type) && stored.bits > 16));
  const double slack = rounded && std::isfinite(value) ? std::abs(value) * single_epsilon : 0;
  const bool wraps = value < 0 && (wrap_ > 0 || !stored.is_signed) && value >= -span_of(stored) / 2;
  const double number = wraps ? value + span_of(stored) : value;
  marks_.push_back({number - slack, number + slack});
  if (!is_packed() || !is_integer(stored) || is_integer(type)) return;
  // A real mark on packed integers may be in the unpacked units.
  const double packed = (value - offset_) / scale_;
  if (std::abs(packed - std::round(packed)) < 0.01) marks_.push_back({std::round(packed), std::round(packed)});
}

/// A limit is in the stored units, unless it is a real number of another type than the packed data's.
void Packing::read_valid_range(const Variable& variable) {
  const ValueType stored = variable.type();
  const double lowest = stored.is_signed && wrap_ == 0 ? -span_of(stored) / 2 : 0;
  const auto fits_type = [&](double number, double margin) {
    return number >= lowest - margin && number < lowest + span_of(stored) + margin;
  };
  const auto apply = [&](const char* attribute, const std::vector<double>& limits, int first_side) {
    const ValueType type = variable.attribute_type(attribute);
    may_be_stale_ = may_be_stale_ || (!is_packed() && !is_integer(stored) && is_integer(type) && type.bits <= 16);
    bool unpacked = is_packed() && scale_ != 0 && !is_integer(type) && type != variable.type();
    // Whole numbers that fit the stored type, and would be far outside it if they were packed, are packed already.
    if (unpacked && is_integer(stored) &&
        std::ranges::all_of(limits, [&](double limit) { return limit == std::round(limit) && fits_type(limit, 0); })) {
      unpacked = std::ranges::all_of(
          limits, [&](double limit) { return fits_type((limit - offset_) / scale_, span_of(stored)); });
    }
    for (int n = 0; n < std::ssize(limits); ++n) {
      const double rounding = type == variable.type() || is_integer(type) ? 0 : std::abs(limits[n]) * single_epsilon;
      const double limit =
          unpacked ? (limits[n] - offset_) / scale_ : (type == variable.type() ? unwrapped(limits[n]) : limits[n]);
      const double slack = unpacked ? rounding / std::abs(scale_) + (is_integer(stored) ? 0.5 : 0) : rounding;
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

bool Packing::uses_whole_range(const Variable& variable, const Hyperslab& part) const {
  const double span = span_of(variable.type());
  const auto shows_it = [&](double stored) {
    const double distance = std::abs(stored - doubtful_) / step_;
    return distance > 0.5 && (distance < span / 100 || distance > span - 5) && !std::isnan(unpack(stored));
  };
  std::vector<double> buffer;
  for (const Hyperslab& slab : part.cut()) {
    variable.read(slab, buffer);
    if (std::ranges::any_of(buffer, shows_it)) return true;
  }
  return false;
}

double rounding_of(const Variable& variable) {
  return variable.type() == ValueType{ValueType::real, 32} ? 6e-8 : 1e-12;
}

std::vector<double> read_values(const Variable& variable) {
  const Packing packing(variable);
  const Hyperslab whole = variable.whole();
  if (whole.size() > max_list_length) {
    refuse("{} has {} values, and the limit is {}", variable.title(), whole.size(), max_list_length);
  }
  std::vector<double> values;
  variable.read(whole, values);
  const Variable all = variable.unnarrowed();
  const auto is_doubtful = [&](double stored) { return packing.is_doubtful(stored); };
  const bool unwritten = std::ranges::any_of(values, is_doubtful) && !packing.uses_whole_range(all, all.whole());
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!std::isfinite(packing.unpack(values[i])) || (unwritten && is_doubtful(values[i]))) {
      refuse("{} holds {} at index {}", variable.title(), packing.fault(values[i]), i);
    }
    values[i] = packing.unpack(values[i]);
  }
  return values;
}

std::vector<double> read_list(const Variable& variable) {
  if (std::ranges::count_if(variable.dimensions(), [](const Dimension& along) { return along.length != 1; }) > 1) {
    refuse("{} is not a list: it extends along two dimensions", variable.title());
  }
  return read_values(variable);
}

std::vector<double> read_list_if_possible(const Variable& variable) {
  try {
    return read_list(variable);
  } catch (const Error&) {
    return {};
  }
}

}  // namespace poisson3d::labelled
