#pragma once

#include "kernels/simd/targets.hpp"
#include "linalg/bands.hpp"
#include "support/entry.hpp"

namespace poisson3d::detail {

/// The systems (K + t + s) x = b along `count` neighbouring lines of entries, where K is minus an operator with outer
/// couplings that needs no pivoting, t is the eigenvalue of a lane's mode, and s is a line's shift.
template <class T>
struct BandLines {
  Index size;
  /// From 2 to longest_reach.
  int reach;
  /// 2 reach + 1 values a row: its couplings in the order of the points, with its excess in the middle.
  const T* rows;
  /// As in LineMatrix.
  Index anchor;
  /// An entry of t.
  const T* modes;
  const T* shifts;
  Index count;
  /// Holds b before, and x after. Row i of line r is at data + i stride + r entry_width.
  T* data;
  Index stride;
  /// band_work_entries(size, reach) entries for each line.
  T* work;
};

constexpr Index band_work_entries(Index size, int reach) { return (size + reach) * (reach + 1); }

template <class T>
using BandKernel = void (*)(const BandLines<T>& lines);

template <class T>
BandKernel<T> band_kernel(const SimdTarget& target);

}  // namespace poisson3d::detail
