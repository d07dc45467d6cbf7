#pragma once

/// This folder gives the library `labelled` what a problem names: NetCDF variables, and expressions.

#include <filesystem>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "common/netcdf_file.hpp"
#include "labelled/variables/selection.hpp"
#include "labelled/variables/source.hpp"

namespace poisson3d::app {

/// Where the user has named a variable, and so in what words a refusal advises.
enum class NamedIn { problem_file, winds_command };

/// A variable of a NetCDF file that is open for reading.
class NetcdfArray final : public StoredArray {
 public:
  NetcdfArray(std::shared_ptr<const NetcdfFile> file, int group, int id, NamedIn named_in)
      : file_(std::move(file)), group_(group), id_(id), named_in_(named_in) {}
  /// The program's variables are all of this kind.
  static const NetcdfArray& of(const Variable& variable) { return static_cast<const NetcdfArray&>(variable.array()); }

  [[nodiscard]] std::string path() const override;
  [[nodiscard]] std::string origin() const override { return file_->name(); }
  [[nodiscard]] std::vector<Dimension> dimensions() const override;
  [[nodiscard]] ValueType type() const override;
  [[nodiscard]] Attribute attribute(const char* name) const override;
  void read(const Hyperslab& slab, double* values) const override;
  [[nodiscard]] std::vector<std::string> words() const override;
  /// In its group, or else in one above.
  [[nodiscard]] Pointer neighbour(const std::string& name) const override;
  [[nodiscard]] std::vector<Pointer> neighbours() const override;
  [[nodiscard]] std::string advice(Remedy remedy, const std::string& axis) const override;

  [[nodiscard]] const NetcdfFile& file() const { return *file_; }
  /// netCDF's numbers for the group, the variable, and its type.
  [[nodiscard]] int group() const { return group_; }
  [[nodiscard]] int id() const { return id_; }
  [[nodiscard]] int netcdf_type() const;
  /// Empty if there is none.
  [[nodiscard]] std::string global_text_attribute(const char* name) const;
  /// In the variable's own type.
  void read_raw(const Hyperslab& slab, void* values) const;

 private:
  std::shared_ptr<const NetcdfFile> file_;
  int group_;
  int id_;
  NamedIn named_in_;
};

/// All those of a file, in every group.
std::vector<Variable> variables_in(const std::filesystem::path& path, NamedIn named_in);

/// Coordinates, each with the one value to take.
using Selection = std::vector<std::pair<std::string, SelectedValue>>;

struct VariableName {
  std::filesystem::path file;
  /// A name, or a path through groups.
  std::string variable;
  Selection select{};
  /// One that the file does not declare.
  std::optional<double> missing_value{};
};

/// It is narrowed to the selected values when it is opened.
NamedVariable named_variable(const VariableName& name, NamedIn named_in = NamedIn::problem_file);

}  // namespace poisson3d::app
