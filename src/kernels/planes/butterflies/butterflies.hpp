#pragma once

#include <array>
#include <vector>

#include "kernels/planes/recurrences.hpp"

namespace poisson3d::detail {

/// The radices that have kernels.
inline constexpr std::array real_radices{2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 20, 24, 32};
inline constexpr std::array complex_radices{2, 3, 4, 5, 6, 7, 8};

/// Where a pass finds its values. It takes `count` runs that lie `gap` apart, and along each run does the same to
/// `length` values. The next leg of a butterfly is `step` further on.
template <class T>
struct PassRuns {
  Index count;
  Index gap;
  Index length;
  Index step;
  /// From one entry of a line to the next.
  Index entry_step;
  /// The inputs of a complex pass, and the outputs of any. They may be the same.
  T* points;
  T* modes;
  /// A swept pass takes its outputs through this instead.
  const SweepStep<T>* sweep;
};

/// The inputs of a real pass: those of its first legs, and those of the others. Forward, they are multiplied by the
/// factor. Backward, they become factor x + offset.
template <class T>
struct Halves {
  std::array<T*, 2> first;
  std::array<Index, 2> gaps;
  std::array<Index, 2> steps;
  std::array<T, 2> factors;
  T offset;
};

/// One round of short transforms on the entries of some lines. A butterfly's legs are `span` entries apart, and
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
  using Kernel = void (*)(const ButterflyPass&, const PassRuns<T>&, const Halves<T>&, Lookahead&);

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
  /// The same for a last pass along blocks, with a step of the sweeps.
  std::array<Kernel, 2> swept_kernels{};
};

/// The kernels of a pass that is otherwise complete.
template <class T>
using KernelsOf = std::array<typename ButterflyPass<T>::Kernel, 2> (*)(const ButterflyPass<T>& pass);

template <class T>
KernelsOf<T> butterflies(const SimdTarget& target);
template <class T>
KernelsOf<T> swept_butterflies(const SimdTarget& target);

}  // namespace poisson3d::detail
