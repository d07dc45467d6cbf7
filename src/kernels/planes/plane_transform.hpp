#pragma once

#include <span>
#include <vector>

#include "kernels/planes/cell_transform.hpp"
#include "kernels/simd/magnitude.hpp"
#include "poisson3d/view.hpp"
#include "support/buffer.hpp"

namespace poisson3d::detail {

/// Adds factor * values to some points of a plane as it is read.
template <class T>
struct PlaneTerms {
  /// Of one level, with i along the rows and j across them.
  Box points;
  /// Indexed as the plane is, with a stride of 0 where they do not vary.
  View<const T> values;
  double factor;
};

/// Which modes share a block.
enum class Dealing {
  /// Blocks that are alike in their eigenvalues follow each other, and each needs few rows.
  for_streaming,
  /// The lanes count up through the modes.
  in_order,
};

/// Takes a plane of points (i, j) to its modes and back. The modes lie in *blocks*: each has an entry for every mode
/// along i, and in its lanes some of the modes along j. The blocks come a few at a time, as *parts* that fit the first
/// cache. A thread makes these calls, and for the way back the same in reverse, but with the parts in the same order:
///
///   read                  the first pass along j, from the caller's rows to the thread's own
///   for each part:
///     turn_in             the other passes along j for the rows that the part needs, and their transposition
///     finish              the passes along i
template <class T>
class PlaneTransform {
 public:
  struct Setup {
    /// Both are periodic, or have cells between walls.
    SecondDifference along_rows;
    SecondDifference along_columns;
    Dealing dealing;
    Planning planning;
    int threads;
  };

  /// The blocks [first, end).
  struct Part {
    Index first;
    Index end;
    /// The sections along j that it is the first to need, and those that it is the last to need.
    std::array<std::vector<Index>, 2> sections;
    /// By its kernels, in one direction.
    Index values_read;
  };

  PlaneTransform(const Setup& setup, const SimdTarget& target);

  /// The plane has a stride of 1 along i. It is multiplied by both factors, and then gets the terms. That takes a copy
  /// in `spare`, where the plane may be already.
  void read(const View<const T>& plane, std::array<double, 2> factors, std::span<const PlaneTerms<T>> terms, T* spare,
            int thread, Lookahead& ahead) const;
  void turn_in(const Part& part, int thread, Lookahead& ahead) const;
  /// `modes` starts at the part's first block.
  void finish(Way way, const Part& part, BlockModes<T> modes, int thread, Lookahead& ahead) const;
  /// Copies a part's blocks straight to memory.
  void write_past_caches(const Part& part, const T* blocks, T* modes) const {
    moves_.stream(blocks, modes, (part.end - part.first) * block_gap());
  }
  /// The thread's own, in which `finish` may leave the modes.
  [[nodiscard]] T* blocks_of(int thread) const { return blocks_.of(thread); }
  /// Returns whether the values are modest, as in PlaneMoves.
  bool turn_out(const Part& part, int thread, Lookahead& ahead) const;
  /// The plane becomes factor x + offset. Returns whether it is finite, which takes a look unless all was `modest`.
  bool write(const View<T>& plane, double factor, double offset, bool modest, int thread, Lookahead& ahead) const;

  /// These two come after the last turn_in. A constant must be a mode along j, for the mean of the plane as it was
  /// read.
  [[nodiscard]] double mean(int thread) const;
  void measure(int thread, MagnitudeGauge<T>& gauge) const { gauge.add(rows_.of(thread), height() * pitch_ / width); }

  [[nodiscard]] const std::vector<Part>& parts() const { return parts_; }
  [[nodiscard]] Index blocks() const { return std::ssize(lanes_); }
  /// From one block to the next, in values. Each has a spare entry after its modes.
  [[nodiscard]] Index block_gap() const { return ((along_rows_.size() + 1) | 1) * width; }
  /// The way there and back multiplies by these.
  [[nodiscard]] std::array<double, 2> norms() const { return {along_rows_.norm(), along_columns_.norm()}; }
  /// Along i, for each entry of a block.
  [[nodiscard]] const std::vector<CellMode>& entry_modes() const { return along_rows_.modes(); }
  /// Along j, through the lanes of all blocks. Any further lanes hold zeros.
  [[nodiscard]] const std::vector<CellMode>& lane_modes() const { return lane_modes_; }
  [[nodiscard]] Index bytes() const { return rows_.bytes() + staged_.bytes() + blocks_.bytes() + work_.bytes(); }

 private:
  static constexpr Index width = entry_width<T>;

  [[nodiscard]] Index length() const { return along_rows_.size(); }
  [[nodiscard]] Index height() const { return along_columns_.size(); }
  [[nodiscard]] std::vector<Index> deal(const SecondDifference& axis, Dealing dealing) const;
  void plan_parts(std::span<const Index> dealt);
  /// Whether a row is too short for the kernels to take it where it is.
  [[nodiscard]] bool is_narrow() const { return length() < (along_columns_.uses_fftw() ? width : moves_.lanes); }
  [[nodiscard]] Lines<T> columns_of(int thread) const {
    return {rows_.of(thread), pitch_, ceil_div(length(), moves_.lanes) * moves_.lanes, 1, 0};
  }
  [[nodiscard]] Squares<T> squares_in_rows(const Part& part, int thread) const {
    return {rows_.of(thread), strips_, std::span(lanes_).subspan(part.first, part.end - part.first)};
  }
  [[nodiscard]] Squares<T> squares_in_blocks(const Part& part, int thread) const {
    return {blocks_.of(thread), std::span(block_starts_).first(part.end - part.first), columns_};
  }
  [[nodiscard]] View<T> staged(int thread) const {
    return {staged_.of(thread), {length(), height(), 1}, {1, pitch_, 0}};
  }

  CellTransform<T> along_rows_;
  CellTransform<T> along_columns_;
  PlaneMoves<T> moves_;
  /// Of a thread's rows: an odd number of entries, so that the legs of a butterfly spread over the cache's sets.
  Index pitch_;
  /// Where each entry's width of columns starts in a row, and where those columns are in a block.
  std::vector<Index> strips_;
  std::vector<SquareRows<T>> columns_;
  /// Where each block starts in a part, and the rows that it has in its lanes.
  std::vector<Index> block_starts_;
  std::vector<SquareRows<T>> lanes_;
  std::vector<CellMode> lane_modes_;
  std::vector<Part> parts_;
  /// The row of the constant along j.
  Index constant_row_ = 0;
  /// One more than the plane has, for the lanes that have no mode.
  Scratch<T> rows_;
  /// A copy of a plane that is narrow.
  Scratch<T> staged_;
  Scratch<T> blocks_;
  Scratch<T> work_;
};

}  // namespace poisson3d::detail
