#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "common/netcdf_file.hpp"
#include "common/process.hpp"
#include "common/staged_file.hpp"
#include "labelled/variables/hyperslab.hpp"
#include "poisson3d/prediction.hpp"

namespace poisson3d::app {

using Attributes = std::vector<std::pair<std::string, std::variant<std::string, double, int>>>;

/// A NetCDF-4 file that replaces `path` at `commit`, and not before. Each value is written once: by its own rank if the
/// NetCDF library is parallel and the variable is not chunked, and otherwise by the root, a part at a time. Every call
/// is collective, and all but `write` take the same arguments on every rank.
class NetcdfWriter {
 public:
  static constexpr Index unlimited = 0;

  NetcdfWriter(const Process& process, const std::filesystem::path& path);

  void global_attributes(const Attributes& attributes);
  /// Does nothing if there is one of that name.
  void dimension(const std::string& name, Index length);
  /// `dimensions` lists the slowest-varying first.
  void variable(const std::string& name, const std::vector<std::string>& dimensions, const Attributes& attributes,
                Precision precision = Precision::float64);
  /// The same in double precision, with all its values.
  void variable(const std::string& name, const std::vector<std::string>& dimensions, const Attributes& attributes,
                std::span<const double> values);
  /// For what the other members cannot do. `work` runs on the root.
  void edit(const std::function<void(const NetcdfFile&)>& work);

  /// All of a variable's values.
  void put(const std::string& variable, std::span<const double> values);
  /// One value, such as the time of a record.
  void put(const std::string& variable, const std::vector<Index>& index, double value);
  /// This rank's parts of a variable. Those of all ranks must fill one hyperslab. T is double or float.
  template <class T>
  void write(const std::string& variable, const std::vector<SlabView<const T>>& parts);

  void commit();

 private:
  [[nodiscard]] bool open_together(const std::string& variable);
  template <class T>
  void write_together(const std::string& variable, const std::vector<SlabView<const T>>& parts);
  template <class T>
  void write_through_root(const std::string& variable, const std::vector<SlabView<const T>>& parts);
  void close();

  const Process& process_;
  std::string name_;
  std::string temporary_;
  std::optional<StagedFile> staged_;
  std::map<std::string, std::vector<std::string>> dimensions_;
  std::optional<NetcdfFile> file_;
  bool parallel_;
  /// The variable for which all ranks have the file open, if they have.
  std::string written_together_;
};

}  // namespace poisson3d::app
