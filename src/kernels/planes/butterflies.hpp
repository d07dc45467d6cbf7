#pragma once

#include <array>
#include <vector>

#include "kernels/planes/lookahead.hpp"
#include "kernels/simd/targets.hpp"

namespace poisson3d::detail {

/// The radices that have kernels.
inline constexpr std::array real_radices{2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 20, 24};
inline constexpr std::array complex_radices{2, 3, 4, 5, 6, 7, 8};

/// One round of short transforms on the entries of a batch, in place. A butterfly's legs are `span` entries apart, and
/// so many butterflies lie side by side in a group.
///
/// A real pass has one group, at entry 0. Its legs come out as the parts of real_dft's outputs, in order. A complex
/// pass has a group at each of `starts`, with the imaginary parts `imaginary` entries further on.
template <class T>
struct ButterflyPass {
  /// What becomes of the outputs.
  enum Ending {
    open,     ///< Another pass follows.
    plain,    ///< They are the modes of a periodic line.
    shifted,  ///< Each is multiplied by 1 - i t, which parts it into two modes of a line between walls.
  };
  using Kernel = void (*)(const ButterflyPass&, Batches<T>, Lookahead&);

  int radix = 0;
  Index span = 1;
  Ending ending = open;
  std::vector<Index> starts;
  Index imaginary = 0;
  /// By group and leg: the c and s of the factor c - i s on a complex input.
  std::vector<std::array<T, 2>> twiddles;
  /// By group and output: t, and the c and s with which c + i s undoes it.
  std::vector<std::array<T, 3>> shifts;
  /// Forward and backward.
  std::array<Kernel, 2> kernels{};
};

template <class T>
struct Butterflies {
  /// Sets the kernels of a pass that is otherwise complete.
  void (*equip)(ButterflyPass<T>& pass);
};

template <class T>
Butterflies<T> butterflies(const SimdTarget& target);

}  // namespace poisson3d::detail
