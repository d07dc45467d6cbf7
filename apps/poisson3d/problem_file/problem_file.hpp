#pragma once

/// This folder turns a problem file into a ProblemFile. It opens NetCDF files for the grid, but reads no field.

#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "common/errors.hpp"
#include "labelled/fields/stored_grid.hpp"
#include "poisson3d/general.hpp"
#include "poisson3d/prediction.hpp"

namespace poisson3d::app {

/// A low estimate of the memory that each point of an axis takes, in its lists, its stencil and the plan.
constexpr double bytes_an_axis_point = 200;

/// The [general] table, and the edges' conditions.
struct GeneralEquation {
  /// a u + b du/dn = factor c
  struct Edge {
    std::array<Source, 3> abc;
    double factor = 1;
  };

  /// alpha, beta, gamma, delta, epsilon and phi.
  std::array<Source, 6> coefficients;
  PerFace<Edge> edges;
  Scheme scheme = Scheme::central;
};

/// The [solid] table. With neither mask nor height, only the right side's missing values are solid.
struct SolidTable {
  std::optional<Source> mask;
  std::optional<Source> height;
  std::optional<Source> value;
};

struct TerrainTable {
  Source height;
  /// If the density is an expression, which is then evaluated at each cell's altitude.
  std::optional<Source> density{};
};

/// The solution's variable. Attributes that are empty are left out.
struct OutputVariable {
  std::string name = "u";
  std::string perturbation_name = "perturbation";
  std::string long_name = "solution";
  std::string units{};
  std::string standard_name{};
};

/// A problem file that has been checked, with its fields named but not read.
struct ProblemFile {
  std::string name;
  /// The file's word for it.
  std::string geometry;
  Precision precision = Precision::float64;
  Grid grid;
  /// With `general`, only its extents mean anything.
  Problem problem;
  std::optional<RightSideSource> rhs;
  std::optional<Source> exact;
  PerFace<std::optional<Source>> boundary_data;

  std::optional<Source> k;
  std::optional<SolidTable> solid;
  std::optional<TerrainTable> terrain;
  std::optional<GeneralEquation> general;
  std::optional<Source> guess;
  IterationOptions iteration;
  int remembered_solutions = 0;

  OutputVariable output;
  /// Empty, or for a wind: its vorticity or divergence, and the u and v that the solution gives.
  std::vector<OutputVariable> wind_parts;

  /// This file, and all that it names.
  std::vector<std::filesystem::path> inputs;

  [[nodiscard]] bool is_iterated() const { return k || solid || terrain || general; }
  [[nodiscard]] const char* precision_name() const { return precision == Precision::float64 ? "double" : "single"; }
  /// The stored points of each axis, such as "64 x 32".
  [[nodiscard]] std::string sizes() const;
  /// The library's error, with the file's name and the file's names for the axes.
  [[nodiscard]] Error explain(const std::exception& error) const;
};

/// The call is local.
ProblemFile read_problem_file(const std::filesystem::path& path);

/// The Poisson equation for a wind, on the grid of its files. `inputs` are those. The call is local.
ProblemFile wind_problem(const RightSideSource& rhs, const std::vector<std::filesystem::path>& inputs,
                         std::optional<double> radius);

}  // namespace poisson3d::app
