#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "direct/transposing/cores/line_solves.hpp"

namespace poisson3d::detail {

/// Tridiagonal solves along the lines of a tile, in two passes over its planes: elimination on the way up, and
/// substitution on the way down. It can also make the second transform of each plane while that is in the cache.
template <class T>
class Sweeps {
 public:
  /// What a pass takes from the rows that it follows, and leaves for those that follow it. Either may be null, and on a
  /// ring both are. That is two planes in an elimination, and one in a substitution.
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
  };

  Sweeps(const Setup& setup, const Toolkit<T>& toolkit);

  void eliminate(const Coefficients<T>& coefficients, const Planes<T>& planes, const Handover& handover, int store,
                 int thread) const;
  void substitute(const Coefficients<T>& coefficients, const Planes<T>& planes, const Handover& handover, int store,
                  int thread) const;
  /// Both passes, along whole lines.
  void solve(const Coefficients<T>& coefficients, const Planes<T>& planes, int thread) const {
    eliminate(coefficients, planes, {}, thread, thread);
    substitute(coefficients, planes, {}, thread, thread);
  }
  [[nodiscard]] Index bytes() const { return pivots_.bytes() + rings_.bytes() + work_.bytes(); }

 private:
  /// The kernels for one kind of tile, and the shifts in their order.
  struct Kind {
    SweepKernels<T> kernels{};
    std::vector<T> shifts;
  };

  struct Pass {
    /// Whether lanes pair up as complex numbers, whose Fourier coefficients then need no untangling.
    bool paired;
    const SweepKernels<T>& kernels;
    SweepRow<T> row;
    /// The values that are kept for each row.
    Index kept;
  };

  void plan_pairs(std::span<const double> shifts);
  [[nodiscard]] Pass pass_for(const Coefficients<T>& coefficients, Index tile, int thread) const;
  /// Sets what stands for the rows before the first. Returns their plane.
  const T* start_elimination(const Pass& pass, const Planes<T>& planes, const T* handed, T* kept) const;

  const Transform<T>* transform_;
  /// If the kernels do the last step of the transform, the rest of it.
  const FourierStage<T>* stage_;
  Index first_;
  Index end_;
  Passes passes_;
  Kind unpaired_;
  /// It has no shifts if no tile can be paired. Its places are in one of the two lists.
  Kind paired_;
  std::vector<std::array<std::int32_t, 2>> pair_places_;
  std::vector<Tail<T>> pair_tails_;
  /// The values in a plane.
  Index plane_;
  Scratch<T> pivots_;
  Scratch<T> rings_;
  Scratch<T> work_;
  PrefetchPattern fetches_;
};

}  // namespace poisson3d::detail
