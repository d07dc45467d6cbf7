#pragma once

#include <array>
#include <vector>

#include "direct/corrections/mode_line.hpp"
#include "domain/subdomain.hpp"
#include "kernels/transform/dense_matrix.hpp"

namespace poisson3d::detail {

/// Modes of one group, which are transformed together.
struct ModeBlock {
  /// The count of the axis's modes before these.
  Index first;
  /// Of minus the operator.
  std::vector<double> eigenvalues;
  /// As in ModeGroup.
  std::vector<double> at_end;
  DenseMatrix<double> to_modes;
  DenseMatrix<double> to_points;

  [[nodiscard]] Index count() const { return std::ssize(eigenvalues); }
};

/// An axis's modes: a group for each open end, or one group if it is closed.
struct AxisModes {
  std::vector<std::vector<ModeBlock>> groups;
  Index count = 0;
};

/// The endless grid's equations, separated. The axis z is solved by lines, which keeps the cost linear in its length.
/// The others are expanded in modes: x is open, and y is closed or no shorter than x.
struct FaceModes {
  /// Collective.
  explicit FaceModes(const Subdomain& domain);

  [[nodiscard]] Index bytes() const;

  /// The problem's axes that are x, y and z here.
  std::array<int, 3> axes;
  /// This rank's share, unless the option is `reproducible`, in blocks of `line_lanes`.
  AxisModes x;
  /// In blocks whose lines take about the memory of two faces.
  AxisModes y;
  /// Without its open ends. A closed z holds the equation's shift, and otherwise y's eigenvalues do.
  Ladder z;
};

inline int open_ends(const AxisStencil& axis) {
  return (axis.unknown_data[0] ? 1 : 0) + (axis.unknown_data[1] ? 1 : 0);
}

/// What an open end's charge puts on the end point beside its 1 on the ghost: 1 on cells and 0 on nodes.
inline double end_share(const AxisStencil& axis) { return -axis.ghost[axis.unknown_data[0] ? 0 : 1].end; }

}  // namespace poisson3d::detail
