#pragma once

#include <functional>
#include <span>
#include <vector>

#include "kernels/planes/moves.hpp"
#include "kernels/seams/quads.hpp"
#include "linalg/tridiagonal.hpp"
#include "poisson3d/view.hpp"
#include "support/buffer.hpp"
#include "support/wavefront.hpp"

namespace poisson3d::detail {

/// A mode along one direction, of a box or of a class.
struct SeamMode {
  double eigenvalue = 0;
  /// Its weights in quads.hpp: on the sources, and in the sums.
  double from_seams = 0;
  double to_seams = 0;
  /// In a box: its coefficient in a line of ones, and the mean of the line that it makes.
  double of_one = 0;
  double to_mean = 0;
};

/// For each direction. They are even and odd in turn.
using SeamModes = std::array<std::vector<SeamMode>, 2>;

/// The three sweeps of substructuring on one rank, with the seams' values that they take and give. Those come and go as
/// *rows*: the levels of one channel and one mode along a seam, padded to whole entries.
template <class T>
class SeamSweeps {
 public:
  struct Setup {
    /// Dominant, with three diagonals.
    const Tridiagonal& line;
    /// The part of the line's excess that is not its own, which an open end needs to know.
    double shift;
    /// Whether seams cross that direction.
    std::array<bool, 2> has_seams;
    const SeamModes& of_box;
    const SeamModes& of_class;
    /// The means of the levels are solved elsewhere. A mode with an eigenvalue of 0 then comes out as 0.
    bool singular;
    /// The field of modes: where each mode along direction 0 is in a block, where a spare entry is, and the distances
    /// to the next block and the next level. The lanes count up through the modes along direction 1.
    std::span<const Index> places;
    Index spare_place;
    Index block_gap;
    Index level_gap;
    int threads;
  };

  /// Where the rows are in some array.
  using RowTable = std::vector<SquareRows<T>>;

  SeamSweeps(const Setup& setup, const SimdTarget& target);

  /// Of a level's points, from its modes.
  [[nodiscard]] double mean_of(const T* modes) const;
  /// Sets what the sweeps read of a level but no transform writes.
  void clear_spares(T* modes) const;

  /// In a singular problem it first takes the means from the field, and writes those of the box's solution.
  void solve_box(T* field, std::span<const double> means, T* solution_means);
  void solve_class() { sweep(of_class, nullptr); }
  void add_seams(T* field) { sweep(of_seams, field); }

  /// place(direction that the seams cross, channel, mode) gives a row's start. `spare` is that of a row for the lanes
  /// that have no mode, which must hold zeros to be read.
  [[nodiscard]] RowTable row_table(const std::function<Index(int, int, Index)>& place, Index spare) const;
  void write_sums(T* rows, const RowTable& table) const;
  void read_sources(T* rows, const RowTable& table) const;
  /// The modes (i, j) of each open end's level: after solve_box those of its solution, and then Quad::end_values. There
  /// is room up to whole entries along j.
  [[nodiscard]] View<T> open_ends() const;

  [[nodiscard]] Index bytes() const;

 private:
  static constexpr Index width = entry_width<T>;
  /// A list for each direction, padded with zeros to whole quads or blocks.
  using Weights = std::array<std::vector<T>, 2>;

  struct OpenLevel {
    int side;
    Index level;
    double coupling;
  };

  [[nodiscard]] Weights weights_of(const SeamModes& modes, double SeamMode::*weight) const;
  void list_eigenvalues(const Setup& setup);
  void sweep(SeamPass pass, T* field);
  [[nodiscard]] Quad<T> quad_of(SeamPass pass, T* field, Index block, Index quad, Index next_block, int thread) const;
  [[nodiscard]] Index strip_size() const { return std::ssize(level_starts_) * width * width; }
  [[nodiscard]] Index plane_size() const { return padded_[0] * padded_[1]; }

  QuadKernels<T> kernels_;
  PlaneMoves<T> moves_;
  std::array<Index, 2> counts_;
  std::array<Index, 2> padded_;
  Index levels_;
  bool ring_;
  bool singular_;
  std::vector<T> lower_;
  std::vector<T> upper_;
  /// The box's, which closes an open end, and the class's.
  std::array<std::vector<T>, 2> excess_;
  std::vector<OpenLevel> open_;

  std::vector<Index> places_;
  Index block_gap_;
  Index level_gap_;
  /// By SeamPass.
  std::array<Weights, 3> weights_;
  Weights of_one_;
  Weights to_mean_;
  /// Those modes along direction 0 that have a mean.
  std::vector<Index> mean_places_;
  std::vector<T> mean_weights_;
  std::vector<T> means_;
  /// Planes of modes: the box's mu, the class's, and for each open end its leaks.
  Buffer<T> eigenvalues_;
  Buffer<T> end_values_;

  /// A *strip* has an entry for each level. Direction 0 has one for each block and channel, and direction 1 follows.
  std::array<Index, 2> strip_counts_{};
  std::vector<Index> strip_starts_;
  RowTable strip_levels_;
  std::vector<Index> level_starts_;
  Buffer<T> sources_;
  Buffer<T> sums_;
  Buffer<T> mean_sums_;
  Scratch<T> scratch_;
  Wavefront wavefront_;
};

}  // namespace poisson3d::detail
