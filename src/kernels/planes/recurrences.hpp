#pragma once

#include <cstdint>
#include <span>

#include "kernels/planes/lookahead.hpp"
#include "kernels/simd/targets.hpp"

namespace poisson3d::detail {

/// One level's step of the line solves of a block. Each value is a mode with the eigenvalue mu, and obeys
///
///   lower (u - u below) + upper (u - u above) + (excess + mu) u = b
///
/// `slots` says where each entry's pivots are, in values.
template <class T>
struct Recurrences {
  using Slots = std::span<const std::int32_t>;

  /// With e = mu + excess + lower ratio: pivot = 1 / (e + upper), and then ratio = e pivot. No step subtracts, so a
  /// tiny mu keeps its digits.
  void (*factorise)(Index entries, const T* mu, T excess, T lower, T upper, const T* ratios, T* next_ratios, T* pivots);
  /// y = pivot (b + lower y below). y may be b.
  void (*eliminate)(Slots slots, const T* pivots, T lower, const T* b, const T* below, T* y, Lookahead& ahead);
  /// u = y + upper pivot u above. `carried` has u above, and gets a copy of u. u may be y.
  void (*substitute)(Slots slots, const T* pivots, T upper, const T* y, T* carried, T* u, Lookahead& ahead);
};

template <class T>
Recurrences<T> recurrences(const SimdTarget& target);

}  // namespace poisson3d::detail
