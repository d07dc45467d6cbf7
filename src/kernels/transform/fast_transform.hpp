#pragma once

#include "kernels/transform/transform.hpp"

namespace poisson3d::detail {

/// The periodic, sine and cosine transforms, all on FFTW's complex one. Its real-to-real kinds are not vectorised.
template <class T>
std::unique_ptr<const Transform<T>> plan_fast_transform(const SecondDifference& axis, const SimdTarget& target,
                                                        Planning planning);

/// Whether the axis is done as two of half the length, which saves extending it to twice the length.
bool is_folded(const SecondDifference& axis);

}  // namespace poisson3d::detail
