#pragma once

#include <memory>
#include <utility>

#include "direct/transposing/first_transform/slice_transform.hpp"

namespace poisson3d::detail {

/// Takes the field from the caller's array to the tiles of modes on the ranks that solve them, and back. While one
/// slice is transformed, the next is on its way to the pencils, and the one before on its way to the modes.
template <class T>
class FirstTransform {
 public:
  FirstTransform(const Workspace<T>& workspace, std::shared_ptr<const Transform<T>> transform, const ModeLanes& lanes,
                 bool exact_modes, const TransformKernels<T>& kernels)
      : workspace_(workspace), slices_(workspace, std::move(transform), lanes, exact_modes, kernels) {}

  /// Both exchange with other ranks. They return the Magnitude of what this rank transformed, from a sample that misses
  /// no NaN or infinity, but may be too small.
  Magnitude forward(const RightSide<T>& source, Stopwatch& watch);
  Magnitude backward(const View<T>& unknowns, Stopwatch& watch);
  /// The Magnitude of all of the rank's right side, which must be finite, and bound with the magnification.
  Magnitude measure(const RightSide<T>& source);

  /// The right side of `forward` must be bound with this factor, which its scaling applies at no cost.
  [[nodiscard]] double gain() const { return slices_.gain(); }
  [[nodiscard]] Index bytes() const { return slices_.bytes(); }

 private:
  /// A part of the rank's unknowns, counted from their corner.
  [[nodiscard]] Box in_box(const Box& part) const;
  [[nodiscard]] Points<T> part_of(const RightSide<T>& source, const Box& part) const;

  const Workspace<T>& workspace_;
  SliceTransform<T> slices_;
  MagnitudeGauge<T> gauge_;
};

}  // namespace poisson3d::detail
