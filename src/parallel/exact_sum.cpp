#include "parallel/exact_sum.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

namespace poisson3d::detail {
namespace {

constexpr int digit_bits = 32;
constexpr std::int64_t digit_mask = (std::int64_t{1} << digit_bits) - 1;
constexpr int least_exponent = -1074;
constexpr int block_bits = 9;
constexpr std::size_t block_size = std::size_t{1} << block_bits;

/// At least the largest magnitude, and not finite if a term is not. Unlike a maximum, a sum cannot miss a NaN.
double sum_of_magnitudes(std::span<const double> terms) {
  double sum = 0;
#pragma omp simd simdlen(8) reduction(+ : sum)
  for (std::size_t i = 0; i < terms.size(); ++i) sum += std::abs(terms[i]);
  return sum;
}

}  // namespace

ExactSum::ExactSum(std::span<const double, message_size> message) : finite_(message.back() == 0) {
  for (std::size_t d = 0; d < digits_.size(); ++d) digits_[d] = static_cast<std::int64_t>(message[d]);
  carry();
}

void ExactSum::add(double term) {
  if (!std::isfinite(term)) {
    finite_ = false;
    return;
  }
  const auto bits = std::bit_cast<std::int64_t>(term);
  const std::int64_t exponent = (bits >> 52) & 0x7ff;
  const std::int64_t significand = (bits & ((std::int64_t{1} << 52) - 1)) | (exponent > 0 ? std::int64_t{1} << 52 : 0);
  const std::int64_t position = std::max<std::int64_t>(exponent - 1, 0);
  const std::int64_t sign = bits < 0 ? -1 : 1;
  const std::int64_t low = (significand & digit_mask) << (position % digit_bits);
  const std::int64_t high = (significand >> digit_bits) << (position % digit_bits);
  std::int64_t* digit = &digits_[position / digit_bits];
  digit[0] += sign * (low & digit_mask);
  digit[1] += sign * ((low >> digit_bits) + (high & digit_mask));
  digit[2] += sign * (high >> digit_bits);
  if (++additions_since_carry_ == std::int64_t{1} << 28) carry();
}

// Rump, Ogita and Oishi's extraction (2008): with a power of two p above the sum of the magnitudes, (x + p) - p is the
// leading part of x, and such parts add up without rounding. What is left of each term goes round again.
void ExactSum::consume(std::span<double> terms) {
  for (std::size_t first = 0; first < terms.size(); first += block_size) {
    const std::span<double> block = terms.subspan(first, std::min(block_size, terms.size() - first));
    for (double bound = sum_of_magnitudes(block); bound != 0;) {
      // Near the ends of the range the parts would overflow, or be flushed to zero.
      if (!(bound > 0x1p-900 && bound < 0x1p+1000)) {
        for (const double term : block) add(term);
        break;
      }
      const double power = std::ldexp(1.0, std::ilogb(bound) + 3);
      double leading = 0;
      bound = 0;
#pragma omp simd simdlen(8) reduction(+ : leading, bound)
      for (std::size_t i = 0; i < block.size(); ++i) {
        const double part = (block[i] + power) - power;
        block[i] -= part;
        leading += part;
        bound += std::abs(block[i]);
      }
      add(leading);
    }
  }
}

ExactSum& ExactSum::operator+=(const ExactSum& other) {
  for (std::size_t d = 0; d < digits_.size(); ++d) digits_[d] += other.digits_[d];
  finite_ = finite_ && other.finite_;
  carry();
  return *this;
}

void ExactSum::carry() {
  for (std::size_t d = 0; d + 1 < digits_.size(); ++d) {
    digits_[d + 1] += digits_[d] >> digit_bits;
    digits_[d] &= digit_mask;
  }
  additions_since_carry_ = 0;
}

void ExactSum::write(std::span<double, message_size> message) const {
  ExactSum carried = *this;
  carried.carry();
  std::ranges::transform(carried.digits_, message.begin(), [](std::int64_t d) { return static_cast<double>(d); });
  message.back() = finite_ ? 0 : 1;
}

double ExactSum::value() const {
  if (!finite_) return std::numeric_limits<double>::quiet_NaN();
  ExactSum magnitude = *this;
  magnitude.carry();
  const bool negative = magnitude.digits_.back() < 0;
  for (std::int64_t& digit : magnitude.digits_) digit = negative ? -digit : digit;
  magnitude.carry();
  int top = static_cast<int>(digits_.size()) - 1;
  while (top > 2 && magnitude.digits_[top] == 0) --top;
  double leading = 0;
  for (int d = top - 2; d <= top; ++d) leading = leading * 0x1p-32 + static_cast<double>(magnitude.digits_[d]);
  return std::ldexp(negative ? -leading : leading, top * digit_bits + least_exponent);
}

void GlobalSums::finish(const Ranks& ranks, std::span<double> totals, Index parts_each, std::span<double> riders) {
  constexpr std::size_t size = ExactSum::message_size;
  const std::span message = std::span(message_).first(totals.size() * size + riders.size());
  const auto message_of = [&](std::size_t n) { return message.subspan(n * size).first<size>(); };
  auto part = parts_.begin();
  for (std::size_t n = 0; n < totals.size(); ++n) {
    ExactSum total;
    for (Index added = 0; added < parts_each; ++added) total += std::exchange(*part++, {});
    total.write(message_of(n));
  }
  std::ranges::copy(riders, message.last(riders.size()).begin());
  ranks.sum(message);
  for (std::size_t n = 0; n < totals.size(); ++n) totals[n] = ExactSum(message_of(n)).value();
  std::ranges::copy(message.last(riders.size()), riders.begin());
}

}  // namespace poisson3d::detail
