#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "input/field_reader.hpp"
#include "input/wind_reader.hpp"

namespace poisson3d::app {

/// Gives f on a rank's box, from a field or a wind, with its missing values and pole rows dealt with. Its calls are
/// local.
class RightSideReader {
 public:
  /// `ground` may be null.
  RightSideReader(const RightSideSource& source, const Grid& grid, double radius, const Box& box, const Ground* ground);

  /// The shape that other fields are compared with, and that the output takes.
  [[nodiscard]] const DimensionMatch& match() const { return wind_ ? wind_->match() : reader_->match(); }

  /// Both views cover the box, but `solid` is empty in a problem that has no solids. f is not needed where that is not
  /// 0. With Missing::solid, it becomes 1 where f is missing.
  template <class T>
  void read(const FieldIndex& field, View<T> f, View<T> solid);

  /// Of all that this rank has read.
  [[nodiscard]] Index missing_values() const { return missing_values_; }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  template <class T>
  void read_wind(const FieldIndex& field, View<T> f, View<T> solid);
  template <class T>
  void mend_pole(const FieldIndex& field, int side, Index level, View<T> f);

  const Grid& grid_;
  Box box_;
  Missing missing_;
  std::optional<FieldReader> reader_;
  std::optional<WindReader> wind_;
  /// For the rows at each pole that the box touches, which are read at all longitudes.
  std::array<std::optional<FieldReader>, 2> pole_readers_;
  Index missing_values_ = 0;
  std::vector<std::string> warnings_;
};

}  // namespace poisson3d::app
