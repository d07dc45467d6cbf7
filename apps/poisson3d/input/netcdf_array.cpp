#include "input/netcdf_array.hpp"

#include <netcdf.h>

#include <algorithm>
#include <array>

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

ValueType value_type(nc_type type) {
  using enum ValueType::Kind;
  constexpr auto numbers = std::to_array<std::pair<nc_type, ValueType>>({{NC_BYTE, {integer, 8}},
                                                                         {NC_UBYTE, {integer, 8, false}},
                                                                         {NC_SHORT, {integer, 16}},
                                                                         {NC_USHORT, {integer, 16, false}},
                                                                         {NC_INT, {integer, 32}},
                                                                         {NC_UINT, {integer, 32, false}},
                                                                         {NC_INT64, {integer, 64}},
                                                                         {NC_UINT64, {integer, 64, false}},
                                                                         {NC_FLOAT, {real, 32}},
                                                                         {NC_DOUBLE, {real, 64}}});
  const auto found = std::ranges::find(numbers, type, &std::pair<nc_type, ValueType>::first);
  return found != numbers.end() ? found->second : ValueType{other};
}

Attribute read_attribute(const NetcdfFile& file, int group, int variable, const char* name) {
  nc_type type = NC_NAT;
  std::size_t length = 0;
  if (nc_inq_att(group, variable, name, &type, &length) != NC_NOERR) return {};
  Attribute attribute{value_type(type)};
  if (type == NC_CHAR) {
    attribute.text.resize(length);
    file.check(nc_get_att_text(group, variable, name, attribute.text.data()));
    attribute.text.resize(std::min(length, attribute.text.find('\0')));
  } else if (type == NC_STRING && length == 1) {
    char* held = nullptr;
    file.check(nc_get_att_string(group, variable, name, &held));
    attribute.text = held != nullptr ? held : "";
    nc_free_string(1, &held);
  } else if (attribute.type.is_numeric() && length > 0) {
    attribute.numbers.resize(length);
    file.check(nc_get_att_double(group, variable, name, attribute.numbers.data()));
  }
  return attribute;
}

using Arrays = std::vector<std::shared_ptr<const NetcdfArray>>;

void add_arrays(const std::shared_ptr<const NetcdfFile>& file, int group, NamedIn named_in, Arrays& all) {
  for (const int id : list_of(*file, group, nc_inq_varids))
    all.push_back(std::make_shared<NetcdfArray>(file, group, id, named_in));
  for (const int child : list_of(*file, group, nc_inq_grps)) add_arrays(file, child, named_in, all);
}

Arrays arrays_in(const std::shared_ptr<const NetcdfFile>& file, NamedIn named_in) {
  Arrays all;
  add_arrays(file, file->id(), named_in, all);
  return all;
}

/// A name in another case will do, if it fits only one variable.
std::shared_ptr<const NetcdfArray> find(const VariableName& name, NamedIn named_in) {
  const std::string wanted = name.variable.substr(name.variable.starts_with('/') ? 1 : 0);
  std::vector<std::string> paths;
  Arrays similar;
  for (const auto& array : arrays_in(open_input(name.file), named_in)) {
    if (paths.emplace_back(array->path()) == wanted) return array;
    if (normalised(paths.back()) == normalised(wanted)) similar.push_back(array);
    if (paths.back().ends_with('/' + wanted)) std::swap(paths.front(), paths.back());
  }
  if (similar.size() == 1) return similar.front();
  refuse("{} has no variable '{}'; it has {}", name.file.string(), excerpt(name.variable),
         paths.empty() ? "none" : excerpt(joined(paths)));
}

std::vector<std::size_t> as_sizes(const std::vector<Index>& indices) { return {indices.begin(), indices.end()}; }

}  // namespace

std::string NetcdfArray::path() const {
  std::array<char, NC_MAX_NAME + 1> text{};
  file_->check(nc_inq_varname(group_, id_, text.data()));
  std::string path = text.data();
  for (const int group : lineage(group_)) {
    if (group == file_->id()) break;
    file_->check(nc_inq_grpname(group, text.data()));
    path = fmt::format("{}/{}", text.data(), path);
  }
  return path;
}

std::vector<Dimension> NetcdfArray::dimensions() const {
  int count = 0;
  file_->check(nc_inq_varndims(group_, id_, &count));
  std::vector<int> ids(count);
  file_->check(nc_inq_vardimid(group_, id_, ids.data()));
  std::vector<int> unlimited;
  for (const int owner : lineage(group_)) {
    std::ranges::copy(list_of(*file_, owner, nc_inq_unlimdims), std::back_inserter(unlimited));
  }
  std::vector<Dimension> dimensions;
  for (const int id : ids) {
    std::array<char, NC_MAX_NAME + 1> name{};
    std::size_t length = 0;
    file_->check(nc_inq_dim(group_, id, name.data(), &length));
    dimensions.push_back({name.data(), static_cast<Index>(length), std::ranges::count(unlimited, id) > 0, id});
  }
  return dimensions;
}

int NetcdfArray::netcdf_type() const {
  nc_type type = NC_NAT;
  file_->check(nc_inq_vartype(group_, id_, &type));
  return type;
}

ValueType NetcdfArray::type() const { return value_type(netcdf_type()); }

Attribute NetcdfArray::attribute(const char* name) const { return read_attribute(*file_, group_, id_, name); }

std::string NetcdfArray::global_text_attribute(const char* name) const {
  return read_attribute(*file_, file_->id(), NC_GLOBAL, name).text;
}

void NetcdfArray::read(const Hyperslab& slab, double* values) const {
  file_->check(nc_get_vara_double(group_, id_, as_sizes(slab.start).data(), as_sizes(slab.count).data(), values));
}

std::vector<std::string> NetcdfArray::words() const {
  std::vector<Dimension> shape = dimensions();
  const bool has_letters = netcdf_type() == NC_CHAR && !shape.empty();
  const Index letters = has_letters ? shape.back().length : 1;
  if (has_letters) shape.pop_back();
  const Index count = shape.empty() ? 1 : shape[0].length;
  constexpr Index limit = 1 << 20;
  if ((!has_letters && netcdf_type() != NC_STRING) || shape.size() > 1 || count > limit || letters > 256) return {};
  std::vector<std::string> words;
  if (has_letters) {
    std::string all(count * letters, '\0');
    file_->check(nc_get_var_text(group_, id_, all.data()));
    for (Index n = 0; n < count; ++n) words.emplace_back(all.substr(n * letters, letters).c_str());
    return words;
  }
  std::vector<char*> held(count);
  file_->check(nc_get_var_string(group_, id_, held.data()));
  for (const char* word : held) words.emplace_back(word != nullptr ? word : "");
  nc_free_string(held.size(), held.data());
  return words;
}

void NetcdfArray::read_raw(const Hyperslab& slab, void* values) const {
  file_->check(nc_get_vara(group_, id_, as_sizes(slab.start).data(), as_sizes(slab.count).data(), values));
}

StoredArray::Pointer NetcdfArray::neighbour(const std::string& name) const {
  int id = 0;
  if (name.find('/') == std::string::npos) {
    for (const int group : lineage(group_)) {
      if (nc_inq_varid(group, name.c_str(), &id) == NC_NOERR)
        return std::make_shared<NetcdfArray>(file_, group, id, named_in_);
    }
    return nullptr;
  }
  const auto wanted = ((std::filesystem::path("/") / path()).parent_path() / name).lexically_normal();
  for (const auto& other : arrays_in(file_, named_in_)) {
    if (wanted.relative_path() == other->path()) return other;
  }
  return nullptr;
}

std::vector<StoredArray::Pointer> NetcdfArray::neighbours() const {
  std::vector<Pointer> all;
  for (const int group : lineage(group_)) {
    for (const int id : list_of(*file_, group, nc_inq_varids))
      all.push_back(std::make_shared<NetcdfArray>(file_, group, id, named_in_));
  }
  return all;
}

std::string NetcdfArray::advice(Remedy remedy, const std::string& axis) const {
  const bool has_flags = named_in_ == NamedIn::winds_command;
  const auto in_table = [&](std::string_view text) {
    return fmt::format("{} [axis.{}]{}", text, axis, has_flags ? " of a problem file, for `poisson3d solve`" : "");
  };
  switch (remedy) {
    case Remedy::missing_field:
    case Remedy::missing_wind:
      return fmt::format("{} can make such values zero or solid", has_flags ? "--missing" : "`missing`");
    case Remedy::undeclared_fill:
      return fmt::format("give that as {}, or another number if this one is data",
                         has_flags ? "--missing-value" : "`missing_value` beside the variable's name");
    case Remedy::dimension:
      return in_table("if it goes by another name, give that as `dimension` in");
    case Remedy::spacing:
      return in_table("the axis can be described, by `range` or `edges`, in");
    case Remedy::ends:
      return in_table("give other conditions for the ends, in that order, as the `boundary` in");
    case Remedy::select:
      return has_flags ? "pick one with --select" : "pick one with `select`";
    case Remedy::absent_variable:
      return "copy that variable to the file, or delete the attribute that names it";
    case Remedy::radius:
      return has_flags ? "give --radius" : "give the `radius`";
    case Remedy::coast:
      return R"(choose coast = "zero" or "no-flux" in [rhs])";
  }
  return "";
}

std::vector<Variable> variables_in(const std::filesystem::path& path, NamedIn named_in) {
  std::vector<Variable> all;
  for (const auto& array : arrays_in(open_input(path), named_in)) all.emplace_back(array);
  return all;
}

NamedVariable named_variable(const VariableName& name, NamedIn named_in) {
  const auto open = [name, named_in] {
    const std::shared_ptr<const NetcdfArray> array = find(name, named_in);
    // Compressed chunks that span many slabs should be inflated once. NetCDF-3 has no cache, and refuses this.
    constexpr std::size_t cache_bytes = std::size_t{256} << 20;
    nc_set_var_chunk_cache(array->group(), array->id(), cache_bytes, 10007, 1);
    Variable variable(array);
    for (const auto& [coordinate, value] : name.select) variable = selected(variable, coordinate, value);
    return variable;
  };
  return {open, name.missing_value};
}

}  // namespace poisson3d::app
