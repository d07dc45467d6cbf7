#pragma once

#include <optional>
#include <vector>

#include "planner/transposing/layout.hpp"

namespace poisson3d::detail {

/// Sweeps along lines that are split between ranks, with no transpose. A bundle of tiles passes up the ranks to be
/// eliminated and back down to be substituted, a rank a step, with the next bundle one step behind it.
/// This plans one rank's part, with no data and no MPI.
class Pipeline {
 public:
  /// Of a rank that has a share.
  Pipeline(const Layout& layout, int rank);

  /// Tiles [first, first + count), counted within the rank's own.
  struct Bundle {
    Index first = 0;
    Index count = 0;
  };

  [[nodiscard]] Index steps() const { return bundles_ + 2 * (stages_ - 1); }
  /// The share of the steps in which a rank has work.
  [[nodiscard]] double efficiency() const { return static_cast<double>(bundles_) / static_cast<double>(steps()); }
  [[nodiscard]] Bundle eliminated_in(Index step) const { return bundle(step - stage_); }
  [[nodiscard]] Bundle substituted_in(Index step) const { return bundle(step - 2 * (stages_ - 1) + stage_); }
  [[nodiscard]] Index bundle_size() const { return bundle_size_; }
  /// The most tiles that are eliminated and not yet substituted.
  [[nodiscard]] Index tiles_in_flight() const;
  [[nodiscard]] bool has_before() const { return before_.has_value(); }
  [[nodiscard]] bool has_after() const { return after_.has_value(); }

  /// The messages that end a step. In both buffers each tile of a bundle has two planes that go up, and after all of
  /// those one that goes down.
  [[nodiscard]] std::vector<Message> sends(Index step) const { return messages(step, after_, before_); }
  [[nodiscard]] std::vector<Message> receives(Index step) const { return messages(step + 1, before_, after_); }

 private:
  [[nodiscard]] Bundle bundle(Index number) const;
  [[nodiscard]] std::vector<Message> messages(Index step, std::optional<int> upward_peer,
                                              std::optional<int> downward_peer) const;

  Index stages_;
  Index stage_;
  Index tiles_;
  Index bundle_size_;
  Index bundles_;
  Index plane_bytes_;
  std::optional<int> before_;
  std::optional<int> after_;
};

/// What the rank sends in the 2-D solves, apart from transposes: in a pipeline, or in cyclic reduction's upper levels.
Traffic core_traffic(const Layout& layout, int rank);

}  // namespace poisson3d::detail
