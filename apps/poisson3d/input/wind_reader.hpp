#pragma once

#include <functional>
#include <string>
#include <vector>

#include "input/stored_field.hpp"

namespace poisson3d::app {

/// Reads a wind around a rank's box, and takes its curl or divergence. Its calls are local.
class WindReader {
 public:
  WindReader(const RightSideSource& source, const Grid& grid, double radius, const Box& box);

  /// Of a field at the grid's own points, stored beside the wind.
  [[nodiscard]] const DimensionMatch& match() const { return match_; }

  /// Adds to `f`, which covers the box. Missing values count as 0 unless they are errors. `on_missing` hears of each
  /// that belongs to the box, with the index in `f` of its point, or of a point next to its face.
  void add_to(View<double> f, const FieldIndex& field, const std::function<void(const Indices&)>& on_missing);

 private:
  struct Component {
    std::string place;
    StoredField stored;
    labelled::WindTerm term;
    double factor;
    /// For each of the term's picks, its point within the box, or IndexMap::absent if it belongs to another.
    Picks owners;
  };

  Missing missing_;
  std::vector<Component> components_;
  DimensionMatch match_;
};

}  // namespace poisson3d::app
