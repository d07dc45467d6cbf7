#pragma once

#include <vector>

#include "poisson3d/box.hpp"

namespace poisson3d::labelled {

/// A box in a NetCDF variable, with one entry for each of its dimensions, the slowest-varying first.
struct Hyperslab {
  std::vector<Index> start;
  std::vector<Index> count;

  [[nodiscard]] Index size() const;
  /// Of its values when they are packed in the variable's order.
  [[nodiscard]] std::vector<Index> strides() const;
  [[nodiscard]] Hyperslab intersection(const Hyperslab& other) const;
  /// Parts of at most so many values, cut along the slowest dimensions, in the variable's order.
  [[nodiscard]] std::vector<Hyperslab> cut(Index most_values = Index{1} << 20) const;

  bool operator==(const Hyperslab&) const = default;
};

/// A hyperslab's values in memory.
template <class T>
struct SlabView {
  Hyperslab slab;
  /// The value at `slab.start`.
  T* data = nullptr;
  std::vector<Index> strides = slab.strides();
};

/// Copies the values that the two have in common. T is double or float.
template <class T>
void copy_overlap(const SlabView<const T>& from, const SlabView<T>& to);

/// Entries [position, position + count) of a list of indices are index, index + step and so on.
struct IndexRun {
  Index position = 0;
  Index index = 0;
  Index count = 1;
  Index step = 1;
};

/// The runs with a step of 1 or -1. Negative indices are left out.
std::vector<IndexRun> runs_of(const std::vector<Index>& indices);

}  // namespace poisson3d::labelled
