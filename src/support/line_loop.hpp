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

  /// Calls work(batch, thread, each_line) for each batch of lines. The batches do not depend on the threads.
  /// each_line(visit) calls visit(first point) for each line of the batch.
  template <class Work>
  void each_batch(const Work& work) const {
    if (box_.empty()) return;
    const Index across = box_.extent(order_[1]);
    const Index lines = across * box_.extent(order_[2]);
    const Index used = std::min(batches, lines);
    in_team(threads_, KernelFloatingPoint::denormals(), [&](int thread, int team) {
      for (Index batch = used * thread / team; batch < used * (thread + 1) / team; ++batch) {
        work(batch, thread, [&](const auto& visit) {
          const Index first = lines * batch / used;
          Index row = first % across;
          Index plane = first / across;
          for (Index left = lines * (batch + 1) / used - first; left > 0; --left) {
            visit(moved(moved(box_.begin, order_[1], row), order_[2], plane));
            if (++row < across) continue;
            row = 0;
            ++plane;
          }
        });
      }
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
    std::array<double, batches> parts{};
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
    std::array<Values, batches> parts{};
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
  static constexpr Index batches = 1024;
  static constexpr Index least_parallel_points = 4096;

  template <class Work>
  void walk(Indices at, const Work& work) const {
    for (; at[order_[0]] < box_.end[order_[0]]; ++at[order_[0]]) work(at);
  }

  template <class Work>
  void in_batches(const Work& work) const {
    each_batch([&](Index batch, int /*thread*/, const auto& each_line) {
      each_line([&](const Indices& start) { work(batch, start); });
    });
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
