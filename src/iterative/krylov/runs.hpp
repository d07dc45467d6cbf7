#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "iterative/krylov/vector.hpp"
#include "parallel/exact_sum.hpp"
#include "parallel/ranks.hpp"
#include "support/hash.hpp"
#include "support/line_loop.hpp"

namespace poisson3d::detail {

/// Points that follow each other on a line, and in the work arrays.
struct Run {
  /// So that threads can share a long line, and a run's values fit on the stack.
  static constexpr int longest = 2048;

  /// The first point's place in the work arrays, and in the rank's box.
  Index offset = 0;
  Indices start{};
  int length = 0;
  /// The points of a group, such as a connected region, can be summed apart from the rest.
  int group = 0;
};

/// The points of the box for which keep(at, offset) holds, along order[0]. A run ends before a point for which
/// joined(offset) does not hold.
template <class Offset, class Keep, class Joined>
std::vector<Run> runs_where(const Box& box, const std::array<int, 3>& order, const Offset& offset, const Keep& keep,
                            const Joined& joined) {
  std::vector<Run> runs;
  if (box.empty()) return runs;
  const auto [along, across, slowest] = order;
  Indices at{};
  for (at[slowest] = box.begin[slowest]; at[slowest] < box.end[slowest]; ++at[slowest]) {
    for (at[across] = box.begin[across]; at[across] < box.end[across]; ++at[across]) {
      at[along] = box.begin[along];
      bool follows = false;
      for (Index n = offset(at); at[along] < box.end[along]; ++at[along], ++n) {
        const bool kept = keep(at, n);
        if (kept && (!follows || runs.back().length == Run::longest || !joined(n))) runs.push_back({n, at, 0, 0});
        if (kept) ++runs.back().length;
        follows = kept;
      }
    }
  }
  return runs;
}

/// One thread's part of a global sum. With Options::reproducible the order of the terms does not matter.
class Sum {
 public:
  explicit Sum(ExactSum* exact = nullptr) : exact_(exact) {}

  /// Adds term(i) for each i in [0, count).
  template <class Term>
  void add(Index count, const Term& term) {
    if (exact_ == nullptr) {
      rounded_ += line_sum(count, term);
      return;
    }
    for (Index first = 0; first < count;) {
      if (held_ == std::ssize(terms_)) finish();
      const Index taken = std::min(count - first, std::ssize(terms_) - held_);
      double* room = &terms_[held_];
#pragma omp simd
      for (Index i = 0; i < taken; ++i) room[i] = term(first + i);
      first += taken;
      held_ += taken;
    }
  }

  /// Passes the terms on to the exact sum, or else returns their sum.
  double finish() {
    if (held_ > 0) exact_->consume(std::span(terms_).first(std::exchange(held_, 0)));
    return rounded_;
  }

 private:
  ExactSum* exact_;
  double rounded_ = 0;
  Index held_ = 0;
  std::array<double, 1024> terms_;
};

/// A set of points that ranks and threads share, with the loops and the sums over it. Every global sum of the solvers
/// that iterate is made here, and none depends on the threads. Nothing allocates, and the work must not throw.
class Runs {
 public:
  /// What the sets of one grid have in common.
  struct Grid {
    Ranks ranks;
    int threads = 1;
    bool reproducible = false;
    /// Along which the runs lie.
    int axis = 0;
    /// A point's share of the volume is the product of these, which are indexed by its place in the box.
    std::array<std::vector<double>, 3> volumes;
    /// The first point of the rank's box, and the whole grid.
    Indices origin{};
    Indices extents{1, 1, 1};
  };

  Runs() = default;
  /// Local.
  Runs(Grid grid, std::vector<Run> runs, Index groups = 1);

  [[nodiscard]] const Grid& grid() const { return grid_; }
  [[nodiscard]] const Ranks& ranks() const { return grid_.ranks; }
  [[nodiscard]] int threads() const { return grid_.threads; }
  [[nodiscard]] int axis() const { return grid_.axis; }
  [[nodiscard]] const std::vector<Run>& list() const { return runs_; }
  [[nodiscard]] Index groups() const { return groups_; }
  /// On this rank.
  [[nodiscard]] Index points() const { return points_; }
  [[nodiscard]] Index bytes() const;

  /// The place in the box of a run's point i.
  [[nodiscard]] Indices place(const Run& run, Index i) const { return moved(run.start, axis(), i); }

  /// A number from -1 to 1 that looks random, and depends only on the point of the whole grid.
  [[nodiscard]] double noise(const Indices& at) const {
    Hash hash;
    hash.add(at[0] + grid_.origin[0] +
             grid_.extents[0] * (at[1] + grid_.origin[1] + grid_.extents[1] * (at[2] + grid_.origin[2])));
    return static_cast<double>(static_cast<std::int64_t>(hash.value())) * 0x1p-63;
  }

  /// A function that gives the volume of a run's point i.
  [[nodiscard]] auto volumes(const Run& run) const {
    const int first = axis() == 0 ? 1 : 0;
    const int second = axis() == 2 ? 1 : 2;
    const double area = grid_.volumes[first][run.start[first]] * grid_.volumes[second][run.start[second]];
    return [area, widths = &grid_.volumes[axis()][run.start[axis()]]](Index i) { return area * widths[i]; };
  }

  /// Calls work(run) for each run.
  template <class Work>
  void each(const Work& work) const {
    in_batches([&](std::span<const Run> runs, Index /*batch*/, int /*thread*/) {
      for (const Run& run : runs) work(run);
    });
  }

  /// Calls work(offset) for each point, in vector registers. Captures should be by value.
  template <class Work>
  void each_offset(const Work& work) const {
    each([&](const Run& run) { along(run, work); });
  }

  template <class Work>
  static void along(const Run& run, Work work) {
    const Index end = run.offset + run.length;
#pragma omp simd
    for (Index n = run.offset; n < end; ++n) work(n);
  }

  /// Calls work(place in the box, offset) for each point.
  template <class Work>
  void each_point(const Work& work) const {
    each([&](const Run& run) {
      for (Index i = 0; i < run.length; ++i) work(place(run, i), run.offset + i);
    });
  }

  /// Collective. The total of what work(run, Sum&) adds.
  template <class Work>
  [[nodiscard]] double sum(const Work& work) const {
    in_batches([&](std::span<const Run> runs, Index batch, int thread) {
      Sum part(grid_.reproducible ? &exact_[thread] : nullptr);
      for (const Run& run : runs) work(run, part);
      parts_[batch] = part.finish();
    });
    return finish_sum();
  }

  /// Collective. The same for each group.
  template <class Work>
  void sum_by_group(std::span<double> totals, const Work& work) const {
    if (groups_ == 1) {
      totals[0] = sum(work);
      return;
    }
    const auto add = [&](const Run& run, ExactSum* exact) {
      Sum part(exact);
      work(run, part);
      parts_[&run - runs_.data()] = part.finish();
    };
    if (grid_.reproducible) {
      for (const Run& run : runs_) add(run, &exact_[run.group]);
    } else {
      each([&](const Run& run) { add(run, nullptr); });
    }
    finish_sums(totals);
  }

  /// Collective. The largest of each of N numbers, or 0 if that is larger. of_run(run) gives a function that gives them
  /// at the run's point i.
  template <std::size_t N, class OfRun>
  [[nodiscard]] std::array<double, N> maxima_by_run(const OfRun& of_run) const {
    std::array<std::array<double, N>, most_batches> parts{};
    const auto raise = [](std::array<double, N>& largest, const std::array<double, N>& values) {
      for (std::size_t n = 0; n < N; ++n) largest[n] = std::max(largest[n], values[n]);
    };
    in_batches([&](std::span<const Run> runs, Index batch, int /*thread*/) {
      std::array<double, N> largest{};
      for (const Run& run : runs) {
        const auto values = of_run(run);
        for (Index i = 0; i < run.length; ++i) raise(largest, values(i));
      }
      parts[batch] = largest;
    });
    for (const auto& part : parts) raise(parts[0], part);
    ranks().max(parts[0]);
    return parts[0];
  }

  /// The same for the numbers that work(place, offset) gives.
  template <std::size_t N, class Work>
  [[nodiscard]] std::array<double, N> maxima(const Work& work) const {
    return maxima_by_run<N>(
        [&](const Run& run) { return [&](Index i) { return work(place(run, i), run.offset + i); }; });
  }

  /// These four are collective.
  [[nodiscard]] double dot(const Vector& a, const Vector& b) const;
  [[nodiscard]] double volume_dot(const Vector& a, const Vector& b) const;
  [[nodiscard]] double norm(const Vector& a) const { return std::sqrt(dot(a, a)); }
  /// Infinite if there is a NaN.
  [[nodiscard]] double largest(const Vector& a) const;

  void fill(Vector& a, double value) const;
  /// to = factor * from
  void copy(const Vector& from, Vector& to, double factor = 1) const;
  /// to += factor * from
  void add(const Vector& from, Vector& to, double factor) const;
  /// Copy from and to a view of the rank's box.
  template <class T>
  void read(View<const T> from, Vector& to) const;
  template <class T>
  void write(const Vector& from, double factor, View<T> to) const;

 private:
  static constexpr Index most_batches = 256;

  template <class Work>
  void in_batches(const Work& work) const {
    const Index batches = std::ssize(batch_ends_);
    in_team(team_, Denormals::kept, [&](int thread, int team) {
      for (Index batch = batches * thread / team; batch < batches * (thread + 1) / team; ++batch) {
        const Index first = batch == 0 ? 0 : batch_ends_[batch - 1];
        work(std::span(runs_).subspan(first, batch_ends_[batch] - first), batch, thread);
      }
    });
  }

  [[nodiscard]] double finish_sum() const;
  void finish_sums(std::span<double> totals) const;
  void finish_exactly(std::span<double> totals) const;

  Grid grid_;
  std::vector<Run> runs_;
  Index groups_ = 1;
  Index points_ = 0;
  int team_ = 1;
  /// Batches hold about as many points each, and do not depend on the threads.
  std::vector<Index> batch_ends_;
  /// One a batch or a run.
  mutable std::vector<double> parts_;
  /// One a thread or a group. They are 0 between sums.
  mutable std::vector<ExactSum> exact_;
  mutable std::vector<double> message_;
};

}  // namespace poisson3d::detail
