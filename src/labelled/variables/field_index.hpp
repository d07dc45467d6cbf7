#pragma once

#include <string>
#include <vector>

#include "labelled/variables/dimension_match.hpp"

namespace poisson3d::labelled {

/// One of the right side's fields: an index along each of its further dimensions.
struct FieldIndex {
  std::vector<Dimension> dimensions;
  std::vector<Index> indices;

  /// Such as "time index 3, level index 0".
  [[nodiscard]] std::string label() const;
  /// Steps on, with the last dimension varying fastest.
  void advance();
};

/// The part of a variable that holds a field. Where fields are interleaved, as when time is the last dimension, reading
/// or writing them one by one would pass over the whole file for each. So `with_neighbours` widens it to a batch of
/// consecutive fields, of up to 256 MiB over all ranks.
Hyperslab field_slab(const DimensionMatch& match, const FieldIndex& field, bool with_neighbours);

}  // namespace poisson3d::labelled
