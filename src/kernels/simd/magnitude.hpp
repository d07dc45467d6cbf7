#pragma once

#include <array>
#include <atomic>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <type_traits>

#include "support/entry.hpp"

namespace poisson3d::detail {

/// The size of the largest of some values, in rising order. Kernels flush denormals, so `faint` data would lose their
/// digits on the way through a solve. They are multiplied by `magnification` first.
enum class Magnitude : std::uint8_t { zero, faint, ordinary, not_finite };

/// Half the range of exponents, and a power of two, which rounds nothing. Values below its inverse are faint.
template <class T>
constexpr double magnification = std::is_same_v<T, float> ? 0x1p62 : 0x1p510;

/// The Magnitude of all the values that any thread has added.
template <class T>
class MagnitudeGauge {
 public:
  /// The values come multiplied by `gain`.
  void reset(double gain = 1) {
    largest_ = Magnitude::zero;
    least_ordinary_ = static_cast<T>(shrink * gain / magnification<T>);
  }

  void add(const T* values, Index entries) {
    std::array<T, entry_width<T>> sums{};
    for (Index i = 0; i < entries * entry_width<T>; i += entry_width<T>) {
      for (Index lane = 0; lane < entry_width<T>; ++lane) sums[lane] += shrink * std::abs(values[i + lane]);
    }
    const T sum = std::reduce(sums.begin(), sums.end());
    const Magnitude small = sum == 0 ? Magnitude::zero : Magnitude::faint;
    const Magnitude large = std::isfinite(sum) ? Magnitude::ordinary : Magnitude::not_finite;
    const Magnitude found = sum < least_ordinary_ ? small : large;
    for (Magnitude known = largest_; known < found;) largest_.compare_exchange_weak(known, found);
  }

  [[nodiscard]] Magnitude largest() const { return largest_; }

 private:
  /// Keeps the sum over a batch from overflowing.
  static constexpr T shrink = 0x1p-16;

  std::atomic<Magnitude> largest_ = Magnitude::zero;
  T least_ordinary_ = 0;
};

}  // namespace poisson3d::detail
