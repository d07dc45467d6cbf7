#pragma once

#include <span>
#include <vector>

#include "linalg/tridiagonal.hpp"
#include "poisson3d/axis.hpp"

// What a caller's own lists mean: which of their differences are round-off, and which are structure.
namespace poisson3d::detail {

/// Whether the axis has `coefficients`, or is a tridiagonal matrix.
bool has_coefficients(const Axis::Definition& given);

/// The relative round-off in some lists. It is that of a double, whatever the field's precision, unless the field is
/// single and every value has been rounded to single too.
double given_epsilon(std::span<const std::vector<double>> lists, double field_epsilon);

/// The operator of an axis of rows, before a ring is closed. A row's sum that is only round-off becomes 0.
Tridiagonal given_rows(const Axis::Definition& given, double field_epsilon);

/// A ring can be made symmetric if the products of its couplings in the two directions agree. Where they differ only by
/// the round-off `epsilon`, each row takes an equal share of the difference.
void balance_ring(Tridiagonal& matrix, double epsilon);

/// For an operator whose coefficients the caller gave. If it is a second difference, or has equal row sums, but for a
/// constant excess, removes that excess and returns it. Otherwise returns 0. A second difference is marked uniform.
/// `epsilon` is the round-off in the coefficients. With `summed`, each excess is a row's sum, and has the round-off of
/// that sum too; otherwise it counts however small it is beside the couplings.
double extract_constant_excess(Tridiagonal& matrix, double epsilon, bool summed);

}  // namespace poisson3d::detail
