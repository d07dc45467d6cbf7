#pragma once

#include <array>
#include <vector>

#include "labelled/field.hpp"
#include "labelled/grid.hpp"

namespace poisson3d::labelled {

/// Fluxes of currents through the faces between the points of a sea, on a whole grid of two axes. Nothing passes a
/// coast, so their divergence sums to zero over each basin, as a solve with walls needs.
class Sea {
 public:
  /// By axis, at the points. Values on land and on a pole are not read.
  using Vectors = std::array<View<const double>, 2>;

  /// `land` is not 0 at solid points. It and the grid must outlive this.
  Sea(const Grid& grid, double radius, View<const double> land);

  /// Writes it on a box of the grid. `passes` says whether the flux through each end of the grid counts.
  void divergence(const Vectors& flux, const PerFace<bool>& passes, const Box& box, View<double> result) const;

  /// One axis's component of currents - grad chi, at the points. chi is 0 on the ends that `holds_chi`.
  [[nodiscard]] Field<double> less_gradient(View<const double> currents, View<const double> chi, int axis,
                                            const std::array<bool, 2>& holds_chi) const;

 private:
  /// What lies across a point's face: another point, land, or the end of the grid.
  struct Beyond {
    enum Kind { sea, land, end };

    Kind kind;
    Indices point;
    /// Along the axis: to that point, and to the face.
    double step;
    double to_face;
  };

  [[nodiscard]] Beyond beyond(const Indices& at, int axis, int side) const;
  [[nodiscard]] double on_face(View<const double> values, const Indices& at, const Beyond& next) const;
  [[nodiscard]] bool is_pole(Index row) const;

  const Grid& grid_;
  double radius_;
  View<const double> land_;
  /// By axis, in radians on a sphere.
  std::array<std::vector<double>, 2> points_;
  std::array<std::vector<double>, 2> faces_;
};

}  // namespace poisson3d::labelled
