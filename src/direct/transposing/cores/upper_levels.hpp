#pragma once

#include <memory>
#include <vector>

#include "direct/transposing/cores/tile_runner.hpp"
#include "planner/transposing/upper_rounds.hpp"

namespace poisson3d::detail {

/// The levels of cyclic reduction whose blocks span ranks, as upper_rounds.hpp plans them. Each tile has a ghost line
/// after the rank's own, which stands for the last line of the rank before.
template <class T>
class UpperLevels {
 public:
  UpperLevels(const UpperRounds& plan, const Tridiagonal& axis, const Workspace<T>& workspace, TileRunner<T>& runner);

  /// Takes what the local levels added to the ghost line and the last line, and leaves the solution in both.
  void solve(const Coefficients<T>& coefficients, Stopwatch& watch);

  [[nodiscard]] Index bytes() const { return block_lines_.bytes() + arrivals_.bytes(); }
  [[nodiscard]] Traffic sent() const;

 private:
  struct Round {
    UpperRound plan;
    Transfer sources;
    Transfer targets;
    /// Null if the rank has no terms.
    std::unique_ptr<Executor<T>> executor;
  };

  [[nodiscard]] Round make_round(const UpperRound& plan, const Tridiagonal& axis, TileRunner<T>& runner);
  void run(const Round& round, const Coefficients<T>& coefficients, Stopwatch& watch);
  /// Adds lines that follow each other in `lines` to the last lines of tiles, and returns their end.
  const T* add_to_last_lines(const T* lines, Index first_tile, Index tiles) const;
  [[nodiscard]] Index last_line(Index tile) const;

  const Workspace<T>& workspace_;
  const TileRunner<T>& runner_;
  Index tiles_;
  bool has_after_;
  /// The values in a line, and that rounded up to whole entries.
  Index line_values_;
  Index line_stride_;
  /// A worker's copy of a block's sources and targets, for each of its tiles.
  Buffer<T> block_lines_;
  Buffer<T> arrivals_;
  Transfer ghost_to_owner_;
  Transfer owner_to_ghost_;
  std::vector<Round> rounds_;
};

}  // namespace poisson3d::detail
