#pragma once

#include "general/media.hpp"
#include "support/thread_ranks.hpp"

namespace poisson3d::testing {

/// 40 iterations on side x side ranks of 16 x 16 x 32 cells. Halls with one vent each straddle their boxes.
class WideTown {
 public:
  explicit WideTown(Index side) : grid_{{}, {16 * side, 16 * side, 32}}, u_(grid_) {
    const auto axis = [&](int d) { return Axis::cells(grid_.end[d], 0, static_cast<double>(grid_.end[d])).neumann(); };
    const Problem problem = cartesian(axis(0), axis(1), axis(2));
    const std::vector<Box> boxes = split_evenly(grid_.end, {side, side, 1});
    ThreadRank::run(static_cast<int>(boxes.size()),
                    [&](const std::shared_ptr<ThreadRank>& rank) { solve(problem, boxes[rank->rank()], rank); });
    measure_residual();
  }

  /// Of the equations as they are written out here.
  double residual = 0;
  // The most of any rank: in an iteration,
  double global_sums = 0;
  double values_summed = 0;
  double seconds = 0;
  // and in all.
  double setup_seconds = 0;
  double work_bytes = 0;

 private:
  static constexpr int iterations = 40;

  [[nodiscard]] bool is_solid(const Indices& at) const {
    if (std::max(at[0], at[1]) >= grid_.end[0] / 24 * 24) return false;
    const Index offset = std::max(std::abs(at[0] % 24 - 10), std::abs(at[1] % 24 - 10));
    const auto roof = static_cast<Index>(10 + 14 * noise(3, {at[0] / 24, at[1] / 24, 0}));
    return offset < 10 && (at[2] == roof ? offset > 0 : at[2] < roof && offset > 7);
  }
  static double f(const Indices& at) { return noise(1, at) - 0.5; }

  void solve(const Problem& problem, const Box& box, const std::shared_ptr<ThreadRank>& rank) {
    Field solid(box);
    solid.fill([&](const Indices& at) { return is_solid(at) ? 1 : 0; });
    Field rhs(box);
    rhs.fill(f);
    VariableSolver<double> solver(problem, {rank, box}, {.threads = 1});
    const ThreadRank::Effort planned = rank->effort();
    solver.set_medium({.solid = solid.view()});
    const ThreadRank::Effort set_up = rank->effort();
    const IterationReport report = solver.solve(rhs.view(), u_.view().slice(box), {}, {.fixed_iterations = iterations});
    const ThreadRank::Effort solved = rank->effort();

    const std::lock_guard lock(mutex_);
    perturbation_ = report.perturbation;
    const auto raise = [&](double& most, auto ThreadRank::Effort::*part) {
      most = std::max(most, static_cast<double>(solved.*part - set_up.*part) / iterations);
    };
    raise(global_sums, &ThreadRank::Effort::global_sums);
    raise(values_summed, &ThreadRank::Effort::values_summed);
    raise(seconds, &ThreadRank::Effort::seconds);
    setup_seconds = std::max(setup_seconds, set_up.seconds - planned.seconds);
    work_bytes = std::max(work_bytes, static_cast<double>(solver.info().work_bytes));
  }

  void measure_residual() {
    double squares = 0;
    double of_f = 0;
    for_each_point(grid_, [&](const Indices& at) {
      if (is_solid(at)) return;
      double left = f(at) - perturbation_;
      of_f += left * left;
      for (int face = 0; face < 6; ++face) {
        const Indices next = detail::moved(at, face / 2, 2 * (face % 2) - 1);
        const bool inside = next[face / 2] >= 0 && next[face / 2] < grid_.end[face / 2];
        if (inside && !is_solid(next)) left -= u_[next] - u_[at];
      }
      squares += left * left;
    });
    residual = std::sqrt(squares / of_f);
  }

  Box grid_;
  Field<> u_;
  double perturbation_ = 0;
  std::mutex mutex_;
};

}  // namespace poisson3d::testing
