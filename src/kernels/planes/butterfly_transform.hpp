#pragma once

#include <memory>

#include "kernels/transform/transform.hpp"

namespace poisson3d::detail {

/// Our own butterflies, for the transposing scheme. The operator must have a cost_of_cell_passes, and its cells equal
/// volumes.
template <class T>
std::unique_ptr<const Transform<T>> plan_butterfly_transform(const Tridiagonal& matrix, const SimdTarget& target);

}  // namespace poisson3d::detail
