#pragma once

#include <array>
#include <string>
#include <vector>

#include "common/netcdf_writer.hpp"
#include "labelled/variables/field_index.hpp"
#include "poisson3d/view.hpp"

namespace poisson3d::app {

/// Writes a rank's box of each field to a variable that has the dimensions of `match`, with the points in their stored
/// order and repeated longitudes repeated. Every call is collective.
template <class T>
class FieldWriter {
 public:
  FieldWriter(NetcdfWriter& writer, std::string variable, const Grid& grid, DimensionMatch match, const Box& box);

  /// Fields must come in their order. Those that are interleaved are kept until their batch is whole.
  void write(const FieldIndex& field, View<const T> values);

 private:
  /// `first` is the batch's first field, and the others follow it without gaps.
  void write_batch(const Hyperslab& batch, View<const T> first);

  NetcdfWriter& writer_;
  std::string variable_;
  DimensionMatch match_;
  /// From positions along each dimension to indices in the box.
  std::array<std::vector<IndexRun>, 3> runs_;
  std::vector<T> kept_;
  Index fields_kept_ = 0;
};

}  // namespace poisson3d::app
