#include "output/copy_variable.hpp"

#include <netcdf.h>

#include <array>

#include "common/words.hpp"

namespace poisson3d::app {
namespace {

void copy_attributes(const NetcdfArray& from, nc_type variable_type, const NetcdfFile& to, int variable) {
  const NetcdfFile& file = from.file();
  int count = 0;
  file.check(nc_inq_varnatts(from.group(), from.id(), &count));
  for (int n = 0; n < count; ++n) {
    std::array<char, NC_MAX_NAME + 1> name{};
    nc_type type = NC_NAT;
    file.check(nc_inq_attname(from.group(), from.id(), n, name.data()));
    file.check(nc_inq_atttype(from.group(), from.id(), name.data(), &type));
    // Old NetCDF-3 files have fill values of the wrong type, which NetCDF-4 forbids.
    if (type > NC_STRING || (type != variable_type && std::string_view(name.data()) == "_FillValue")) continue;
    const int status = nc_copy_att(from.group(), from.id(), name.data(), to.id(), variable);
    // HDF5 reserves a few names, and old files hold names that netCDF now forbids.
    if (status != NC_ENAMEINUSE && status != NC_EBADNAME) to.check(status);
  }
}

void copy_values(const Variable& from, nc_type type, const NetcdfFile& to, int variable) {
  std::size_t value_bytes = 0;
  const NetcdfArray& array = NetcdfArray::of(from);
  array.file().check(nc_inq_type(array.group(), type, nullptr, &value_bytes));
  for (const Hyperslab& slab : from.whole().cut()) {
    std::vector<char*> storage(slab.size() * value_bytes / sizeof(char*) + 1);
    array.read_raw(from.in_array(slab), storage.data());
    const std::vector<std::size_t> start(slab.start.begin(), slab.start.end());
    const std::vector<std::size_t> count(slab.count.begin(), slab.count.end());
    const int status = nc_put_vara(to.id(), variable, start.data(), count.data(), storage.data());
    if (type == NC_STRING) nc_free_string(slab.size(), storage.data());
    to.check(status);
  }
}

}  // namespace

void copy_variable(const Variable& from, const NetcdfFile& to) {
  const nc_type type = NetcdfArray::of(from).netcdf_type();
  int variable = 0;
  if (type > NC_STRING || nc_inq_varid(to.id(), from.name().c_str(), &variable) == NC_NOERR) return;
  std::vector<int> dimensions;
  for (const auto& [name, length, unlimited, id] : from.dimensions()) {
    if (nc_inq_dimid(to.id(), name.c_str(), &dimensions.emplace_back()) == NC_NOERR) continue;
    to.check(nc_def_dim(to.id(), name.c_str(), unlimited ? NC_UNLIMITED : length, &dimensions.back()));
  }
  to.check(nc_def_var(to.id(), from.name().c_str(), type, static_cast<int>(dimensions.size()), dimensions.data(),
                      &variable));
  copy_attributes(NetcdfArray::of(from), type, to, variable);
  copy_values(from, type, to, variable);
  std::vector<std::string> names = split_words(from.text_attribute("formula_terms"));
  names.insert(names.begin(), {from.text_attribute("bounds"), from.text_attribute("climatology")});
  for (const std::string& name : names) {
    if (const auto named = from.neighbour(name)) copy_variable(*named, to);
  }
}

}  // namespace poisson3d::app
