#include "input/input_variable.hpp"

#include <netcdf.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#include "common/words.hpp"
#include "input/classic_length.hpp"

namespace poisson3d::app {
namespace {

std::shared_ptr<const NetcdfFile> open_input(const std::filesystem::path& path) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error)) {
    refuse("cannot read {}: {}", path.string(), error ? error.message() : "it is not a regular file");
  }
  check_classic_length(path);
  return std::make_shared<NetcdfFile>(path, NetcdfFile::Mode::read, path.string());
}

/// For netCDF's calls that give a count, and then a list.
std::vector<int> list_of(const NetcdfFile& file, int group, int (*inquire)(int, int*, int*)) {
  int count = 0;
  file.check(inquire(group, &count, nullptr));
  std::vector<int> ids(count);
  if (count > 0) file.check(inquire(group, &count, ids.data()));
  return ids;
}

/// A group, and then those above it.
std::vector<int> lineage(int group) {
  std::vector<int> groups{group};
  while (nc_inq_grp_parent(groups.back(), &group) == NC_NOERR) groups.push_back(group);
  return groups;
}

bool is_number_type(nc_type type) { return type >= NC_BYTE && type <= NC_UINT64 && type != NC_CHAR; }

std::string read_text(const NetcdfFile& file, int group, int variable, const char* attribute) {
  nc_type type = NC_NAT;
  std::size_t length = 0;
  if (nc_inq_att(group, variable, attribute, &type, &length) != NC_NOERR) return "";
  std::string text;
  if (type == NC_CHAR) {
    text.resize(length);
    file.check(nc_get_att_text(group, variable, attribute, text.data()));
  } else if (type == NC_STRING && length == 1) {
    char* held = nullptr;
    file.check(nc_get_att_string(group, variable, attribute, &held));
    text = held != nullptr ? held : "";
    nc_free_string(1, &held);
  }
  return text.substr(0, text.find('\0'));
}

}  // namespace

std::vector<InputVariable> InputVariable::all_in(const std::shared_ptr<const NetcdfFile>& file, int group) {
  std::vector<InputVariable> all;
  for (const int id : list_of(*file, group, nc_inq_varids)) all.push_back({file, group, id, {}});
  for (const int child : list_of(*file, group, nc_inq_grps)) {
    std::ranges::move(all_in(file, child), std::back_inserter(all));
  }
  return all;
}

std::vector<InputVariable> InputVariable::all_in(const std::filesystem::path& path) {
  const std::shared_ptr<const NetcdfFile> file = open_input(path);
  return all_in(file, file->id());
}

/// A name in another case will do, if it fits only one variable.
InputVariable InputVariable::find(const std::shared_ptr<const NetcdfFile>& file, const std::string& name) {
  const std::string wanted = name.substr(name.starts_with('/') ? 1 : 0);
  std::vector<std::string> paths;
  std::vector<InputVariable> similar;
  for (const InputVariable& variable : all_in(file, file->id())) {
    if (paths.emplace_back(variable.path()) == wanted) return variable;
    if (normalised(paths.back()) == normalised(wanted)) similar.push_back(variable);
    if (variable.name() == wanted) std::swap(paths.front(), paths.back());
  }
  if (similar.size() == 1) return similar.front();
  refuse("{} has no variable '{}'; it has {}", file->name(), excerpt(name),
         paths.empty() ? "none" : excerpt(joined(paths)));
}

InputVariable::InputVariable(const std::filesystem::path& path, const std::string& name)
    : InputVariable(find(open_input(path), name)) {
  // Compressed chunks that span many slabs should be inflated once. NetCDF-3 has no cache, and refuses this.
  constexpr std::size_t cache_bytes = std::size_t{256} << 20;
  nc_set_var_chunk_cache(group_, id_, cache_bytes, 10007, 1);
}

InputVariable::InputVariable(std::shared_ptr<const NetcdfFile> file, int group, int id, Narrowing narrowing)
    : file_(std::move(file)), group_(group), id_(id), narrowing_(std::move(narrowing)) {
  std::array<char, NC_MAX_NAME + 1> text{};
  int count = 0;
  file_->check(nc_inq_var(group_, id_, text.data(), nullptr, &count, nullptr, nullptr));
  name_ = text.data();
  dimension_ids_.resize(count);
  file_->check(nc_inq_vardimid(group_, id_, dimension_ids_.data()));
  std::vector<int> unlimited;
  for (const int owner : lineage(group_)) {
    std::ranges::copy(list_of(*file_, owner, nc_inq_unlimdims), std::back_inserter(unlimited));
  }
  for (const int dimension : dimension_ids_) {
    std::size_t length = 0;
    file_->check(nc_inq_dim(group_, dimension, text.data(), &length));
    if (std::ranges::count(narrowing_, dimension, &Narrowing::value_type::first) > 0) length = 1;
    dimensions_.push_back({text.data(), static_cast<Index>(length), std::ranges::count(unlimited, dimension) > 0});
  }
}

std::string InputVariable::path() const {
  std::string path = name_;
  for (const int group : lineage(group_)) {
    if (group == file_->id()) break;
    std::array<char, NC_MAX_NAME + 1> text{};
    file_->check(nc_inq_grpname(group, text.data()));
    path = fmt::format("{}/{}", text.data(), path);
  }
  return path;
}

std::string InputVariable::title() const {
  return fmt::format("{}({}) in {}", path(), joined(dimension_names()), file_->name());
}

std::vector<std::string> InputVariable::dimension_names() const {
  std::vector<std::string> names(dimensions_.size());
  std::ranges::transform(dimensions_, names.begin(), &Dimension::name);
  return names;
}

bool InputVariable::spans(const InputVariable& other) const {
  return std::ranges::all_of(other.dimension_ids_, [&](int id) { return std::ranges::count(dimension_ids_, id) > 0; });
}

Hyperslab InputVariable::whole() const {
  constexpr double most_values = 1e17;
  Hyperslab slab{std::vector<Index>(dimensions_.size()), {}};
  double size = 1;
  for (const Dimension& dimension : dimensions_) {
    size *= static_cast<double>(std::max<Index>(1, slab.count.emplace_back(dimension.length)));
  }
  if (size > most_values) refuse("{} has {} values, and the limit is {}", title(), size, most_values);
  return slab;
}

int InputVariable::type() const {
  nc_type type = NC_NAT;
  file_->check(nc_inq_vartype(group_, id_, &type));
  return type;
}

bool InputVariable::is_numeric() const { return is_number_type(type()); }

int InputVariable::attribute_type(const char* attribute) const {
  nc_type type = NC_NAT;
  return nc_inq_atttype(group_, id_, attribute, &type) == NC_NOERR ? type : NC_NAT;
}

std::string InputVariable::text_attribute(const char* attribute) const {
  return read_text(*file_, group_, id_, attribute);
}

std::string InputVariable::global_text_attribute(const char* attribute) const {
  return read_text(*file_, file_->id(), NC_GLOBAL, attribute);
}

std::vector<double> InputVariable::numeric_attribute(const char* attribute) const {
  std::vector<double> values;
  if (is_number_type(attribute_type(attribute))) {
    std::size_t length = 0;
    file_->check(nc_inq_attlen(group_, id_, attribute, &length));
    values.resize(length);
    if (length > 0) file_->check(nc_get_att_double(group_, id_, attribute, values.data()));
    return values;
  }
  std::string text = text_attribute(attribute);
  std::ranges::replace(text, ',', ' ');
  for (const std::string& word : split_words(text)) {
    char* end = nullptr;
    const double value = std::strtod(word.c_str(), &end);
    if (end == word.c_str()) break;
    values.push_back(value);
  }
  return values;
}

labelled::Labels InputVariable::labels() const {
  return {name_,
          text_attribute("units"),
          text_attribute("standard_name"),
          text_attribute("long_name"),
          text_attribute("axis"),
          text_attribute("positive")};
}

std::vector<std::size_t> InputVariable::start_in_file(const Hyperslab& slab) const {
  std::vector<std::size_t> start(slab.start.begin(), slab.start.end());
  for (const auto& [dimension, index] : narrowing_) {
    for (std::size_t n = 0; n < start.size(); ++n) start[n] += dimension_ids_[n] == dimension ? index : 0;
  }
  return start;
}

void InputVariable::read(const Hyperslab& slab, std::vector<double>& buffer) const {
  buffer.resize(slab.size());
  if (buffer.empty()) return;
  const std::vector<std::size_t> count(slab.count.begin(), slab.count.end());
  file_->check(nc_get_vara_double(group_, id_, start_in_file(slab).data(), count.data(), buffer.data()));
}

void InputVariable::read_raw(const Hyperslab& slab, void* buffer) const {
  const std::vector<std::size_t> count(slab.count.begin(), slab.count.end());
  file_->check(nc_get_vara(group_, id_, start_in_file(slab).data(), count.data(), buffer));
}

InputVariable InputVariable::narrowed(const std::string& dimension, Index index) const {
  Narrowing narrowing = narrowing_;
  const auto position = std::ranges::find(dimensions_, dimension, &Dimension::name) - dimensions_.begin();
  narrowing.emplace_back(dimension_ids_.at(position), index);
  return {file_, group_, id_, std::move(narrowing)};
}

std::optional<InputVariable> InputVariable::neighbour(const std::string& name) const {
  int id = 0;
  if (name.find('/') == std::string::npos) {
    for (const int group : lineage(group_)) {
      if (nc_inq_varid(group, name.c_str(), &id) == NC_NOERR) return InputVariable(file_, group, id, narrowing_);
    }
    return std::nullopt;
  }
  const auto wanted = ((std::filesystem::path("/") / path()).parent_path() / name).lexically_normal();
  for (const InputVariable& other : all_in(file_, file_->id())) {
    if (wanted.relative_path() == other.path()) return InputVariable(file_, other.group_, other.id_, narrowing_);
  }
  return std::nullopt;
}

std::vector<InputVariable> InputVariable::neighbours() const {
  std::vector<InputVariable> all;
  for (const int group : lineage(group_)) {
    for (const int id : list_of(*file_, group, nc_inq_varids)) all.push_back({file_, group, id, narrowing_});
  }
  return all;
}

}  // namespace poisson3d::app
