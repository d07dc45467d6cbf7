#pragma once

#include <algorithm>
#include <vector>

#include "direct/system.hpp"
#include "kernels/sweep/line_matrix.hpp"
#include "support/buffer.hpp"
#include "support/entry.hpp"

namespace poisson3d::detail {

/// A System's line operator and modes in the working precision.
template <class T>
class Coefficients {
 public:
  Coefficients(const System& system, Index tile_width)
      : system_(system), tile_width_(tile_width), modes_(std::ssize(system.modes) / tile_width * entry_width<T>) {
    for (const auto* values : {&system.line.lower, &system.line.upper, &system.line.excess, &system.weight}) {
      rows_.insert(rows_.end(), values->begin(), values->end());
    }
    const Index n = system.line.size();
    const T* rows = rows_.data();
    line_ = {n, rows, rows + n, rows + 2 * n, rows + 3 * n, system.line.cyclic, system.anchor};
    for (int side = 0; side < 2; ++side) {
      const OpenEnd& end = system.line.open[side];
      line_.open[side] = {static_cast<T>(end.coupling), static_cast<T>(end.stiffness)};
    }
    line_.shift = static_cast<T>(system.shift);
    const int reach = system.line.reach();
    for (Index i = 0; i < n && reach > 1; ++i) {
      for (int offset = -reach; offset <= reach; ++offset) {
        bands_.push_back(static_cast<T>(offset == 0 ? system.line.excess[i] : system.line.coupling(i, offset)));
      }
    }
    const Index repeats = entry_width<T> / tile_width;
    for (Index lane = 0; lane < std::ssize(system.modes); ++lane) {
      std::fill_n(modes_.data() + lane * repeats, repeats, static_cast<T>(system.modes[lane]));
    }
  }

  [[nodiscard]] const System& system() const { return system_; }
  [[nodiscard]] const LineMatrix<T>& line() const { return line_; }
  /// BandLines::rows, if the line has outer couplings.
  [[nodiscard]] const T* bands() const { return bands_.data(); }
  /// An entry of t. Tiles are counted over all ranks.
  [[nodiscard]] const T* modes(Index tile) const { return modes_.data() + tile * entry_width<T>; }
  [[nodiscard]] std::span<const double> exact_modes(Index tile) const {
    return std::span(system_.modes).subspan(tile * tile_width_, tile_width_);
  }

 private:
  const System& system_;
  Index tile_width_;
  std::vector<T> rows_;
  std::vector<T> bands_;
  LineMatrix<T> line_{};
  Buffer<T> modes_;
};

}  // namespace poisson3d::detail
