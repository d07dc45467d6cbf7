#include "output/field_writer.hpp"

#include <algorithm>

#include "common/words.hpp"
#include "labelled/field.hpp"
#include "labelled/index_map.hpp"

namespace poisson3d::app {
namespace {

/// The batch with one index along each axis.
Hyperslab fields_of(Hyperslab batch, const DimensionMatch& match) {
  for (std::size_t n = 0; n < batch.count.size(); ++n) {
    if (contains(match.axes, match.dimensions[n].name)) batch.count[n] = 1;
  }
  return batch;
}

}  // namespace

template <class T>
FieldWriter<T>::FieldWriter(NetcdfWriter& writer, std::string variable, const Grid& grid, DimensionMatch match,
                            const Box& box)
    : writer_(writer), variable_(std::move(variable)), match_(std::move(match)) {
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<Index> points{0};
    if (!match_.axes.at(axis).empty()) points = labelled::stored_points(grid.at(axis), match_.index_map.at(axis));
    for (Index& point : points) point = point < box.end.at(axis) ? point - box.begin.at(axis) : IndexMap::absent;
    runs_.at(axis) = runs_of(points);
  }
}

template <class T>
void FieldWriter<T>::write(const FieldIndex& field, View<const T> values) {
  const Hyperslab batch = field_slab(match_, field, true);
  const Index fields = fields_of(batch, match_).size();
  if (fields == 1) return write_batch(batch, values);
  kept_.resize(fields * values.count());
  const View<T> copy = packed_view(kept_.data() + fields_kept_ * values.count(), values.extents);
  detail::copy_view(values, copy);
  if (++fields_kept_ < fields) return;
  write_batch(batch, packed_view<const T>(kept_.data(), values.extents));
  fields_kept_ = 0;
}

template <class T>
void FieldWriter<T>::write_batch(const Hyperslab& batch, View<const T> first) {
  std::vector<Index> strides = fields_of(batch, match_).strides();
  for (Index& stride : strides) stride *= first.count();
  std::vector<SlabView<const T>> parts;
  for_each_index({std::ssize(runs_[0]), std::ssize(runs_[1]), std::ssize(runs_[2])}, [&](const Indices& which) {
    SlabView<const T>& part = parts.emplace_back(SlabView<const T>{batch, first.data, strides});
    for (int axis = 0; axis < 3; ++axis) {
      const IndexRun& run = runs_.at(axis)[which.at(axis)];
      part.data += run.index * first.strides.at(axis);
      const auto n =
          std::ranges::find(match_.dimensions, match_.axes.at(axis), &Dimension::name) - match_.dimensions.begin();
      if (n == std::ssize(match_.dimensions)) continue;
      part.slab.start[n] = run.position;
      part.slab.count[n] = run.count;
      part.strides[n] = run.step * first.strides.at(axis);
    }
  });
  writer_.write(variable_, parts);
}

template class FieldWriter<double>;
template class FieldWriter<float>;

}  // namespace poisson3d::app
