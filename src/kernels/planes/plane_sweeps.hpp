#pragma once

#include <span>
#include <vector>

#include "kernels/planes/cell_transform.hpp"
#include "linalg/tridiagonal.hpp"
#include "support/buffer.hpp"

namespace poisson3d::detail {

/// The pivots for the line solves of all the modes of a plane, which go a level at a time. Modes with the same
/// eigenvalue share their pivots, and blocks that share theirs are a *family*.
///
/// Where there is no room for a family's pivots of every level, it holds those of a *window* of levels, and finds the
/// next window's from a checkpoint. The bits are the same either way.
template <class T>
class PlaneSweeps {
 public:
  struct Setup {
    /// Not cyclic, and dominant. It must outlive the sweeps.
    const Tridiagonal& line;
    /// The part of the line's excess that is not its own, which an open end needs to know.
    double shift;
    /// A mode's eigenvalue is that of its entry plus that of its lane. The second list runs through all the blocks.
    std::span<const double> entry_eigenvalues;
    std::span<const double> lane_eigenvalues;
    /// The mode with an eigenvalue of 0 is solved elsewhere, and comes out as 0.
    bool skips_constant;
    /// In values.
    Index room_for_pivots;
    int threads;
  };

  PlaneSweeps(const Setup& setup, const SimdTarget& target);

  /// For the blocks [first, end). Their families must have finished their steps at the level before.
  SweepStep<T> step(Way way, Index level, Index first, Index end, T* y, T* neighbour);
  /// The end of a block's family.
  [[nodiscard]] Index end_of_family(Index block) const { return families_[family_of_[block]].end; }
  /// Adds the pivots of that step, if they come from memory.
  void look_ahead(Index level, Index first, Index end, Lookahead& ahead) const;
  [[nodiscard]] Index bytes() const { return store_.bytes(); }

 private:
  /// Its arrays are lists of *tables*, which have a value for each distinct eigenvalue.
  struct Family {
    Index first;
    Index end;
    /// In levels.
    Index window = 0;
    Index first_held = 0;
    /// The constant's place in a table, if the family has one to skip.
    Index constant = -1;
    /// A table for each level of the window, `pitch` apart.
    T* pivots = nullptr;
    Index pitch = 0;
    /// The ratios with which each window ends.
    T* ratios = nullptr;
    /// The eigenvalues. With an open end, two more tables have them with the leaks of the first and the last level.
    T* mu = nullptr;
  };

  void share_out_memory(const Setup& setup);
  void list_eigenvalues(const Setup& setup, std::span<const double> distinct, Family& family) const;
  void factorise(Index window, Family& family) const;

  const Tridiagonal& line_;
  Recurrences<T> kernels_;
  std::vector<std::int32_t> slots_;
  /// In values.
  Index table_ = 0;
  std::vector<Family> families_;
  std::vector<Index> family_of_;
  Buffer<T> store_;
};

}  // namespace poisson3d::detail
