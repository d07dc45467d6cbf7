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

/// The cheapest factors by a fixed table, so the same on every machine.
Radices radices_for(Index length);

}  // namespace poisson3d::detail
