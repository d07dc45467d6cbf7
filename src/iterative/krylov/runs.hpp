#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <vector>

#include "domain/line_loop.hpp"
#include "kernels/simd/wide_vectors.hpp"
#include "parallel/exact_sum.hpp"
#include "parallel/ranks.hpp"
#include "support/hash.hpp"
#include "support/work_array.hpp"

namespace poisson3d::detail {

using Vector = WorkArray<double>;
using SingleVector = WorkArray<float>;

/// A power of two that brings an extreme `largest` near 1, so that sums of squares neither overflow nor underflow.
inline double normalising_factor(double largest) {
  const int exponent = largest > 0 ? std::ilogb(largest) : 0;
  return std::abs(exponent) < 64 ? 1 : std::ldexp(1.0, std::clamp(-exponent, -1000, 1000));
}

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

/// The condition that every point meets.
struct Always {
  bool operator()(const auto&... /*point*/) const { return true; }
};

/// The points of the box for which keep(at, offset) holds, along order[0]. A run ends before a point for which
/// joined(offset) does not hold.
template <class Offset, class Keep, class Joined = Always>
std::vector<Run> runs_where(const Box& box, const std::array<int, 3>& order, const Offset& offset, const Keep& keep,
                            const Joined& joined = {}) {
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

/// A set of points that ranks and threads share, with the loops and the sums over it. Every global sum of the solvers
/// that iterate is made here. As a LineLoop it gives a line as a Run, and a point as its place in the box and its
/// offset.
class Runs : public LineLoop<Runs> {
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

  /// Calls work(offset) for each point, in vector registers. Captures should be by value.
  template <class Work>
  void each_offset(const Work& work) const {
    each_portion([&](const Portion& portion) {
      with_wide_vectors([&] { portion.each([&](const Run& run) { along(run, work); }); });
    });
  }

  template <class Work>
  static void along(const Run& run, Work work) {
    const Index end = run.offset + run.length;
#pragma omp simd
    for (Index n = run.offset; n < end; ++n) work(n);
  }

  /// Collective. The total of what work(run, Sum&) adds.
  template <class Work>
  [[nodiscard]] double sum(const Work& work) const {
    double total = sum_of_portions([&](const Portion& portion) {
      Sum part(grid_.reproducible ? &exact_[portion.thread] : nullptr);
      with_wide_vectors([&] { portion.each([&](const Run& run) { work(run, part); }); });
      return part.finish();
    });
    grid_.reproducible ? exact_.finish(ranks(), {&total, 1}, threads_) : ranks().sum({&total, 1});
    return total;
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

  /// Collective. For each group, the sum of term(run, i) over its points, weighted by their volumes.
  template <class Term>
  void integrate(std::span<double> totals, const Term& term) const {
    sum_by_group(totals, [&](const Run& run, Sum& total) {
      total.add(run.length, [&, volume = volumes(run)](Index i) { return volume(i) * term(run, i); });
    });
  }

  /// Collective. The largest of each of N numbers, or 0 if that is larger. of_run(run) gives a function that gives them
  /// at the run's point i.
  template <std::size_t N, class OfRun>
  [[nodiscard]] std::array<double, N> maxima_by_run(const OfRun& of_run) const {
    std::array largest = maxima_of_lines<N>([&](const Run& run) { return maxima_along<N>(run.length, of_run(run)); });
    ranks().max(largest);
    return largest;
  }

  /// The same for the numbers that work(place, offset) gives.
  template <std::size_t N, class Work>
  [[nodiscard]] std::array<double, N> maxima(const Work& work) const {
    return maxima_by_run<N>(
        [&](const Run& run) { return [&](Index i) { return work(place(run, i), run.offset + i); }; });
  }

  /// These four are collective.
  [[nodiscard]] double dot(const Vector& a, const Vector& b) const;
  template <class Real>
  [[nodiscard]] double volume_dot(const WorkArray<Real>& a, const WorkArray<Real>& b) const;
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
  friend LineLoop;

  template <class Visit>
  void each_line_in(Index portion, const Visit& visit) const {
    for (Index n = portion_starts_[portion]; n < portion_starts_[portion + 1]; ++n) visit(runs_[n]);
  }
  static Index length_of(const Run& run) { return run.length; }
  template <class Work>
  auto visit_point(const Run& run, Index i, const Work& work) const {
    return work(place(run, i), run.offset + i);
  }

  void finish_sums(std::span<double> totals) const;

  Grid grid_;
  std::vector<Run> runs_;
  Index groups_ = 1;
  Index points_ = 0;
  /// Portions hold about as many points each.
  std::vector<Index> portion_starts_{0};
  /// One a run, if there are several groups.
  mutable std::vector<double> parts_;
  /// With a part for each thread, or for each group.
  mutable GlobalSums exact_;
};

}  // namespace poisson3d::detail
