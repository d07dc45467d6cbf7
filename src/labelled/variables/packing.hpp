#pragma once

#include <cmath>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "labelled/variables/variable.hpp"

namespace poisson3d::labelled {

/// How a variable's stored numbers stand for values, by the CF conventions and as files really depart from them.
class Packing {
 public:
  /// Refuses a variable that does not hold numbers. `missing_value` is one that the variable does not declare.
  explicit Packing(const Variable& variable, std::optional<double> missing_value = std::nullopt);

  /// NaN for a missing value.
  [[nodiscard]] double unpack(double stored) const {
    const double number = unwrapped(stored);
    const bool valid = number >= least_valid_ && number <= most_valid_ && !is_marked(number);
    return valid ? number * scale_ + offset_ : std::numeric_limits<double>::quiet_NaN();
  }
  /// Whether all numbers in a range are data. `unpack` is then `scaled`.
  [[nodiscard]] bool are_all_data(double least, double most) const;
  [[nodiscard]] auto scaled() const {
    return [scale = scale_, offset = offset_](double stored) { return stored * scale + offset; };
  }
  /// Why a stored number has no finite value, such as "NaN (a missing value)".
  [[nodiscard]] std::string fault(double stored) const;

  /// Whether the number is outside a valid range that may be left over from packing: one of short integers, on reals.
  [[nodiscard]] bool defies_stale_range(double stored) const {
    return may_be_stale_ && (stored < least_valid_ || stored > most_valid_) && !is_marked(stored);
  }

  /// Packed integers that declare no fill value may use netCDF's default one for data. `unpack` takes it for data.
  [[nodiscard]] bool is_doubtful(double stored) const { return std::abs(stored - doubtful_) < step_ / 2; }
  /// Whether the other numbers in a part of the variable reach the doubtful one, or the far end of their type.
  [[nodiscard]] bool uses_whole_range(const Variable& variable, const Hyperslab& part) const;

 private:
  /// The numbers from `least` to `most` are missing.
  struct Mark {
    double least;
    double most;
  };

  [[nodiscard]] double unwrapped(double stored) const { return stored < 0 ? stored + wrap_ : stored; }
  [[nodiscard]] bool is_marked(double number) const {
    for (const Mark& mark : marks_) {
      if (number >= mark.least && number <= mark.most) return true;
    }
    return false;
  }
  [[nodiscard]] bool is_packed() const { return scale_ != 1 || offset_ != 0; }
  void add_mark(double value, const ValueType& type, const ValueType& stored);
  void take_as_unpacked(bool from_integers);
  void read_valid_range(const Variable& variable);

  double scale_ = 1;
  double offset_ = 0;
  /// Added to negative integers that are unsigned in a signed type.
  double wrap_ = 0;
  std::vector<Mark> marks_;
  double doubtful_ = std::numeric_limits<double>::quiet_NaN();
  /// Between two neighbouring packed integers, as the variable gives them.
  double step_ = 1;
  bool may_be_stale_ = false;
  double least_valid_ = -std::numeric_limits<double>::infinity();
  double most_valid_ = std::numeric_limits<double>::infinity();
};

/// How much of a value its type may have rounded away.
double rounding_of(const Variable& variable);

/// All of a small variable's values, which must be finite.
std::vector<double> read_values(const Variable& variable);

/// The same, for a variable that extends along one dimension.
std::vector<double> read_list(const Variable& variable);

/// The same, but empty where that would be refused.
std::vector<double> read_list_if_possible(const Variable& variable);

}  // namespace poisson3d::labelled
