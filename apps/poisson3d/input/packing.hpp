#pragma once

#include <cmath>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "input/input_variable.hpp"

namespace poisson3d::app {

/// How a variable's stored numbers stand for values, by the CF conventions and as files really depart from them.
class Packing {
 public:
  /// Refuses a variable that does not hold numbers. `missing_value` is one that the variable does not declare.
  explicit Packing(const InputVariable& variable, std::optional<double> missing_value = std::nullopt);

  /// NaN for a missing value.
  [[nodiscard]] double unpack(double stored) const {
    const double number = unwrapped(stored);
    const bool valid = number >= least_valid_ && number <= most_valid_ && !is_marked(number);
    return valid ? number * scale_ + offset_ : std::numeric_limits<double>::quiet_NaN();
  }
  /// Why a stored number has no finite value, such as "NaN (a missing value)".
  [[nodiscard]] std::string fault(double stored) const;

  /// Packed integers that declare no fill value may use netCDF's default one for data. `unpack` takes it for data.
  [[nodiscard]] bool is_doubtful(double stored) const { return stored == doubtful_; }
  /// Whether the variable's other numbers reach the doubtful one, or the far end of their type. It may read them all.
  [[nodiscard]] bool uses_whole_range(const InputVariable& variable) const;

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
  void add_mark(double value, int type, int variable_type);
  void read_valid_range(const InputVariable& variable);

  double scale_ = 1;
  double offset_ = 0;
  /// Added to negative integers that are unsigned in a signed type.
  double wrap_ = 0;
  std::vector<Mark> marks_;
  double doubtful_ = std::numeric_limits<double>::quiet_NaN();
  double least_valid_ = -std::numeric_limits<double>::infinity();
  double most_valid_ = std::numeric_limits<double>::infinity();
};

/// All of a small variable's values, which must be finite.
std::vector<double> read_values(const InputVariable& variable);

/// The same, for a variable that extends along one dimension.
std::vector<double> read_list(const InputVariable& variable);

/// The same, but empty where that would be refused.
std::vector<double> read_list_if_possible(const InputVariable& variable);

}  // namespace poisson3d::app
