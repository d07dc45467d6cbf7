#pragma once

#include <memory>
#include <variant>
#include <vector>

#include "kernels/planes/cell_passes.hpp"
#include "kernels/planes/moves.hpp"
#include "kernels/transform/transform.hpp"

namespace poisson3d::detail {

/// Lines in the lanes of entries. Entry n of a line starts at data + n step, and has `width` lanes. There are `count`
/// such batches, `gap` apart. A width that is less than the step allows only one.
template <class T>
struct Lines {
  T* data;
  Index step;
  Index width;
  Index count;
  Index gap;
};

/// The points of some lines in their own order, a row each. On the way in they are multiplied by the factor, and on the
/// way out they become factor x + offset.
template <class T>
struct PointRows {
  Rows<T> rows;
  Index width;
  T factor;
  T offset;
};

/// Where the modes of some blocks go, or come from: an array in which they lie alike, or a step of the sweeps.
template <class T>
using BlockModes = std::variant<T*, const SweepStep<T>*>;

enum Way { to_modes, to_points };

/// Takes lines of uniform cells to their modes and back: by our own butterflies if their length allows it, and
/// otherwise by FFTW. Each mode has a scale of its own. `work` holds work_entries().
template <class T>
class CellTransform {
 public:
  /// With `in_sections`, the passes after the first are parted so that each section needs few entries.
  CellTransform(const SecondDifference& axis, const SimdTarget& target, Planning planning, bool in_sections);

  /// For lines along a plane's columns: the first pass, between rows of points and one batch.
  void start(Way way, const PointRows<T>& points, const Lines<T>& lines, T* work, Lookahead& ahead) const;
  /// The rest of that transform, for the entries of one section.
  void run_section(Way way, Index section, const Lines<T>& lines, Lookahead& ahead) const;
  /// For lines along blocks: all of it. Each point stands at its `entry_of`, and does not survive the way to the modes.
  void run(Way way, const Lines<T>& blocks, BlockModes<T> modes, T* work, Lookahead& ahead) const;
  /// For one batch whose points are in their own order: all of it, by butterflies only. It multiplies by `factor`. The
  /// output may be the input, which is otherwise kept. `work` holds a batch.
  void run_batch(Way way, const T* in, T* out, T factor, T* work) const;

  [[nodiscard]] Index size() const { return axis_.size; }
  [[nodiscard]] Index entry_of(Index point) const;
  [[nodiscard]] Index sections() const { return std::ssize(plan_.sections); }
  /// That which finishes an entry.
  [[nodiscard]] Index section_of(Index entry) const;
  /// For each entry.
  [[nodiscard]] const std::vector<CellMode>& modes() const { return plan_.modes; }
  /// The way there and back multiplies by this.
  [[nodiscard]] double norm() const { return by_fftw_ ? 1 : static_cast<double>(size()) / 2; }
  [[nodiscard]] bool uses_fftw() const { return by_fftw_ != nullptr; }
  /// By all the passes.
  [[nodiscard]] Index entries_read() const;
  [[nodiscard]] Index work_entries() const { return by_fftw_ ? size() + by_fftw_->work_entries() : 0; }

 private:
  [[nodiscard]] bool is_odd(int side) const { return !axis_.periodic && axis_.ends[side].odd; }
  /// On the odd points.
  [[nodiscard]] T sign() const { return is_odd(0) && is_odd(1) ? -1 : 1; }
  void run_pass(Way way, const ButterflyPass<T>& pass, const Lines<T>& lines, BlockModes<T> modes, T upper_factor,
                Lookahead& ahead) const;
  void run_passes(Way way, const CellSection<T>& section, const Lines<T>& lines, BlockModes<T> modes,
                  Lookahead& ahead) const;
  void copy(Way way, const PointRows<T>& points, Rows<T> entries, Index count, Lookahead& ahead) const;
  void start_by_fftw(Way way, const PointRows<T>& points, const Lines<T>& lines, T* work, Lookahead& ahead) const;
  void run_by_fftw(Way way, const Lines<T>& blocks, BlockModes<T> modes, T* work, Lookahead& ahead) const;

  SecondDifference axis_;
  PlaneMoves<T> moves_;
  Recurrences<T> recurrences_;
  /// With FFTW it has only the modes.
  CellPasses<T> plan_;
  std::unique_ptr<const Transform<T>> by_fftw_;
};

}  // namespace poisson3d::detail
