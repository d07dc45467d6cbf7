#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "parallel/ranks.hpp"
#include "support/sums.hpp"

namespace poisson3d::detail {

/// A sum that rounds nothing until it is read, so its value depends neither on the order of its terms nor on how
/// threads and ranks share them. It is a fixed-point number wide enough for any double, and allocates nothing.
class ExactSum {
 public:
  /// The doubles that stand for a sum in a message.
  static constexpr std::size_t message_size = 68;

  ExactSum() = default;
  /// From the element-wise sum of up to 2^20 messages, which any order of addition gives exactly.
  explicit ExactSum(std::span<const double, message_size> message);

  void add(double term);
  /// Many times faster than one term at a time, from some dozens of terms on. It overwrites them.
  void consume(std::span<double> terms);
  ExactSum& operator+=(const ExactSum& other);

  void write(std::span<double, message_size> message) const;
  /// Within an ulp of the true sum. NaN if a term was not finite.
  [[nodiscard]] double value() const;

 private:
  /// Leaves every digit but the last in [0, 2^32).
  void carry();

  /// Digit d counts units of 2^(32 d - 1074).
  std::array<std::int64_t, message_size - 1> digits_{};
  std::int64_t additions_since_carry_ = 0;
  bool finite_ = true;
};

/// One thread's part of a sum over many lines.
class Sum {
 public:
  /// With `exact` each term goes there, so that their order does not matter, as Options::reproducible needs.
  explicit Sum(ExactSum* exact = nullptr) : exact_(exact) {}

  /// Adds term(i) for each i in [0, count).
  template <class Term>
  void add(Index count, const Term& term) {
    if (exact_ != nullptr) return hold(count, term);
    const Index whole = count / chains * chains;
    if (whole > 0) {
      std::array sums = chains_;  // A copy, which the terms cannot alias.
      for (Index i = 0; i < whole; i += chains) {
#pragma omp simd
        for (Index chain = 0; chain < chains; ++chain) sums[chain] += term(i + chain);
      }
      chains_ = sums;
    }
    if (whole < count) rest_ += line_sum(count - whole, [&](Index i) { return term(whole + i); });
  }

  /// Passes the terms on to the exact sum, or else returns their sum.
  double finish() {
    if (held_ > 0) exact_->consume(std::span(terms_).first(std::exchange(held_, 0)));
    return rest_ + line_sum(chains, [&](Index chain) { return chains_[chain]; });
  }

 private:
  /// They overlap in the processor, and are added up only at the end.
  static constexpr Index chains = 16;

  template <class Term>
  void hold(Index count, const Term& term) {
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

  ExactSum* exact_;
  std::array<double, chains> chains_{};
  double rest_ = 0;
  Index held_ = 0;
  std::array<double, 1024> terms_;
};

/// Exact sums over threads and ranks. They are 0 at first, and again after `finish`.
class GlobalSums {
 public:
  GlobalSums() = default;
  /// Room for so many totals, which have `parts` in all.
  GlobalSums(Index totals, Index parts) : parts_(parts), message_(totals * ExactSum::message_size + most_riders) {}

  ExactSum& operator[](Index part) { return parts_[part]; }
  /// Collective. Total n is the sum of the parts from n `parts_each` on. Up to two `riders` become their plain sums
  /// over the ranks, in the same message.
  void finish(const Ranks& ranks, std::span<double> totals, Index parts_each = 1, std::span<double> riders = {});

  [[nodiscard]] Index bytes() const {
    return static_cast<Index>(std::span(parts_).size_bytes() + std::span(message_).size_bytes());
  }

 private:
  static constexpr Index most_riders = 2;

  std::vector<ExactSum> parts_;
  std::vector<double> message_;
};

}  // namespace poisson3d::detail
