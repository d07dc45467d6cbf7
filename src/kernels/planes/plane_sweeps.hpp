#pragma once

#include <span>
#include <vector>

#include "kernels/planes/recurrences.hpp"
#include "linalg/tridiagonal.hpp"
#include "support/buffer.hpp"

namespace poisson3d::detail {

/// The line solves of all the modes of a plane, a block and a level at a time: elimination on the way up, and
/// substitution on the way down. Modes with the same eigenvalue share their pivots.
///
/// Where there is no room for the pivots of every level, it holds those of a *window* of levels, and finds the next
/// window's from a checkpoint. The bits are the same either way.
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
    /// The mode with an eigenvalue of 0 is solved elsewhere, and may come out as anything finite.
    bool skips_constant;
    /// Both in values.
    Index block_gap;
    Index room_for_pivots;
    int threads;
  };

  PlaneSweeps(const Setup& setup, const SimdTarget& target);

  /// Blocks that share their pivots are a *family*. One thread must take all of a family's steps, level by level.
  [[nodiscard]] Index families() const { return std::ssize(first_blocks_) - 1; }

  /// These are Recurrences on the family's blocks of whole planes. `below` and `carried` are not read where there is no
  /// such level.
  void eliminate(Index level, Index family, const T* b, const T* below, T* y, Lookahead& ahead);
  void substitute(Index level, Index family, const T* y, T* carried, T* u, Lookahead& ahead);

  /// Adds the level's pivots, if they come from memory.
  void look_ahead(Index level, Lookahead& ahead) const;
  [[nodiscard]] Index bytes() const { return pivots_.bytes() + mu_.bytes() + ratios_.bytes(); }

 private:
  const T* pivots(Index level, Index family) {
    if (level < first_held_[family] || level >= first_held_[family] + window_) factorise(level / window_, family);
    return part(pivots_, level - first_held_[family], family);
  }
  void factorise(Index window, Index family);
  void list_eigenvalues(const Setup& setup, std::span<const double> distinct);
  /// Each of the arrays is a list of planes, with a part for each family.
  [[nodiscard]] T* part(const Buffer<T>& array, Index plane, Index family) const {
    return array.data() + (plane * families() + family) * entries_ * entry_width<T>;
  }

  const Tridiagonal& line_;
  Recurrences<T> kernels_;
  std::vector<std::int32_t> slots_;
  /// In a family's part.
  Index entries_ = 0;
  std::vector<Index> first_blocks_;
  Index block_gap_;
  /// In levels.
  Index window_ = 0;
  /// By family: the first level of the window that it holds.
  std::vector<Index> first_held_;
  Buffer<T> pivots_;
  /// The eigenvalues. With an open end, two more planes have them with the leaks of the first and the last level.
  Buffer<T> mu_;
  /// Those with which each window starts, and those with which the last ends.
  Buffer<T> ratios_;
};

}  // namespace poisson3d::detail
