#pragma once

#include <vector>

#include "poisson3d/box.hpp"

namespace poisson3d::detail {

/// How a Fourier transform's length is factored: `first` times the radices.
struct Radices {
  /// The length of the transforms that come first, which need no twiddles.
  Index first = 1;
  /// If `first` is a large prime, the length of the convolution that stands for it. Otherwise 0, and FFTW does it.
  Index convolution = 0;
  std::vector<int> passes;
  /// About the nanoseconds a point.
  double cost = 0;
};

constexpr int tail_radix = 4;

/// Whether the last pass has that radix and an even number of blocks, as transform/tails.hpp needs.
constexpr bool has_tails(Index length) { return length % 8 == 0 && length >= 24; }

/// The cheapest factors by a fixed table, so the same on every machine.
Radices radices_for(Index length);

}  // namespace poisson3d::detail
