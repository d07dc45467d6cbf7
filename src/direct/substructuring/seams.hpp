#pragma once

#include <vector>

#include "direct/planes/levels.hpp"
#include "direct/substructuring/across_ranks.hpp"
#include "kernels/seams/seam_sweeps.hpp"

namespace poisson3d::detail {

/// Takes the modes of every box's b to those of the whole grid's u, by the three sweeps of substructuring.cpp.
template <class T>
class Seams {
 public:
  /// Local. The layout and the levels must outlive this.
  Seams(const Subdomain& domain, const SeamLayout& layout, const Levels<T>& levels, const SimdTarget& target);

  /// Collective, in place in the levels' work array. In a singular problem it takes the whole grid's `means` from b,
  /// and u then has a mean of zero at every level.
  void solve(std::span<const double> means, Stopwatch& watch);

  [[nodiscard]] const SeamSweeps<T>& sweeps() const { return sweeps_; }
  [[nodiscard]] Traffic sent() const { return across_.sent(); }
  [[nodiscard]] Index bytes() const;

 private:
  /// What the rank needs to know of one direction.
  struct Direction {
    std::vector<SeamMode> of_box;
    std::vector<SeamMode> of_class;
    /// From the box's modes to the class's, and back. They are empty if there are no seams, as the two are then the
    /// same.
    std::array<DenseMatrix<T>, 2> matrices;
    /// The class's.
    Index channels = 1;
    /// The coefficient of the class's constant in a line of ones, over the square root of the count of boxes.
    double constant = 0;
  };

  [[nodiscard]] Direction direction(int d) const;
  [[nodiscard]] SeamSweeps<T> plan_sweeps(const SimdTarget& target) const;
  [[nodiscard]] T* box_means() const { return sheets_.data() + across_.start_of(std::ssize(layout_.sheets) - 1); }
  void solve_class();
  /// To the class's modes it overwrites, and on the way back it adds.
  void change_modes(Way way) const;
  void move_open_ends(bool to_sheets) const;
  void change_open_ends(Way way) const;

  const SeamLayout& layout_;
  const Levels<T>& levels_;
  SeamLayout::Position position_;
  std::array<SplitAxis, 2> axes_;
  std::array<Direction, 2> directions_;
  SeamSweeps<T> sweeps_;
  AcrossRanks<T> across_;
  TransformKernels<T> kernels_;
  /// In the box's modes, and the same in the class's. A spare row follows each.
  Buffer<T> sheets_;
  Buffer<T> class_rows_;
  /// Two planes, in which to transform the open ends.
  Buffer<T> planes_;
  /// By the direction that the seams cross and by channel: the row of each mode in the array of sheets.
  std::array<std::array<std::vector<Index>, 2>, 2> rows_;
  typename SeamSweeps<T>::RowTable both_channels_;
  typename SeamSweeps<T>::RowTable class_channels_;
};

}  // namespace poisson3d::detail
