#pragma once

#include <array>
#include <type_traits>

#include "iterative/terrain/terrain_metric.hpp"

namespace poisson3d::detail {

enum class MediumKind { none, mask, general };

/// The fluxes of rho k grad p through the faces of cells that follow the ground. With t a cell's thickness, w = rho t,
/// s the slope of a level's face, m = 1 + |s|^2 and g the differences along the levels, and with no medium:
///
///   on a level's face   c = s . (the w-weighted mean of the adjacent g)
///                       q = (p above - p below) / mean(t),   flux = (m q - c) mean(w) / mean(t)
///   on a side face      flux = mean(w) g - mean(w (the mean of s q over the cell's two level faces))
///
/// These are the derivatives of one quadratic form, so their divergence is symmetric. The form has a term w q^2 for
/// each level face of a cell, and w (g - s q)^2 for each *corner*, where a side face meets a level face. In a medium,
/// each term has its face's k and open fraction. The part of a side that is open and meets a closed level has g^2
/// alone. So nothing passes a closed face, and a wall is as a Neumann side.
///
/// All is on plain pointers, so that loops vectorise. n is an offset in the grid's arrays, and i an index along the
/// horizontal direction H. A *tilt* is s q.
template <class Real, MediumKind Kind>
struct TerrainFormulas {
  struct Scaled {
    Real operator[](Index n) const { return factor * values[n]; }

    const Real* values;
    Real factor = 1;
  };
  struct Side {
    Index stride;
    Scaled slope;
    const Real* inverse_gap;
    std::array<const Real*, 2> share;
    std::array<const Real*, 2> tilt_share;
    const Real* freedom;
    const Real* inverse_width;
  };
  using Stored = std::conditional_t<Kind == MediumKind::mask, float, double>;

  TerrainFormulas(const TerrainMetric<Real>& metric, const TerrainMedium& medium, const Indices& strides)
      : up(strides[2]),
        w(metric.masses->data()),
        inverse_depth{metric.inverse_depths.data()},
        inverse_thickness(metric.inverse_thickness.data()),
        metric_(&metric) {
    for (int h = 0; h < 2; ++h) {
      const auto& side = metric.sides[h];
      sides[h] = {strides[h],
                  {metric.slopes[h].data()},
                  side.inverse_gap.data(),
                  {side.share[0].data(), side.share[1].data()},
                  {side.tilt_share[0].data(), side.tilt_share[1].data()},
                  side.freedom.data(),
                  side.inverse_width.data()};
    }
    if constexpr (Kind == MediumKind::mask) fractions = medium.mask;
    if constexpr (Kind == MediumKind::general) {
      fractions = {medium.open[0].data(), medium.open[1].data(), medium.open[2].data()};
      ks = {medium.k[0].data(), medium.k[1].data(), medium.k[2].data()};
    }
  }

  [[nodiscard]] bool is_squeezed() const { return !metric_->depth_factors.empty(); }
  /// The same, for the faces of one level alone. It reads another level's arrays if it can, which stay in the cache.
  [[nodiscard]] TerrainFormulas on_level(Index level) const {
    TerrainFormulas near = *this;
    if (level < 1 || level >= metric_->depth_factors.size()) return near;
    const Index back = (level - 1) * up;
    near.inverse_depth = {inverse_depth.values - back, metric_->depth_factors[level]};
    near.sides[0].slope = {sides[0].slope.values - back, metric_->slope_factors[level]};
    near.sides[1].slope = {sides[1].slope.values - back, metric_->slope_factors[level]};
    return near;
  }

  [[nodiscard]] Real open(int direction, Index n) const {
    if constexpr (Kind == MediumKind::none) return 1;
    return static_cast<Real>(fractions[direction][n]);
  }
  /// The same, as a function of the offset.
  [[nodiscard]] auto open_along(int direction) const {
    return [values = fractions[direction]](Index n) { return Kind == MediumKind::none ? 1 : values[n]; };
  }
  [[nodiscard]] Real k(int direction, Index n) const {
    if constexpr (Kind != MediumKind::general) return 1;
    return static_cast<Real>(ks[direction][n]);
  }
  /// The open fraction of a corner.
  [[nodiscard]] Real corner(int h, Index side, Index level) const {
    const Real of_side = open(h, side);
    const Real of_level = open(2, level);
    return of_side < of_level ? of_side : of_level;
  }

  /// One cell's m and c on its level face n.
  struct Parts {
    Real m;
    Real c;
  };
  [[nodiscard]] Parts parts(const Real* p, Index cell, Index n, Index i, Index j) const {
    const Parts x = parts_along(0, p, cell, n, i);
    const Parts y = parts_along(1, p, cell, n, j);
    return {open(2, n) * k(2, n) + (x.m + y.m), (x.c + y.c) / 2};
  }

  [[nodiscard]] Real rise(const Real* p, Index n) const { return 2 * (p[n] - p[n - up]) * inverse_depth[n]; }

  [[nodiscard]] Real level_flux(const Real* p, Index n, Index i, Index j) const {
    const Real q = rise(p, n);
    const Parts above = parts(p, n, n, i, j);
    const Parts below = parts(p, n - up, n, i, j);
    return inverse_depth[n] * (w[n] * (above.m * q - above.c) + w[n - up] * (below.m * q - below.c));
  }

  /// mean(w) on a side face.
  [[nodiscard]] Real side_mass(int h, Index n, Index i) const {
    return sides[h].share[0][i] * w[n - sides[h].stride] + sides[h].share[1][i] * w[n];
  }

  /// What the tilts take from a side's flux. tilt(0 or 1 for the cell below or above the side, 0 or 1 for the cell's
  /// lower or upper face) gives them.
  template <class Tilt>
  [[nodiscard]] Real tilted(int h, Index n, Index i, const Tilt& tilt) const {
    const auto of_cell = [&](int which, Index cell) {
      return sides[h].tilt_share[which][i] *
             (w[cell] * (corner(h, n, cell) * tilt(which, 0) + corner(h, n, cell + up) * tilt(which, 1)));
    };
    return k(h, n) * (of_cell(0, n - sides[h].stride) + of_cell(1, n));
  }

  template <class Tilt>
  [[nodiscard]] Real side_flux(int h, const Real* p, Index n, Index i, const Tilt& tilt) const {
    const Real g = sides[h].inverse_gap[i] * (p[n] - p[n - sides[h].stride]);
    return open(h, n) * k(h, n) * side_mass(h, n, i) * g - tilted(h, n, i, tilt);
  }

  /// The sum of w over the two cells of a level's face.
  [[nodiscard]] Real level_mass(Index n) const { return w[n] + w[n - up]; }

  /// That sum, times the open fraction, times the vertical wind that only follows the level. wind(h, 0 or 1 for the
  /// cell below or above, 0 or 1 for its lower or upper side) gives the horizontal one, and must be finite.
  template <class HorizontalWind>
  [[nodiscard]] Real along_level(Index n, const HorizontalWind& wind) const {
    const auto of_direction = [&](int h) {
      const auto of_cell = [&](int which, Index cell) {
        return w[cell] *
               (corner(h, cell, n) * wind(h, which, 0) + corner(h, cell + sides[h].stride, n) * wind(h, which, 1));
      };
      return sides[h].slope[n] * (of_cell(0, n - up) + of_cell(1, n));
    };
    return (of_direction(0) + of_direction(1)) / 2;
  }

  std::array<Side, 2> sides{};
  Index up;
  const Real* w;
  Scaled inverse_depth;
  const Real* inverse_thickness;
  std::array<const Stored*, 3> fractions{};
  std::array<const double*, 3> ks{};

 private:
  [[nodiscard]] Parts parts_along(int h, const Real* p, Index cell, Index n, Index i) const {
    const Side& side = sides[h];
    const Index next = cell + side.stride;
    const Real lower = k(h, cell) * corner(h, cell, n);
    const Real upper = k(h, next) * corner(h, next, n);
    const Real s = side.slope[n];
    return {s * s * (lower * side.freedom[i] + upper * side.freedom[i + 1]),
            s * (lower * side.inverse_gap[i] * (p[cell] - p[cell - side.stride]) +
                 upper * side.inverse_gap[i + 1] * (p[next] - p[cell]))};
  }

  const TerrainMetric<Real>* metric_;
};

}  // namespace poisson3d::detail
