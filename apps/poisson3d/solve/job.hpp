#pragma once

#include <optional>

#include "common/process.hpp"
#include "input/right_side_reader.hpp"
#include "labelled/units.hpp"
#include "output/summary.hpp"
#include "problem_file/problem_file.hpp"

namespace poisson3d::app {

/// What the stages of solving one problem share on one rank.
struct Job {
  const Process& process;
  const ProblemFile& file;
  Options options;
  /// The points that this rank owns.
  Box box;
  std::optional<Ground> ground{};
  std::optional<RightSideReader> rhs{};
  Summary summary{};

  [[nodiscard]] const Ground* ground_or_null() const { return ground ? &*ground : nullptr; }

  /// A reader for a field other than the right side. The call is local.
  FieldReader open(const Source& source, const Box& needed, Face face = {}) {
    FieldReader reader(source, file.grid, needed, face, &rhs->match(), face.is_boundary ? ground_or_null() : nullptr);
    for (const std::string& warning : reader.match().warnings) summary.warn(warning);
    return reader;
  }

  /// From the units of a height to those of the last axis.
  [[nodiscard]] double length_factor(const FieldReader& height) const {
    const std::optional<InputVariable>& variable = height.match().variable;
    return variable ? labelled::conversion(variable->text_attribute("units"), file.grid.back().units).value_or(1) : 1;
  }

  /// Calls the library, whose errors then get the file's names.
  template <class Call>
  decltype(auto) explained(const Call& call) const {
    try {
      return call();
    } catch (const std::exception& error) {
      throw file.explain(error);
    }
  }
};

}  // namespace poisson3d::app
