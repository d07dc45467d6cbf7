#include "kernels/fft/radices.hpp"

#include <array>
#include <numeric>
#include <utility>

#include "kernels/fft/kernels.hpp"

namespace poisson3d::detail {
namespace {

/// The lengths for which FFTW has a straight-line routine that fits the registers well, with its cost across a batch.
constexpr std::array<std::pair<Index, double>, 17> straight_lengths{{{8, 0.29},
                                                                     {4, 0.25},
                                                                     {6, 0.27},
                                                                     {10, 0.33},
                                                                     {12, 0.33},
                                                                     {5, 0.29},
                                                                     {7, 0.34},
                                                                     {14, 0.38},
                                                                     {9, 0.39},
                                                                     {3, 0.25},
                                                                     {2, 0.23},
                                                                     {16, 0.41},
                                                                     {15, 0.45},
                                                                     {11, 0.45},
                                                                     {13, 0.48},
                                                                     {20, 0.49},
                                                                     {32, 0.48}}};
/// What more they cost if their rows lie so far apart that they do not all fit one set of the first-level cache.
constexpr double cache_conflict = 0.5;
/// What more radix 8 costs with too many twiddles to spread.
constexpr double unspread_twiddles = 0.04;
/// Of Rader's two permutations, and his product in the last pass.
constexpr double convolution_moves = 0.25;
/// A larger prime has a pass of its own only where its convolution would cost more.
constexpr int largest_usual_radix = 61;
/// Of FFTW's own way with several large primes.
constexpr double large_primes_cost = 8;

double pass_cost(int radix) {
  constexpr std::array<double, 9> short_radices{0, 0, 0.16, 0.19, 0.2, 0.25, 0.25, 0.3, 0.27};
  return radix <= 8 ? short_radices.at(radix) : 0.27 + 0.022 * radix;
}

/// Gives the passes every factor of `rest` up to `largest`, and returns what is left.
Index add_passes(Index rest, int largest, Radices& radices) {
  const auto take = [&](int radix) {
    if (radix == 8 && radices.first > most_spread_blocks) radices.cost += unspread_twiddles;
    radices.passes.push_back(radix);
    radices.cost += pass_cost(radix);
    rest /= radix;
  };
  while (rest % 8 == 0 && rest % 32 != 16) take(8);  // 4 x 4 costs less than 8 x 2.
  while (rest % 4 == 0) take(4);
  if (rest % 2 == 0) take(rest % 3 == 0 ? 6 : 2);
  for (int radix = 3; radix <= largest && rest > 1; radix += 2) {
    while (rest % radix == 0) take(radix);
  }
  return rest;
}

bool is_prime(Index number) {
  for (Index divisor = 2; divisor * divisor <= number; ++divisor) {
    if (number % divisor == 0) return false;
  }
  return true;
}

/// Leaves the product of the primes above `largest`, if there are any, in `first`, at no cost.
Radices without_convolution(Index length, int largest = largest_usual_radix) {
  Radices best;
  best.first = add_passes(length, largest, best);
  const bool smooth = best.first == 1;
  for (const auto& [first, cost] : straight_lengths) {
    if (!smooth || length % first != 0) continue;
    constexpr Index sets = 64;
    constexpr Index ways = 8;
    const bool conflicts = first * std::gcd(length / first, sets) > ways * sets;
    Radices radices{first, 0, {}, cost + (conflicts ? cache_conflict : 0)};
    add_passes(length / first, largest, radices);
    if (best.first == 1 || radices.cost < best.cost) best = radices;
  }
  return best;
}

}  // namespace

Radices radices_for(Index length) {
  Radices radices = without_convolution(length);
  const Index prime = radices.first;
  if (prime <= largest_usual_radix) return radices;
  double least = large_primes_cost;
  const auto consider = [&](Index convolution) {
    const Radices inner = without_convolution(convolution);
    const double cost =
        (2 * inner.cost + convolution_moves) * static_cast<double>(convolution) / static_cast<double>(prime);
    if (inner.first > largest_usual_radix || cost >= least) return;
    least = cost;
    radices.convolution = convolution;
  };
  if (is_prime(prime)) {
    consider(prime - 1);
    // Zeros lengthen it to whatever is quick. Lengths with a large power of two are, and are enough to choose from.
    Index step = 8;
    while (step * 32 < prime) step *= 2;
    for (Index padded = (2 * prime - 3) / step * step + step; padded < 3 * prime; padded += step) consider(padded);
  }
  radices.cost += least;
  const Radices in_passes = without_convolution(length, largest_radix);
  return in_passes.first <= largest_radix && in_passes.cost < radices.cost ? in_passes : radices;
}

}  // namespace poisson3d::detail
