#pragma once

#include <span>
#include <vector>

#include "kernels/planes/cell_transform.hpp"
#include "kernels/planes/moves.hpp"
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

/// Takes a plane of points (i, j) to its modes and back. The modes lie in *blocks*: each has an entry for every mode
/// along i, and in its lanes some of the modes along j.
///
///   rows -> strips of columns, transformed along j -> transposed into blocks -> transformed along i
template <class T>
class PlaneTransform {
 public:
  /// Both axes must have a CellTransform, and a row must fill an entry.
  PlaneTransform(const SecondDifference& along_rows, const SecondDifference& along_columns, const SimdTarget& target,
                 int threads);

  /// The plane has a stride of 1 along i. It is multiplied by `factor`, and then gets the terms.
  void forward(const View<const T>& plane, double factor, std::span<const PlaneTerms<T>> terms, T* modes, int thread,
               Lookahead& ahead) const;
  /// It overwrites the modes, and returns whether the plane is finite.
  bool backward(T* modes, double factor, const View<T>& plane, int thread, Lookahead& ahead) const;

  /// The way there and back multiplies by this. A constant mode is the sum of the plane.
  [[nodiscard]] double norm() const { return static_cast<double>(along_rows_.size() * along_columns_.size()) / 4; }
  [[nodiscard]] Index blocks() const { return std::ssize(lanes_); }
  /// From one block to the next, in values.
  [[nodiscard]] Index block_gap() const { return gap_for(along_rows_.size()); }
  /// Along i, for each entry of a block.
  [[nodiscard]] const std::vector<double>& entry_eigenvalues() const { return along_rows_.eigenvalues(); }
  /// Along j, for each lane of each block. Blocks that are alike in them follow each other. Lanes at the end that have
  /// no mode hold zeros, and have an eigenvalue of 1.
  [[nodiscard]] const std::vector<double>& lane_eigenvalues() const { return lane_eigenvalues_; }
  /// The place of the constant, if that is a mode.
  [[nodiscard]] Index constant_place() const {
    return (blocks() - 1) * block_gap() + (along_columns_.size() - 1) % entry_width<T>;
  }
  /// By its kernels, in one direction.
  [[nodiscard]] Index entries_read() const;
  [[nodiscard]] Index bytes() const { return batches_.bytes(); }

 private:
  /// An odd number of entries, so that the same entry of each batch has a cache set of its own.
  static Index gap_for(Index entries) { return (entries | 1) * entry_width<T>; }
  /// The last strip overlaps the one before it, and gives the same values where it does.
  [[nodiscard]] Index first_column(Index strip) const {
    return std::min(strip * entry_width<T>, along_rows_.size() - entry_width<T>);
  }
  void deal_lanes();
  void add(const PlaneTerms<T>& terms, Index strip, T* batch) const;
  /// Calls work(first strip, batches) for as many strips at a time as stay in the first cache.
  template <class Work>
  void for_each_group(int thread, const Work& work) const;
  /// Calls move(Strips, their batches) for the parts of such a group that do not overlap.
  template <class Value, class Move>
  void move_strips(const View<Value>& plane, double factor, Index first, const Batches<T>& batches,
                   const Move& move) const;
  /// Calls work(blocks) for as many at a time.
  template <class Work>
  void for_each_blocks(T* modes, const Work& work) const;

  CellTransform<T> along_rows_;
  CellTransform<T> along_columns_;
  PlaneMoves<T> moves_;
  /// Where the rows are in a batch, each block's modes in a batch, and each strip's columns in a block.
  std::vector<std::int32_t> rows_;
  std::vector<SquareRows<T>> lanes_;
  std::vector<SquareRows<T>> columns_;
  std::vector<double> lane_eigenvalues_;
  Index strips_at_once_;
  /// A batch has one more entry than a column, for the lanes that have no mode.
  Scratch<T> batches_;
};

}  // namespace poisson3d::detail
