#pragma once

#include <array>
#include <cmath>

#include "domain/subdomain.hpp"
#include "parallel/exact_sum.hpp"

namespace poisson3d::detail {

/// The size of a wind's divergence f, as root mean squares over the grid.
struct Survey {
  /// Of f, less a constant.
  double divergence = 0;
  /// Of the sum of the magnitudes of a cell's terms in f, where that was asked for. Rounding the wind leaves about a
  /// tenth of epsilon times this.
  double terms = 0;
  /// The sums over the ranks of two other numbers, which so need no message of their own.
  std::array<double, 2> riders{};
};

/// The sums of squares behind a Survey. They depend neither on the threads nor, with Options::reproducible, on the
/// ranks.
class Surveyor {
 public:
  /// Local.
  explicit Surveyor(const Subdomain& domain)
      : ranks_(domain.ranks),
        reproducible_(domain.options.reproducible),
        cells_(static_cast<double>(domain.problem.box().count())),
        threads_(domain.options.threads),
        sums_(2, Index{2} * threads_) {}

  /// For a thread's squares of f (0) or of the terms (1) on a portion of the lines. `take` must follow.
  [[nodiscard]] Sum start(int which, int thread) { return Sum(reproducible_ ? &part(which, thread) : nullptr); }
  void take(int which, int thread, Sum& squares) { part(which, thread).add(squares.finish()); }

  /// Collective. The sums then start again.
  [[nodiscard]] Survey finish(std::array<double, 2> riders = {}) {
    std::array<double, 2> totals{};
    sums_.finish(ranks_, totals, threads_, riders);
    return {std::sqrt(totals[0] / cells_), std::sqrt(totals[1] / cells_), riders};
  }

 private:
  ExactSum& part(Index which, int thread) { return sums_[which * threads_ + thread]; }

  Ranks ranks_;
  bool reproducible_;
  double cells_;
  int threads_;
  GlobalSums sums_;
};

}  // namespace poisson3d::detail
