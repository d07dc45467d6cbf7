#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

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
        sums_(domain.options.threads) {}

  /// Whether each square must come to `of_thread` alone. Otherwise those of a batch of lines may come as one sum.
  [[nodiscard]] bool takes_each_square() const { return reproducible_; }
  /// For f and for the terms.
  [[nodiscard]] std::array<ExactSum, 2>& of_thread(int thread) { return sums_[thread]; }

  /// Collective. The sums then start again.
  [[nodiscard]] Survey finish(const std::array<double, 2>& riders = {}) {
    constexpr std::size_t size = ExactSum::message_size;
    std::array<double, 2 * size + 2> message{riders[0], riders[1]};
    const auto part = [&](std::size_t which) { return std::span(message).subspan(2 + which * size).first<size>(); };
    for (std::size_t which = 0; which < 2; ++which) {
      ExactSum total;
      for (std::array<ExactSum, 2>& sums : sums_) total += std::exchange(sums[which], {});
      total.write(part(which));
    }
    ranks_.sum(message);
    const auto root_mean = [&](std::size_t which) { return std::sqrt(ExactSum(part(which)).value() / cells_); };
    return {root_mean(0), root_mean(1), {message[0], message[1]}};
  }

 private:
  Ranks ranks_;
  bool reproducible_;
  double cells_;
  std::vector<std::array<ExactSum, 2>> sums_;
};

}  // namespace poisson3d::detail
