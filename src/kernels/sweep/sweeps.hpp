#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "kernels/sweep/kernels.hpp"
#include "kernels/transform/transform.hpp"
#include "support/buffer.hpp"

namespace poisson3d::detail {

/// Solves the line systems of a tile in place, in two passes over its planes: elimination on the way up, and
/// substitution on the way down. It can also make the second transform of each plane while that is in the cache:
///
///   up,   for each plane:  transform, then eliminate
///   down, for each plane:  substitute, then transform back
template <class T>
class Sweeps {
 public:
  /// Where ranks share a line: what a pass takes from the rank before it, and leaves for the rank after. That is two
  /// planes in an elimination, and one in a substitution. Each is null where there is no such rank, and on a ring.
  struct Handover {
    const T* in = nullptr;
    T* out = nullptr;
  };

  struct Setup {
    /// The rows [first, end) of the line.
    Index first;
    Index end;
    bool ring;
    /// For each entry of a plane.
    std::span<const double> shifts;
    /// Null if the planes come transformed. It must outlive the sweeps.
    const Transform<T>* transform;
    /// The tiles whose pivots can be kept at once, from one pass to the other.
    int stores;
    int threads;
    /// Whether the planes are in the caches already.
    bool cached = false;
    /// No bit may depend on which modes share a tile.
    bool reproducible = false;
  };

  Sweeps(const Setup& setup, const SimdTarget& target);

  void eliminate(const LineMatrix<T>& matrix, const ModeTile<T>& tile, const Handover& handover, int store,
                 int thread) const;
  void substitute(const LineMatrix<T>& matrix, const ModeTile<T>& tile, const Handover& handover, int store,
                  int thread) const;
  /// Both passes, along whole lines.
  void solve(const LineMatrix<T>& matrix, const ModeTile<T>& tile, int thread) const {
    eliminate(matrix, tile, {}, thread, thread);
    substitute(matrix, tile, {}, thread, thread);
  }
  [[nodiscard]] Index bytes() const { return pivots_.bytes() + rings_.bytes() + work_.bytes(); }

 private:
  /// How one kind of tile is swept. The forms point into this object's vectors, and into the transform.
  struct Kind {
    PlaneForm<T> up;
    PlaneForm<T> down;
    /// As in SweepRow.
    std::vector<T> shifts;
    T scale = 1;
    Index pivots = 0;
  };

  void plan_complex_tile(std::span<const double> shifts);
  [[nodiscard]] const Kind& kind_of(const ModeTile<T>& tile) const;
  [[nodiscard]] SweepRow<T> row_of(const Kind& kind, const LineMatrix<T>& matrix, const ModeTile<T>& tile,
                                   int thread) const {
    return {&matrix, first_, tile.modes, kind.shifts.data(), kind.scale, kind.pivots, rings_.of(thread)};
  }
  /// Sets what stands for the rows before the first. Returns their plane.
  const T* start_elimination(const SweepRow<T>& row, const ModeTile<T>& tile, const T* handed, T* kept) const;

  SweepKernels<T> kernels_;
  const Transform<T>* transform_;
  /// If the kernels do the last step of the transform, the rest of it.
  const FourierStage<T>* stage_;
  Index first_;
  Index end_;
  Kind any_tile_;
  /// For a tile whose neighbouring lanes have the same t. It has no shifts if the transform does not allow it.
  Kind complex_tile_;
  std::vector<std::array<std::int32_t, 2>> opposites_;
  /// The values in a plane.
  Index plane_;
  Scratch<T> pivots_;
  Scratch<T> rings_;
  Scratch<T> work_;
  PrefetchPattern fetches_;
};

/// Whether the Sweeps that follow these two transforms share each pivot among four values, in most tiles.
inline bool sweeps_share_pivots(const Tridiagonal& first, const Tridiagonal& second, bool reproducible) {
  return first.cyclic && second.cyclic && !reproducible;
}

}  // namespace poisson3d::detail
