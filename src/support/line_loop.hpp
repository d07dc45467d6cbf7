#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <limits>

#include "poisson3d/box.hpp"
#include "poisson3d/view.hpp"
#include "support/boxes.hpp"
#include "support/threads.hpp"

namespace poisson3d::detail {

/// The axes from the fastest-varying in memory to the slowest. Those of extent 1 come last.
template <class T>
std::array<int, 3> memory_order(const View<T>& view) {
  std::array order{0, 1, 2};
  std::ranges::sort(order, {}, [&](int axis) {
    return std::array<Index, 3>{view.extents[axis] == 1 ? 1 : 0, std::abs(view.strides[axis]), axis};
  });
  return order;
}

/// A box as lines along order[0], which threads share. The work that is given to it must not throw.
class LineLoop {
 public:
  LineLoop() = default;
  LineLoop(const Box& box, const std::array<int, 3>& order, int threads)
      : box_(box), order_(order), threads_(box.count() < least_parallel_points ? 1 : threads) {}

  [[nodiscard]] int axis() const { return order_[0]; }
  [[nodiscard]] Index length() const { return box_.extent(order_[0]); }

  /// Calls work(first point) for each line.
  template <class Work>
  void each(const Work& work) const {
    in_batches([&](Index /*batch*/, const Indices& start) { work(start); });
  }

  /// Lines that follow each other. The batches do not depend on the threads.
  struct Batch {
    /// Calls visit(first point) for each line.
    template <class Visit>
    void each(const Visit& visit) const {
      const Index across = loop.box_.extent(loop.order_[1]);
      const Index first = loop.lines() * number / loop.batches();
      Index row = first % across;
      Index plane = first / across;
      for (Index left = loop.lines() * (number + 1) / loop.batches() - first; left > 0; --left) {
        visit(moved(moved(loop.box_.begin, loop.order_[1], row), loop.order_[2], plane));
        if (++row < across) continue;
        row = 0;
        ++plane;
      }
    }

    const LineLoop& loop;
    Index number;
    int thread;
  };

  /// Calls work(Batch) for each batch.
  template <class Work>
  void each_batch(const Work& work) const {
    in_shares([&](Index first, Index end, int thread, int /*team*/) {
      for (Index number = first; number < end; ++number) work(Batch{*this, number, thread});
    });
  }

  /// The same, and calls follow(Batch) once the work is done on that batch and on the next line along each axis. Most
  /// of them are then still in the cache.
  template <class Work, class Follow>
  void each_batch(const Work& work, const Follow& follow) const {
    in_shares([&](Index first, Index end, int thread, int team) {
      const Index reach = box_.extent(order_[2]) > 1 ? box_.extent(order_[1]) : 1;
      const Index lag = reach / (lines() / batches()) + 1;
      for (Index number = first; number < end; ++number) {
        work(Batch{*this, number, thread});
        if (number - lag >= first) follow(Batch{*this, number - lag, thread});
      }
      if (team > 1) {
#pragma omp barrier
      }
      for (Index number = std::max(first, end - lag); number < end; ++number) follow(Batch{*this, number, thread});
    });
  }

  /// Calls work(point) for each point.
  template <class Work>
  void each_point(const Work& work) const {
    each([&](const Indices& start) { walk(start, work); });
  }

  /// The sum of work(first point) over the lines, in an order that does not depend on the threads.
  template <class Work>
  [[nodiscard]] double sum(const Work& work) const {
    std::array<double, most_batches> parts{};
    in_batches([&](Index batch, const Indices& start) { parts[batch] += work(start); });
    double total = 0;
    for (const double part : parts) total += part;
    return total;
  }

  /// The largest of each of the N numbers that work(point) gives, or 0 if that is larger.
  template <std::size_t N, class Work>
  [[nodiscard]] std::array<double, N> maxima(const Work& work) const {
    using Values = std::array<double, N>;
    const auto raise = [](Values& largest, const Values& values) {
      for (std::size_t n = 0; n < N; ++n) largest[n] = std::max(largest[n], values[n]);
    };
    std::array<Values, most_batches> parts{};
    in_batches([&](Index batch, const Indices& start) {
      Values largest{};
      walk(start, [&](const Indices& at) { raise(largest, work(at)); });
      raise(parts[batch], largest);
    });
    Values largest{};
    for (const Values& part : parts) raise(largest, part);
    return largest;
  }

 private:
  static constexpr Index most_batches = 1024;
  static constexpr Index least_batches = 128;
  static constexpr Index points_a_batch = 2048;
  static constexpr Index least_parallel_points = 4096;

  template <class Work>
  void walk(Indices at, const Work& work) const {
    for (; at[order_[0]] < box_.end[order_[0]]; ++at[order_[0]]) work(at);
  }

  [[nodiscard]] Index lines() const { return box_.extent(order_[1]) * box_.extent(order_[2]); }
  [[nodiscard]] Index batches() const {
    return std::min(lines(), std::clamp(box_.count() / points_a_batch, least_batches, most_batches));
  }

  /// Calls work(first batch, end, thread, threads in the team) on each thread.
  template <class Work>
  void in_shares(const Work& work) const {
    if (box_.empty()) return;
    in_team(threads_, KernelFloatingPoint::denormals(), [&](int thread, int team) {
      work(batches() * thread / team, batches() * (thread + 1) / team, thread, team);
    });
  }

  template <class Work>
  void in_batches(const Work& work) const {
    each_batch([&](const Batch& batch) { batch.each([&](const Indices& start) { work(batch.number, start); }); });
  }

  Box box_;
  std::array<int, 3> order_{0, 1, 2};
  int threads_ = 1;
};

/// |value|, but infinite for a NaN, which a maximum would otherwise drop.
inline double magnitude(double value) {
  return std::isnan(value) ? std::numeric_limits<double>::infinity() : std::abs(value);
}

/// The sum of term(i) over [0, count), in four chains that the processor can overlap.
template <class Term>
double line_sum(Index count, const Term& term) {
  std::array<double, 4> chains{};
  Index i = 0;
  for (; i + 4 <= count; i += 4) {
    for (Index chain = 0; chain < 4; ++chain) chains[chain] += term(i + chain);
  }
  for (; i < count; ++i) chains[0] += term(i);
  return (chains[0] + chains[1]) + (chains[2] + chains[3]);
}

}  // namespace poisson3d::detail
