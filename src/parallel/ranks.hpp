#pragma once

#include <cstdint>
#include <exception>
#include <memory>
#include <span>
#include <vector>

#include "parallel/communicator.hpp"
#include "poisson3d/distribution.hpp"

// This folder holds ranks and the messages between them. Only mpi_communicator.cpp knows MPI.
namespace poisson3d::detail {

/// A private duplicate of the caller's communicator, or a single process, for which every collective is trivial.
class Ranks {
 public:
  Ranks() = default;
  /// Collective.
  explicit Ranks(const Distribution& distribution);

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }

  /// The time on the communicator's clock, in seconds.
  [[nodiscard]] double seconds() const { return clock_(); }
  [[nodiscard]] Stopwatch stopwatch() const { return {clock_, size_ == 1}; }

  /// Collective. How many ranks run on the same processors of the same node as this one, itself among them.
  [[nodiscard]] int processor_sharers() const;

  void sum(std::span<double> values) const;
  void max(std::span<double> values) const;

  /// Collective. Every rank's values, in the order of the ranks.
  [[nodiscard]] std::vector<double> gathered(std::span<const double> mine) const;

  /// Runs `work`, which must not communicate. If it throws on any rank, every rank throws the lowest one's Error.
  /// Otherwise up to seven `maxima`, as the work leaves them, become their greatest over the ranks, in the same
  /// message.
  template <class Work>
  void together(const Work& work, std::span<double> maxima = {}) const {
    std::exception_ptr failure;
    try {
      work();
    } catch (...) {
      failure = std::current_exception();
    }
    share_failure(failure, maxima);
  }

  /// The numbers that `decide` gives on rank 0, for what must be the same on every rank to the bit. Ranks' processors
  /// and libraries may round differently. A failure is shared as by `together`.
  template <class Decide>
  [[nodiscard]] std::vector<double> from_first(const Decide& decide) const {
    std::vector<double> values;
    together([&] {
      if (rank_ == 0) values = decide();
    });
    broadcast(values);
    return values;
  }

  /// Throws on every rank, naming `what`, unless all give the same fingerprint.
  void require_agreement(std::uint64_t fingerprint, const char* what) const;
  /// As much of a fingerprint as a double holds exactly.
  static double as_number(std::uint64_t fingerprint) { return static_cast<double>(fingerprint >> 12U); }

  /// Every rank's box, checked to cover the grid once. Empty boxes come back as Box{}.
  [[nodiscard]] std::vector<Box> gather_boxes(const Distribution& distribution, const Indices& extents) const;

  /// Null when there is nothing to send or receive.
  [[nodiscard]] std::unique_ptr<Exchange> plan_exchange(std::span<const Message> sends,
                                                        std::span<const Message> receives) const;

 private:
  void broadcast(std::vector<double>& values) const;
  void share_failure(const std::exception_ptr& failure, std::span<double> maxima) const;

  std::shared_ptr<const Communicator> communicator_;
  Clock clock_ = steady_seconds;
  int rank_ = 0;
  int size_ = 1;
};

/// Throws unless the boxes lie in the grid, and `rank`'s overlaps no other.
void check_partition(std::span<const Box> boxes, const Indices& extents, int rank);

}  // namespace poisson3d::detail
