#pragma once

#include <cstdint>
#include <vector>

#include "kernels/transform/transform.hpp"
#include "planner/transposing/layout.hpp"

namespace poisson3d::detail {

/// Which mode of the first transform is in each lane: each lane of each tile.
/// Two modes that come out of the same two frequencies are partners in a tile, whose kernels then untangle them. A
/// periodic axis's cosine and sine also have one eigenvalue, and stand where the kernels can share their pivots.
class ModeLanes {
 public:
  template <class T>
  ModeLanes(const Layout& layout, const Transform<T>& transform);

  /// Each lane's entry in the transform's output. An unused lane has the one after the last.
  [[nodiscard]] const std::vector<std::int32_t>& entries() const { return entries_; }
  [[nodiscard]] bool pairs_in_halves() const { return in_halves_; }
  /// Whether the modes come in the order of the transform's Tails, and fill every tile.
  [[nodiscard]] bool in_tails() const { return in_tails_; }
  /// Of a tile's mode j.
  [[nodiscard]] Index lane(Index j) const { return in_halves_ ? j % 2 * (width_ / 2) + j / 2 : j; }
  /// That of eigenvector 0.
  [[nodiscard]] Index first_mode() const { return first_mode_; }
  /// Turns a value for each entry into one for each lane.
  [[nodiscard]] std::vector<double> arranged(std::vector<double> values, double unused) const;

 private:
  std::vector<std::int32_t> entries_;
  Index width_;
  bool in_halves_;
  bool in_tails_ = false;
  Index first_mode_ = 0;
};

}  // namespace poisson3d::detail
