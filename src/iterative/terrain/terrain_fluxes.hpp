#pragma once

#include <array>
#include <vector>

#include "iterative/terrain/terrain_levels.hpp"

namespace poisson3d::detail {

/// The fluxes of rho grad p through the faces of cells that follow the ground. With t a cell's thickness, w = rho t,
/// s the slope of a level's face, m = 1 + |s|^2 and g the differences along the levels:
///
///   on a level's face   c = s . (the w-weighted mean of the adjacent g)
///                       q = (p above - p below) / mean(t),   flux = (m q - c) mean(w) / mean(t)
///   on a side face      flux = mean(w) g - mean(w (the mean of s q over the cell's two level faces))
///
/// At a Neumann ground or lid, q is what makes the flux the given one. These are the derivatives of one quadratic form,
/// so their divergence is symmetric. A face has the offset of the cell above it. The horizontal axes are numbered 0 and
/// 1 here; in two dimensions, the second is the axis that the problem lacks.
class TerrainFluxes {
 public:
  /// Local. The first two arguments must outlive it.
  TerrainFluxes(const Subdomain& domain, VectorGrid& grid, TerrainLevels levels);

  /// Collective. Fills the ghosts of p, writes the fluxes through the levels' faces, and prepares `side_flux`.
  void find_level_fluxes(Vector& p, const AnyFaces& data, Vector& fluxes);
  /// Turns those fluxes into J (div(rho grad p) + lambda rho p), where J is t over the thickness above flat ground.
  void finish_rows(const Vector& p, Vector& fluxes) const;

  [[nodiscard]] double side_flux(int h, const Vector& p, const Indices& face) const;
  /// The mean of w on a side face.
  [[nodiscard]] double side_mass(int h, const Indices& face) const;
  [[nodiscard]] double slope(int h, const Indices& face) const;
  /// rho on a level's face.
  [[nodiscard]] double level_density(const Indices& face) const;
  /// rho m / mean(t) on a level's face.
  [[nodiscard]] double level_conductance(const Indices& face) const;
  [[nodiscard]] double thickness(Index n) const { return altitudes_[n + grid_.stride(up_)] - altitudes_[n]; }
  [[nodiscard]] double mass(Index n) const { return masses_[n]; }
  [[nodiscard]] double inverse_width(int h, const Indices& at) const { return sides_[h].inverse_width[at[axis(h)]]; }
  [[nodiscard]] double inverse_flat_thickness(Index level) const { return inverse_thickness_[level]; }
  /// The sum of the magnitudes in a row, roughly.
  [[nodiscard]] double row_size(const Indices& at) const;

  [[nodiscard]] int vertical() const { return up_; }
  /// The problem's axis.
  [[nodiscard]] int axis(int h) const { return h == 0 ? 0 : 3 - up_; }
  [[nodiscard]] const Runs& ground() const { return ground_; }
  [[nodiscard]] const TerrainLevels& levels() const { return levels_; }
  [[nodiscard]] Index bytes() const;

 private:
  /// One horizontal axis. The first five are by the box's faces, and the others by its cells.
  struct Side {
    std::vector<double> inverse_gap;
    /// The shares of the cells below and above a face in mean(w), and halved in the term with s q.
    std::array<std::vector<double>, 2> share;
    std::array<std::vector<double>, 2> tilt_share;
    std::vector<double> inverse_width;
    /// The factors in s on the rise from the cell below, and to the one above.
    std::array<std::vector<double>, 2> slope_factor;
    /// The factor on s^2 in m: less at a Neumann side, where g is given and takes no part in the form.
    std::vector<double> freedom;
  };
  struct Horizontal;
  struct Kernel;

  [[nodiscard]] Side tabulate(int axis) const;
  [[nodiscard]] Horizontal horizontal(int h) const;
  [[nodiscard]] Kernel kernel(const double* p) const;
  void fill_end_ghosts(Vector& p, const AnyFaces& data) const;
  void find_end_flux(const Kernel& kernel, const Indices& column, int side, Vector& fluxes);

  const Subdomain& domain_;
  VectorGrid& grid_;
  TerrainLevels levels_;
  const Vector& altitudes_;
  const Vector& masses_;
  int up_;
  std::array<Side, 2> sides_;
  std::vector<double> inverse_thickness_;
  Runs ground_;
  Runs inner_faces_;
  /// s q on the levels' faces.
  std::array<Vector, 2> tilts_;
  std::array<Halo, 2> exchanges_;
};

}  // namespace poisson3d::detail
