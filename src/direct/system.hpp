#pragma once

#include <array>
#include <span>
#include <vector>

#include "grid/discretisation.hpp"
#include "planner/transposing/algorithm.hpp"
#include "poisson3d/view.hpp"

namespace poisson3d::detail {

/// The difference equations as the 2-D solves take them. With K minus a Tridiagonal, and t the eigenvalue of a mode,
///
///   (K_reduced + K_line + t diag(weight)) u = b,    b = gain scale_0 scale_1 scale_2 f + row_factor (face terms)
///
/// They are scaled to a norm near 1, so that no choice of units overflows single precision. Lists that have one item
/// a direction are in the order of algorithm.hpp.
struct System {
  std::array<int, 3> axes{};
  Tridiagonal reduced;
  /// Its excess includes `shift`.
  Tridiagonal line;
  Tridiagonal line_without_shift;
  double shift = 0;
  std::vector<double> weight;
  /// t for each lane of the first transform.
  std::vector<double> modes;

  double gain = 1;
  std::array<std::vector<double>, 3> scale;
  /// Along the line.
  std::vector<double> row_factor;

  bool singular = false;
  /// Rows along `mean_line_direction` that are held at 0. They are shared points that no transform separates: the part
  /// of u that varies across them is 0 there, and ConstantMode finds the rest.
  std::vector<Index> pinned;
  int mean_line_direction = along_line;
  /// That direction's operator without the pins.
  Tridiagonal mean_line;
  /// See LineMatrix.
  Index anchor = -1;

  /// By which the equations were multiplied.
  double factor = 1;
  /// It sets the round-off in an eigenvalue near zero.
  double norm = 0;
  /// The size of the terms that cancel at a resonance.
  double cancelling = 0;

  [[nodiscard]] bool has_mean_line() const { return singular || !pinned.empty(); }
};

/// `eigenvalues` are those of the first transform's lanes.
System make_system(const Discretisation& equations, const std::array<int, 3>& axes,
                   std::span<const double> eigenvalues);

/// The row in which the left null vector of a singular operator is largest.
Index heaviest_row(const Tridiagonal& matrix);

/// Holds the unknown at one end at 0.
void pin(Tridiagonal& matrix, int side);

/// A view by direction, given the axis of each.
template <class T>
View<T> reordered(const View<T>& view, const std::array<int, 3>& axes) {
  const auto [i, j, k] = axes;
  return {view.data,
          {view.extents[i], view.extents[j], view.extents[k]},
          {view.strides[i], view.strides[j], view.strides[k]}};
}

int direction_of(const std::array<int, 3>& axes, int axis);

}  // namespace poisson3d::detail
