#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <variant>

#include "kernels/simd/prefetches.hpp"
#include "kernels/sweep/line_matrix.hpp"
#include "kernels/transform/kernels.hpp"

// One row of the recurrences in line_matrix.hpp, for a whole plane: each lane of each entry is a line system of its
// own, with the lane's t and the entry's s. On the way the kernel can finish the plane's second transform, or start its
// inverse. A PlaneForm says how much of the transform is left to it.
namespace poisson3d::detail {

/// The transform is complete, and each of `count` entries is one of its modes.
struct ModePlane {
  Index count;
};

/// The entries are frequencies, which these Pairs untangle in place.
template <class T>
struct TangledPlane {
  std::span<const Pair<T>> pairs;
};

/// Where neighbouring lanes have the same t, a complex Fourier coefficient is solved as it is, with no untangling.
/// The frequencies k and -k then share a shift, so four values share each pivot.
struct ComplexPlane {
  /// Where each k and -k stand, in values. The last may be repeated, to make their count even.
  std::span<const std::array<std::int32_t, 2>> opposites;
};

template <class T>
using PlaneForm = std::variant<ModePlane, TangledPlane<T>, ComplexPlane>;

/// Row `index` of the line systems.
template <class T>
struct SweepRow {
  const LineMatrix<T>* matrix;
  Index index;
  /// An entry of t.
  const T* modes;
  /// An s for each entry, or in a ComplexPlane for each k and -k.
  const T* shifts;
  /// Multiplies the matrix, which takes a transform's factor out of the right side at no cost.
  T scale;
  /// The values that hold one number for each pivot of the row.
  Index pivots;
  /// On a ring: z, w and the sum of w z for each pivot, and then a plane with the sum of w y, which ends as X.
  T* ring;
};

template <class T>
struct SweepKernels {
  /// y = (y + lower previous) / pivot. `kept` gets g / pivot, and then on a ring the spike. `kept_before` is that of
  /// the row before.
  void (*eliminate)(const PlaneForm<T>& form, const SweepRow<T>& row, const T* previous, T* y, const T* kept_before,
                    T* kept, Prefetches& ahead);
  /// x = y + (1 - kept) next + spike X. A TangledPlane also puts x, in its form, in `frequencies`,
  /// which may be y. A ComplexPlane swaps k and -k in `next` and `x`, so that a forward transform of x is its inverse
  /// one.
  void (*substitute)(const PlaneForm<T>& form, const SweepRow<T>& row, const T* y, const T* kept, const T* next, T* x,
                     T* frequencies, Prefetches& ahead);
  /// After a third transform: x[i] /= modes + offset + shifts[i], for `count` entries; 0 where that is 0.
  void (*divide)(T* x, Index count, const T* modes, T offset, const T* shifts);
};

template <class T>
SweepKernels<T> sweep_kernels(const SimdTarget& target);

}  // namespace poisson3d::detail
