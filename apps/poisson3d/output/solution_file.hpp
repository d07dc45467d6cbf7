#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "common/netcdf_writer.hpp"
#include "labelled/fields/ground.hpp"
#include "labelled/variables/field_index.hpp"
#include "problem_file/problem_file.hpp"

namespace poisson3d::app {

/// What the solution holds at solid points, unless it is given there: netCDF's default fill value.
constexpr double solid_fill_value = 9.9692099683868690e+36;

/// A NetCDF file of solutions on one grid, in the shape of the right side and with its coordinates. Every call is
/// collective.
class SolutionFile {
 public:
  /// `command` goes into the history.
  SolutionFile(const Process& process, const std::filesystem::path& path, std::string command);

  /// Defines a problem's solution, its perturbation and any parts of the wind. The first call also writes the
  /// coordinates. `ground` may be null.
  void define(const ProblemFile& file, const RightSideReader& reader, const Box& box, const Ground* ground);
  [[nodiscard]] NetcdfWriter& writer() { return writer_; }
  void commit() { writer_.commit(); }

 private:
  void define_field(const ProblemFile& file, const DimensionMatch& rhs, const OutputVariable& output);
  void write_global_attributes(const ProblemFile& file, const DimensionMatch& rhs);
  void copy_coordinates(const ProblemFile& file, const DimensionMatch& rhs);
  void define_axis(const ProblemFile& file, const DimensionMatch& rhs, int n);
  void write_level_terms(const std::string& vertical, const IndexMap& index_map, const Ground& ground);
  void write_altitudes(const ProblemFile& file, const DimensionMatch& rhs, const Box& box, const Ground& ground);

  NetcdfWriter writer_;
  std::string command_;
  std::vector<std::string> solutions_;
  /// The coordinates that are not named after a dimension.
  std::vector<std::string> auxiliary_;
  std::string grid_mapping_;
};

}  // namespace poisson3d::app
