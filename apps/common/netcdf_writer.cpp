#include "common/netcdf_writer.hpp"

#include <netcdf.h>

#include <algorithm>
#include <limits>

namespace poisson3d::app {
namespace {

void put_attributes(const NetcdfFile& file, int variable, const Attributes& attributes) {
  for (const auto& [name, value] : attributes) {
    if (const auto* text = std::get_if<std::string>(&value)) {
      file.check(nc_put_att_text(file.id(), variable, name.c_str(), text->size(), text->data()));
    } else if (const auto* real = std::get_if<double>(&value)) {
      file.check(nc_put_att_double(file.id(), variable, name.c_str(), NC_DOUBLE, 1, real));
    } else {
      file.check(nc_put_att_int(file.id(), variable, name.c_str(), NC_INT, 1, &std::get<int>(value)));
    }
  }
}

template <class T>
void put_slab(const NetcdfFile& file, int variable, const Hyperslab& slab, const T* values) {
  const std::vector<std::size_t> start(slab.start.begin(), slab.start.end());
  const std::vector<std::size_t> count(slab.count.begin(), slab.count.end());
  if constexpr (std::is_same_v<T, double>) {
    file.check(nc_put_vara_double(file.id(), variable, start.data(), count.data(), values));
  } else {
    file.check(nc_put_vara_float(file.id(), variable, start.data(), count.data(), values));
  }
}

/// The least hyperslab that holds the parts of all ranks.
template <class T>
Hyperslab union_of(const Process& process, std::size_t rank, const std::vector<SlabView<const T>>& parts) {
  std::vector<double> most(2 * rank, -std::numeric_limits<double>::infinity());  // of minus the starts, and of the ends
  for (const SlabView<const T>& part : parts) {
    for (std::size_t n = 0; n < rank; ++n) {
      most[n] = std::max(most[n], -static_cast<double>(part.slab.start[n]));
      most[rank + n] = std::max(most[rank + n], static_cast<double>(part.slab.start[n] + part.slab.count[n]));
    }
  }
  process.max_each(most);
  Hyperslab whole;
  for (std::size_t n = 0; n < rank; ++n) {
    whole.start.push_back(static_cast<Index>(-most[n]));
    whole.count.push_back(static_cast<Index>(most[rank + n] + most[n]));
  }
  return whole;
}

/// Fills `target` on the root from the other ranks' parts.
template <class T>
void collect(const Process& process, const std::vector<SlabView<const T>>& parts, const SlabView<T>& target) {
  std::vector<Index> places;
  std::vector<T> values;
  for (const SlabView<const T>& part : parts) {
    const Hyperslab common = part.slab.intersection(target.slab);
    if (common.size() == 0 || process.is_root()) continue;
    for (const auto* list : {&common.start, &common.count}) places.insert(places.end(), list->begin(), list->end());
    values.resize(values.size() + common.size());
    copy_overlap(part, {common, values.data() + values.size() - common.size()});
  }
  places = process.gather(places);
  values = process.gather(values);
  const auto rank = std::ssize(target.slab.start);
  const T* next = values.data();
  for (auto place = places.begin(); place != places.end(); place += 2 * rank) {
    const Hyperslab slab{{place, place + rank}, {place + rank, place + 2 * rank}};
    copy_overlap<T>({slab, next}, target);
    next += slab.size();
  }
}

}  // namespace

NetcdfWriter::NetcdfWriter(const Process& process, const std::filesystem::path& path)
    : process_(process), name_(path.string()), parallel_(process.size() > 1 && NetcdfFile::can_update_together()) {
  process_.on_root([&] {
    temporary_ = staged_.emplace(path).temporary().string();
    file_.emplace(temporary_, NetcdfFile::Mode::create, name_);
  });
  process_.broadcast(temporary_);
}

void NetcdfWriter::close() {
  written_together_.clear();
  process_.together([&] {
    if (file_) file_->close();
    file_.reset();
  });
}

/// Parallel HDF5 does not allocate the chunks of a variable that one rank has defined, so those go through the root.
bool NetcdfWriter::open_together(const std::string& variable) {
  if (!parallel_) return false;
  if (variable == written_together_) return true;
  int storage = NC_CONTIGUOUS;
  edit([&](const NetcdfFile& file) {
    file.check(nc_inq_var_chunking(file.id(), file.variable_id(variable), &storage, nullptr));
  });
  if (process_.max(storage != NC_CONTIGUOUS)) return false;
  close();
  try {
    process_.together([&] { file_.emplace(temporary_, NetcdfFile::Mode::update_together, name_); });
    written_together_ = variable;
  } catch (const Error&) {  // MPI-IO does not work on every file system.
    parallel_ = false;
    file_.reset();
  }
  return parallel_;
}

void NetcdfWriter::edit(const std::function<void(const NetcdfFile&)>& work) {
  if (!written_together_.empty()) close();
  process_.on_root([&] {
    if (!file_) file_.emplace(temporary_, NetcdfFile::Mode::update, name_);
    work(*file_);
  });
}

void NetcdfWriter::global_attributes(const Attributes& attributes) {
  edit([&](const NetcdfFile& file) { put_attributes(file, NC_GLOBAL, attributes); });
}

void NetcdfWriter::dimension(const std::string& name, Index length) {
  edit([&](const NetcdfFile& file) {
    int id = 0;
    if (nc_inq_dimid(file.id(), name.c_str(), &id) == NC_NOERR) return;
    file.check(nc_def_dim(file.id(), name.c_str(), length, &id));
  });
}

void NetcdfWriter::variable(const std::string& name, const std::vector<std::string>& dimensions,
                            const Attributes& attributes, Precision precision) {
  dimensions_[name] = dimensions;
  edit([&](const NetcdfFile& file) {
    std::vector<int> ids;
    for (const std::string& dimension : dimensions) {
      file.check(nc_inq_dimid(file.id(), dimension.c_str(), &ids.emplace_back()));
    }
    const nc_type type = precision == Precision::float64 ? NC_DOUBLE : NC_FLOAT;
    int id = 0;
    file.check(nc_def_var(file.id(), name.c_str(), type, static_cast<int>(ids.size()), ids.data(), &id));
    file.check(nc_def_var_fill(file.id(), id, NC_NOFILL, nullptr));
    put_attributes(file, id, attributes);
  });
}

void NetcdfWriter::variable(const std::string& name, const std::vector<std::string>& dimensions,
                            const Attributes& attributes, std::span<const double> values) {
  variable(name, dimensions, attributes);
  put(name, values);
}

void NetcdfWriter::put(const std::string& variable, std::span<const double> values) {
  edit([&](const NetcdfFile& file) {
    const int id = file.variable_id(variable);
    std::vector<int> dimensions(dimensions_.at(variable).size());
    file.check(nc_inq_vardimid(file.id(), id, dimensions.data()));
    const std::vector<std::size_t> start(dimensions.size());
    std::vector<std::size_t> count(dimensions.size(), values.size());  // The first may be unlimited, and still short.
    for (std::size_t n = 1; n < count.size(); ++n) {
      file.check(nc_inq_dimlen(file.id(), dimensions[n], &count[n]));
      count[0] /= count[n];
    }
    file.check(nc_put_vara_double(file.id(), id, start.data(), count.data(), values.data()));
  });
}

void NetcdfWriter::put(const std::string& variable, const std::vector<Index>& index, double value) {
  edit([&](const NetcdfFile& file) {
    const std::vector<std::size_t> at(index.begin(), index.end());
    file.check(nc_put_var1_double(file.id(), file.variable_id(variable), at.data(), &value));
  });
}

template <class T>
void NetcdfWriter::write_together(const std::string& variable, const std::vector<SlabView<const T>>& parts) {
  std::vector<std::pair<Hyperslab, const SlabView<const T>*>> slabs;
  for (const SlabView<const T>& part : parts) {
    for (Hyperslab& slab : part.slab.cut()) slabs.emplace_back(std::move(slab), &part);
  }
  const std::vector<Index> nothing(dimensions_.at(variable).size());
  slabs.resize(process_.max(slabs.size()), {{nothing, nothing}, nullptr});
  std::vector<T> buffer;
  for (const auto& entry : slabs) {
    buffer.resize(entry.first.size() + 1);
    if (entry.second != nullptr) copy_overlap(*entry.second, {entry.first, buffer.data()});
    process_.together([&] { put_slab(*file_, file_->variable_id(variable), entry.first, buffer.data()); });
  }
}

template <class T>
void NetcdfWriter::write_through_root(const std::string& variable, const std::vector<SlabView<const T>>& parts) {
  std::vector<T> buffer;
  for (const Hyperslab& slab : union_of(process_, dimensions_.at(variable).size(), parts).cut()) {
    buffer.resize(process_.is_root() ? slab.size() : 0);
    const SlabView<T> target{slab, buffer.data()};
    if (process_.size() > 1) collect(process_, parts, target);
    edit([&](const NetcdfFile& file) {
      for (const SlabView<const T>& part : parts) copy_overlap(part, target);
      put_slab(file, file.variable_id(variable), slab, buffer.data());
    });
  }
}

template <class T>
void NetcdfWriter::write(const std::string& variable, const std::vector<SlabView<const T>>& parts) {
  if (dimensions_.at(variable).empty()) {
    put(variable, {}, process_.sum(parts.empty() ? 0 : *parts.front().data));
  } else if (open_together(variable)) {
    write_together(variable, parts);
  } else {
    write_through_root(variable, parts);
  }
}

template void NetcdfWriter::write(const std::string&, const std::vector<SlabView<const double>>&);
template void NetcdfWriter::write(const std::string&, const std::vector<SlabView<const float>>&);

void NetcdfWriter::commit() {
  close();
  process_.on_root([&] { staged_->commit(); });
}

}  // namespace poisson3d::app
