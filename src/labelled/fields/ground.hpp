#pragma once

#include "labelled/field.hpp"
#include "labelled/grid.hpp"

namespace poisson3d::labelled {

/// The ground under a rank's box, when the levels of the last axis follow it.
struct Ground {
  const GridAxis* levels;
  int axis;
  /// It has one point along `axis`.
  Field<double> height;

  /// The share of the height by which a level is raised.
  [[nodiscard]] double weight(double level) const { return (levels->end_coordinate(1) - level) / levels->span(); }
  /// `column` counts from the box's corner.
  [[nodiscard]] double altitude(Indices column, double level) const {
    column.at(axis) = 0;
    return level + height.view()[column] * weight(level);
  }
};

}  // namespace poisson3d::labelled
