#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "labelled/variables/variable.hpp"

namespace poisson3d::labelled {

/// A variable that is opened only when it is needed.
struct NamedVariable {
  std::function<Variable()> open;
  /// One that the variable does not declare. With any, even NaN, all other values count as data.
  std::optional<double> missing_value{};
};

/// An expression in the coordinates.
struct Formula {
  /// For one thread at a time.
  using Evaluate = std::function<double(const std::array<double, 3>&)>;

  std::string text;
  /// Takes the axes' names.
  std::function<Evaluate(const std::vector<std::string>&)> compile;
};

/// Where values come from.
struct Source {
  std::variant<double, Formula, NamedVariable> origin = 0.0;
  /// Where the user has named it, for messages. It may be empty.
  std::string place{};
  /// Like a coefficient or a mask, it may jump by many orders of magnitude.
  bool may_jump = false;
  /// Of the globe that its map shows, if the user gives one.
  std::optional<double> map_radius{};

  [[nodiscard]] const NamedVariable* variable() const { return std::get_if<NamedVariable>(&origin); }
  [[nodiscard]] Variable open() const { return in_context(place, variable()->open); }
};

/// What a missing value in the right side means.
enum class Missing { error, zero, solid };

}  // namespace poisson3d::labelled
