#include "input/right_side_reader.hpp"

#include <cmath>
#include <limits>

#include "common/words.hpp"
#include "labelled/poles.hpp"

namespace poisson3d::app {
namespace {

const char* describe(labelled::PoleRow verdict) {
  switch (verdict) {
    case labelled::PoleRow::missing:
      return "has missing values, so it was extrapolated from the next rows";
    case labelled::PoleRow::garbage:
      return "is absurd, as after a division by cos 90, so it was extrapolated from the next rows";
    default:
      return "is over 30 times as large as the next rows; that is right only for a point source";
  }
}

}  // namespace

RightSideReader::RightSideReader(const RightSideSource& source, const Grid& grid, double radius, const Box& box,
                                 const Ground* ground)
    : grid_(grid), box_(box), missing_(source.missing) {
  if (source.derivative) {
    wind_.emplace(source, grid, radius, box);
    return;
  }
  reader_.emplace(source.fields[0], grid, unknowns(grid), Face{}, nullptr, ground);
  for (int side = 0; side < 2 && match().variable && !box.empty(); ++side) {
    const bool touched = side == 0 ? box.begin[0] == 0 : box.end[0] == grid[0].axis.size();
    if (touched && labelled::has_pole_row(grid[0], side)) pole_readers_.at(side) = reader_;
  }
}

template <class T>
void RightSideReader::mend_pole(const FieldIndex& field, int side, Index level, View<T> f) {
  const Index size = grid_[0].axis.size();
  const Index pole = side * (size - 1);
  const Box near{{side * (size - 3), 0, level}, {side * (size - 3) + 3, grid_[1].axis.size(), level + 1}};
  Field<double> rows(near.extents());
  pole_readers_.at(side)->read_with_gaps(field, near, rows.view(), [](const Indices&) { return false; });
  const labelled::PoleRow verdict = labelled::mend_pole_row(grid_[0], side, rows.view());
  const bool stored = match().index_map[0].indices[pole] != IndexMap::absent;
  const bool left_missing = verdict == labelled::PoleRow::missing && stored && missing_ != Missing::error;
  if (verdict == labelled::PoleRow::sound || left_missing) return;
  const std::string warning = fmt::format("the row of {} on the pole at lat = {:g} {}", match().variable->title(),
                                          grid_[0].end_coordinate(side), describe(verdict));
  if (stored && !contains(warnings_, warning)) warnings_.push_back(warning);
  for (Index j = 0; j < f.extents[1] && verdict != labelled::PoleRow::doubtful; ++j) {
    // It is not finite if the next row is not, and that is then the one to refuse.
    const double value = rows.view()(pole - near.begin[0], box_.begin[1] + j);
    const bool usable = std::abs(value) <= std::numeric_limits<T>::max();
    f(pole - box_.begin[0], j, level - box_.begin[2]) =
        usable ? static_cast<T>(value) : (missing_ == Missing::solid ? std::numeric_limits<T>::quiet_NaN() : 0);
  }
}

template <class T>
void RightSideReader::read_wind(const FieldIndex& field, View<T> f, View<T> solid) {
  Field<double> sum(f.extents);
  wind_->add_to(sum.view(), field, [&](const Indices& at) {
    ++missing_values_;
    if (missing_ == Missing::solid) solid[at] = 1;
  });
  const View<const double> values = sum.view();
  for_each_index(f.extents, [&](const Indices& at) {
    if (!(std::abs(values[at]) <= std::numeric_limits<T>::max()))
      refuse("the wind's differences are too large for the precision");
    f[at] = solid.data != nullptr && solid[at] != 0 ? 0 : static_cast<T>(values[at]);
  });
}

template <class T>
void RightSideReader::read(const FieldIndex& field, View<T> f, View<T> solid) {
  if (wind_) return read_wind(field, f, solid);
  const Box needed = unknowns(grid_);
  const auto is_solid = [&](const Indices& at) { return solid.data != nullptr && solid[at] != 0; };
  const auto is_needed = [&](const Indices& at) { return is_within(shifted(at, box_.begin), needed) && !is_solid(at); };
  const bool finite = reader_->read_with_gaps(field, box_, f, is_needed);
  for (int side = 0; side < 2; ++side) {
    for (Index level = box_.begin[2]; level < box_.end[2] && pole_readers_.at(side); ++level) {
      if (level >= needed.begin[2] && level < needed.end[2]) mend_pole(field, side, level, f);
    }
  }
  if (finite && solid.data == nullptr) return;
  for_each_index(f.extents, [&](const Indices& at) {
    if (std::isfinite(f[at]) && !is_solid(at)) return;
    const bool allowed = std::isnan(f[at]) && missing_ != Missing::error;
    if (!allowed && is_needed(at)) reader_->reject(field, shifted(at, box_.begin), f[at]);
    if (allowed) ++missing_values_;
    if (allowed && missing_ == Missing::solid && is_needed(at)) solid[at] = 1;
    f[at] = 0;
  });
}

template void RightSideReader::read(const FieldIndex&, View<double>, View<double>);
template void RightSideReader::read(const FieldIndex&, View<float>, View<float>);

}  // namespace poisson3d::app
