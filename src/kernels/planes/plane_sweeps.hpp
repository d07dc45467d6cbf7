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
    /// Dominant. Its first row may be open, and its last is coupled to another line's: see `join`.
    Tridiagonal line;
    /// The part of the line's excess that is not its own, which an open end needs to know.
    double shift;
    /// A mode's eigenvalue is that of its entry plus that of its lane. The second list runs through all the blocks.
    std::span<const double> entry_eigenvalues;
    std::span<const double> lane_eigenvalues;
    /// The mode with an eigenvalue of 0 is solved elsewhere, and comes out as 0.
    bool skips_constant;
    /// In values.
    Index room_for_pivots;
    Index block_gap;
    int threads;
  };

  PlaneSweeps(const Setup& setup, const SimdTarget& target);

  /// For the blocks [first, end), at which `y` and `neighbour` start. Unlike families may step on unlike threads.
  SweepStep<T> step(Way way, Index level, Index first, Index end, T* y, T* neighbour);
  /// Makes that step for a whole family, in place in a plane `y` of modes.
  void sweep(Way way, Index level, Index family, T* y, T* neighbour);
  /// Where this line's last level lies beside another's, and both have made their way up to planes `y`: writes for each
  /// the u beyond its last level, in one family.
  void join(const PlaneSweeps& other, Index family, std::array<const T*, 2> y, std::array<T*, 2> beyond) const;

  [[nodiscard]] Index levels() const { return line_.size(); }
  [[nodiscard]] Index families() const { return std::ssize(families_); }
  /// Adds the pivots of a step, if there is such a level.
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
    /// The eigenvalues. With an open end, a second table has them with the first level's leak.
    T* mu = nullptr;
  };

  void share_out_memory(const Setup& setup);
  void list_eigenvalues(const Setup& setup, std::span<const double> distinct, Family& family) const;
  void factorise(Index window, Family& family) const;

  Tridiagonal line_;
  Recurrences<T> kernels_;
  std::vector<std::int32_t> slots_;
  /// In values.
  Index table_ = 0;
  Index block_gap_;
  std::vector<Family> families_;
  std::vector<Index> family_of_;
  Buffer<T> store_;
};

}  // namespace poisson3d::detail
