#pragma once

#include <vector>

#include "kernels/simd/prefetches.hpp"
#include "parallel/transfer.hpp"
#include "planner/transposing/layout.hpp"
#include "poisson3d/view.hpp"
#include "support/buffer.hpp"

namespace poisson3d::detail {

/// Where one slice of a rank's pencil stands in the staging array, and how it travels.
struct PencilSlice {
  /// The parts of the caller's box that go to the same slice of the ranks' pencils, if the layout has pencils.
  std::vector<Storage> packed;
  /// The slice's points.
  Box box;
  /// Where they are staged, if the layout has pencils: in pieces that follow each other along the first transform.
  /// Where it can be, each is what one rank sends, so that no message has gaps.
  std::vector<Storage> pieces;
  Storage transformed;
  Transfer to_pencils;  ///< From `packed` to `pieces`
  Transfer to_modes;    ///< From `transformed` to the share
};

/// One slice of a rank's part of Layout::lines.
struct LineSlice {
  Storage lines;
  Transfer to_lines;  ///< From the share to `lines`
};

/// A rank's two work arrays, and the transposes between them.
template <class T>
struct Workspace {
  /// Local.
  Workspace(Layout chosen, Ranks all, int thread_count);

  Layout layout;
  Ranks ranks;
  int rank;
  int threads;
  /// The rank's share of Layout::modes, in `tiles`.
  Storage share;
  Buffer<T> tiles;
  /// Holds the slices that are on their way.
  Buffer<T> staging;
  std::vector<PencilSlice> pencil_slices;
  std::vector<LineSlice> line_slices;

  [[nodiscard]] Index bytes() const { return staging.bytes() + tiles.bytes(); }
  [[nodiscard]] bool stays_cached() const { return fits_caches(tiles.bytes(), std::ssize(*layout.owned)); }
  [[nodiscard]] Traffic sent() const;
};

template <class T>
View<T> view_of(const Storage& storage, T* data) {
  return {data + storage.start, storage.box.extents(), storage.strides};
}

}  // namespace poisson3d::detail
