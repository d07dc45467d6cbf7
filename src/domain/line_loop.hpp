#pragma once

#include <algorithm>
#include <array>

#include "poisson3d/box.hpp"
#include "poisson3d/view.hpp"
#include "support/boxes.hpp"
#include "support/sums.hpp"
#include "support/threads.hpp"

namespace poisson3d::detail {

/// The loop over lines of points. Threads share it in portions that do not depend on their count, so no result does.
/// Nothing allocates, and the work must not throw.
///
/// `Lines` derives from it, and says what the lines are: BoxLines for a whole box, and Runs for any set of points. It
/// has each_line_in(portion, visit(line)), length_of(line) and visit_point(line, i, work).
template <class Lines>
class LineLoop {
 public:
  /// Lines that follow each other.
  struct Portion {
    template <class Visit>
    void each(const Visit& visit) const {
      lines.each_line_in(number, visit);
    }

    const Lines& lines;
    Index number;
    int thread;
  };

  template <class Work>
  void each_portion(const Work& work) const {
    in_shares(portions_, threads_, [&](Index first, Index end, int thread) {
      for (Index number = first; number < end; ++number) work(Portion{lines(), number, thread});
    });
  }

  /// Calls work(line) for each line.
  template <class Work>
  void each(const Work& work) const {
    each_portion([&](const Portion& portion) { portion.each(work); });
  }

  template <class Work>
  void each_point(const Work& work) const {
    each([&](const auto& line) {
      for (Index i = 0, length = lines().length_of(line); i < length; ++i) lines().visit_point(line, i, work);
    });
  }

  /// The sum of work(Portion) on this rank.
  template <class Work>
  [[nodiscard]] double sum_of_portions(const Work& work) const {
    std::array<double, most_portions> parts;
    each_portion([&](const Portion& portion) { parts[portion.number] = work(portion); });
    double total = 0;
    for (Index number = 0; number < portions_; ++number) total += parts[number];
    return total;
  }

  /// The largest on this rank of each of the N numbers that work(line) gives, or 0 if that is larger.
  template <std::size_t N, class Work>
  [[nodiscard]] std::array<double, N> maxima_of_lines(const Work& work) const {
    std::array<std::array<double, N>, most_portions> parts;
    each_portion([&](const Portion& portion) {
      std::array<double, N> largest{};
      portion.each([&](const auto& line) { raise(largest, work(line)); });
      parts[portion.number] = largest;
    });
    std::array<double, N> largest{};
    for (Index number = 0; number < portions_; ++number) raise(largest, parts[number]);
    return largest;
  }

  /// The same for work(point).
  template <std::size_t N, class Work>
  [[nodiscard]] std::array<double, N> maxima_of_points(const Work& work) const {
    return maxima_of_lines<N>([&](const auto& line) {
      return maxima_along<N>(lines().length_of(line), [&](Index i) { return lines().visit_point(line, i, work); });
    });
  }

 protected:
  static constexpr Index most_portions = 1024;

  template <std::size_t N, class Values>
  static std::array<double, N> maxima_along(Index length, const Values& values) {
    std::array<double, N> largest{};
    for (Index i = 0; i < length; ++i) raise(largest, values(i));
    return largest;
  }

  Index portions_ = 0;
  int threads_ = 1;

 private:
  template <std::size_t N>
  static void raise(std::array<double, N>& largest, const std::array<double, N>& values) {
    for (std::size_t n = 0; n < N; ++n) largest[n] = std::max(largest[n], values[n]);
  }

  [[nodiscard]] const Lines& lines() const { return static_cast<const Lines&>(*this); }
};

/// The lines of a box along order[0]. A line is given as its first point.
class BoxLines : public LineLoop<BoxLines> {
 public:
  BoxLines(const Box& box, const std::array<int, 3>& order, int threads) : box_(box), order_(order) {
    constexpr Index least_portions = 128;
    constexpr Index points_a_portion = 2048;
    if (box.empty()) return;
    portions_ = std::min(count(), std::clamp(box.count() / points_a_portion, least_portions, most_portions));
    threads_ = threads_for(box.count(), threads);
  }
  /// Those of a whole view, in the order of its memory.
  template <class T>
  BoxLines(const View<T>& view, int threads) : BoxLines({{}, view.extents}, memory_order(view), threads) {}

  [[nodiscard]] int axis() const { return order_[0]; }
  [[nodiscard]] Index length() const { return box_.extent(order_[0]); }

  /// Calls work(Portion), and follow(Portion) once the work is done on that portion and on the next line along each
  /// axis. Most of them are then still in the cache.
  template <class Work, class Follow>
  void each_portion_followed(const Work& work, const Follow& follow) const {
    in_shares(portions_, threads_, [&](Index first, Index end, int thread) {
      const Index reach = box_.extent(order_[2]) > 1 ? box_.extent(order_[1]) : 1;
      const Index lag = reach / (count() / portions_) + 1;
      for (Index number = first; number < end; ++number) {
        work(Portion{*this, number, thread});
        if (number - lag >= first) follow(Portion{*this, number - lag, thread});
      }
      if (threads_ > 1) {
#pragma omp barrier
      }
      for (Index number = std::max(first, end - lag); number < end; ++number) follow(Portion{*this, number, thread});
    });
  }

  /// The sum of work(line) on this rank.
  template <class Work>
  [[nodiscard]] double sum(const Work& work) const {
    return sum_of_portions([&](const Portion& portion) {
      double total = 0;
      portion.each([&](const Indices& start) { total += work(start); });
      return total;
    });
  }

 private:
  friend LineLoop;

  [[nodiscard]] Index count() const { return box_.extent(order_[1]) * box_.extent(order_[2]); }
  [[nodiscard]] Index length_of(const Indices& /*start*/) const { return length(); }

  template <class Visit>
  void each_line_in(Index portion, const Visit& visit) const {
    const Index across = box_.extent(order_[1]);
    const Index first = count() * portion / portions_;
    Index row = first % across;
    Index plane = first / across;
    for (Index left = count() * (portion + 1) / portions_ - first; left > 0; --left) {
      visit(moved(moved(box_.begin, order_[1], row), order_[2], plane));
      if (++row < across) continue;
      row = 0;
      ++plane;
    }
  }

  template <class Work>
  auto visit_point(const Indices& start, Index i, const Work& work) const {
    return work(moved(start, order_[0], i));
  }

  Box box_;
  std::array<int, 3> order_;
};

}  // namespace poisson3d::detail
