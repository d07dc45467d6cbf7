#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "kernels/transform/transform.hpp"

namespace poisson3d::detail {

/// Which mode of the first transform stands in each lane of each tile. The two modes of a Pair share a tile, so that
/// the kernel that fills it can untangle them. With cosines c and sines s, a tile of a periodic axis may be
///
///   [ c1 s1 c2 s2 c3 s3 c4 s4 ]   for sweeps, or   [ c1 c2 c3 c4 s1 s2 s3 s4 ]   for cyclic reduction
///
/// since c1 and s1 have one eigenvalue, and that is where each kernel can share their pivots.
class ModeLanes {
 public:
  struct Setup {
    /// The modes in a tile: entry_width, or 1.
    Index width;
    /// Group g has the modes from mode_cuts[g] on, in the tiles from tile_cuts[g] on. Its last tile may not be full.
    std::span<const Index> mode_cuts;
    std::span<const Index> tile_cuts;
    bool for_cyclic_reduction;
  };

  template <class T>
  ModeLanes(const Setup& setup, const Transform<T>& transform);

  /// Each lane's entry in the transform's output. An unused lane has the one after the last.
  [[nodiscard]] const std::vector<std::int32_t>& entries() const { return entries_; }
  [[nodiscard]] Index width() const { return width_; }
  [[nodiscard]] bool pairs_in_halves() const { return in_halves_; }
  /// The lane of a tile's mode j.
  [[nodiscard]] Index lane(Index j) const { return in_halves_ ? j % 2 * (width_ / 2) + j / 2 : j; }
  /// The lane of eigenvector 0, counted over all tiles.
  [[nodiscard]] Index first_mode() const { return first_mode_; }
  /// Turns a value for each entry into one for each lane.
  [[nodiscard]] std::vector<double> arranged(std::vector<double> values, double unused) const;

 private:
  std::vector<std::int32_t> entries_;
  Index width_;
  bool in_halves_;
  Index first_mode_ = 0;
};

}  // namespace poisson3d::detail
