#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

#include "poisson3d/options.hpp"
#include "poisson3d/report.hpp"

namespace poisson3d::detail {

/// A model of the time that a rank waits for messages. Those of a *round* are under way together, so it waits for one
/// latency, for a little of each further message's, and for all the bytes.
class Network {
 public:
  Network(const Options& options, Index ranks)
      : ranks_(ranks),
        sharers_(std::min<Index>(options.ranks_a_node, ranks)),
        far_{options.latency, options.bandwidth / static_cast<double>(sharers_)} {}

  /// What messages between two ranks add to a round. The ranks of a node all use its link at once.
  [[nodiscard]] double seconds_of(int rank, int peer, const Traffic& traffic) const {
    const Link& link = rank / sharers_ == peer / sharers_ ? within_node : far_;
    return static_cast<double>(traffic.messages) * unhidden_share * link.latency +
           static_cast<double>(traffic.bytes) / link.bandwidth;
  }
  /// The same with peers that are not known.
  [[nodiscard]] double seconds_of(const Traffic& traffic) const {
    return seconds_of(0, static_cast<int>(ranks_ - 1), traffic);
  }
  /// Of so many rounds, and of a solve's two global sums. In each a rank waits for the last of its peers, and the more
  /// ranks there are, the later that one is.
  [[nodiscard]] double waiting_in(Index rounds, double compute_seconds) const {
    if (ranks_ == 1) return 0;
    const auto doublings = static_cast<double>(std::bit_width(static_cast<std::uint64_t>(ranks_ - 1)));
    const double latency = (sharers_ == ranks_ ? within_node : far_).latency;
    return (static_cast<double>(rounds) + 2 * doublings) * latency +
           doublings * (late_seconds + late_share * compute_seconds);
  }

 private:
  struct Link {
    double latency;
    double bandwidth;
  };

  static constexpr Link within_node{0.3e-6, 10e9};
  static constexpr double unhidden_share = 0.25;
  /// In a whole solve, for each doubling of the ranks. They come from the simulated cluster.
  static constexpr double late_seconds = 30e-6;
  static constexpr double late_share = 0.095;

  Index ranks_;
  Index sharers_;
  Link far_;
};

}  // namespace poisson3d::detail
