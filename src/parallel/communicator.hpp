#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <span>
#include <string>

#include "poisson3d/box.hpp"
#include "support/stopwatch.hpp"

// How the core library sees ranks. poisson3d::mpi implements it.
namespace poisson3d::detail {

/// counts[0] x counts[1] runs of `run` bytes, the first at `offset`. Offsets and strides count bytes, and index 0
/// varies fastest. A message holds fewer than 2^31 bytes.
struct Message {
  int peer = 0;
  Index offset = 0;
  Index run = 0;
  std::array<Index, 2> counts{1, 1};
  std::array<Index, 2> strides{0, 0};

  [[nodiscard]] Index bytes() const { return run * counts[0] * counts[1]; }
  [[nodiscard]] bool has_gaps() const {
    return (counts[0] > 1 && strides[0] != run) || (counts[1] > 1 && strides[1] != run * counts[0]);
  }
};

/// A fixed set of messages. Those between two ranks match in the order in which they were listed. Several exchanges
/// of one communicator may be under way at once, if all ranks start them in the same order.
class Exchange {
 public:
  virtual ~Exchange() = default;
  /// Starts to send out of `source` and to receive into `target`. Until `finish`, what is sent must not be written,
  /// and what is received must not be touched.
  virtual void start_forward(const void* source, void* target) = 0;
  /// The same messages the other way: out of `target`, back into `source`.
  virtual void start_backward(const void* target, void* source) = 0;
  /// Waits for the messages that were started, if any were.
  virtual void finish() = 0;

  void forward(const void* source, void* target) {
    start_forward(source, target);
    finish();
  }
};

/// `duplicate`, `sum`, `max`, `broadcast` and `all_gather` are collective.
class Communicator {
 public:
  virtual ~Communicator() = default;
  [[nodiscard]] virtual int rank() const = 0;
  [[nodiscard]] virtual int size() const = 0;
  /// The same text on the ranks of one node, and on no others.
  [[nodiscard]] virtual std::string node_name() const = 0;
  /// The clock for every timer. On a simulated cluster it shows the simulated time.
  [[nodiscard]] virtual Clock clock() const = 0;
  /// The same ranks, with messages that no other communicator's can match. A duplicate is already private to one
  /// solver, and gives itself.
  [[nodiscard]] virtual std::shared_ptr<const Communicator> duplicate() const = 0;
  virtual void sum(std::span<double> values) const = 0;
  virtual void max(std::span<double> values) const = 0;
  virtual void broadcast(std::span<std::byte> bytes, int root) const = 0;
  virtual void all_gather(std::span<const std::byte> mine, std::span<std::byte> all) const = 0;
  /// The exchange must not outlive the communicator.
  [[nodiscard]] virtual std::unique_ptr<Exchange> plan_exchange(std::span<const Message> sends,
                                                                std::span<const Message> receives) const = 0;
};

}  // namespace poisson3d::detail
