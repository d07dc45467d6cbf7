#include "iterative/terrain/terrain_fluxes.hpp"

#include <type_traits>

#include "iterative/fluxes/flux_weights.hpp"
#include "iterative/fluxes/inputs.hpp"
#include "kernels/simd/wide_vectors.hpp"
#include "support/entry.hpp"

namespace poisson3d::detail {
namespace {

/// Calls work(steps), whose type says by how much the two horizontal indices and the level rise along a line.
template <class Work>
void with_steps(int along, int up, const Work& work) {
  using Along = std::integral_constant<Index, 1>;
  using Across = std::integral_constant<Index, 0>;
  if (along == up) return work(Across(), Across(), Along());
  if (along == 0) return work(Along(), Across(), Across());
  work(Across(), Along(), Across());
}

}  // namespace

/// A Side, as plain pointers.
struct TerrainFluxes::Horizontal {
  Index stride;
  const double* inverse_gap;
  const double* share_below;
  const double* share_above;
  const double* tilt_below;
  const double* tilt_above;
  const double* inverse_width;
  const double* slope_below;
  const double* slope_above;
  const double* freedom;
  const double* tilt;
};

/// The formulas, on plain pointers so that the loops over them vectorise. `i` is an index along the horizontal axis.
struct TerrainFluxes::Kernel {
  [[nodiscard]] double slope(const Horizontal& h, Index n, Index i) const {
    return h.slope_below[i] * (z[n] - z[n - h.stride]) + h.slope_above[i] * (z[n + h.stride] - z[n]);
  }
  /// Twice the mean of g in a cell.
  [[nodiscard]] double differences(const Horizontal& h, Index n, Index i) const {
    return h.inverse_gap[i] * (p[n] - p[n - h.stride]) + h.inverse_gap[i + 1] * (p[n + h.stride] - p[n]);
  }
  [[nodiscard]] double side_mass(const Horizontal& h, Index n, Index i) const {
    return h.share_below[i] * w[n - h.stride] + h.share_above[i] * w[n];
  }
  [[nodiscard]] double side_flux(const Horizontal& h, Index n, Index i) const {
    const Index below = n - h.stride;
    return side_mass(h, n, i) * (h.inverse_gap[i] * (p[n] - p[below])) -
           (h.tilt_below[i] * (w[below] * (h.tilt[below] + h.tilt[below + up])) +
            h.tilt_above[i] * (w[n] * (h.tilt[n] + h.tilt[n + up])));
  }
  [[nodiscard]] double side_divergence(const Horizontal& h, Index n, Index i) const {
    return h.inverse_width[i] * (side_flux(h, n + h.stride, i + 1) - side_flux(h, n, i));
  }

  Horizontal x;
  Horizontal y;
  Index up;
  const double* z;
  const double* w;
  const double* p;
};

TerrainFluxes::TerrainFluxes(const Subdomain& domain, VectorGrid& grid, TerrainLevels levels)
    : domain_(domain),
      grid_(grid),
      levels_(std::move(levels)),
      altitudes_(*levels_.altitudes),
      masses_(*levels_.masses),
      up_(domain.problem.dimensions() - 1),
      sides_{tabulate(axis(0)), tabulate(axis(1))},
      tilts_{grid.allocate(), grid.allocate()},
      exchanges_{exchange_of_levels(domain, grid, axis(0)), exchange_of_levels(domain, grid, axis(1))} {
  for (Index level = 0; level < domain.equations.extents[up_]; ++level) {
    inverse_thickness_.push_back(1 / cell_width(domain, up_, level));
  }
  Box faces = own_box(domain);
  ground_ = Runs(grid.describe(domain), grid.runs(faces.empty() ? faces : layer(faces, up_, 0)));
  faces.begin[up_] = 1;
  inner_faces_ = Runs(grid.describe(domain), grid.runs(faces));
}

TerrainFluxes::Side TerrainFluxes::tabulate(int axis) const {
  const std::vector zeros(domain_.box.extent(axis) + 1, 0.0);
  Side side{zeros, {zeros, zeros}, {zeros, zeros}, zeros, {zeros, zeros}, zeros};
  if (axis > up_ || domain_.box.empty()) return side;
  const Index cells = domain_.equations.extents[axis];
  const auto& ends = domain_.problem.axes[axis].definition().ends;
  const bool periodic = ends[0] == Boundary::periodic;
  const auto width = [&](Index cell) {
    return cell_width(domain_, axis, periodic ? (cell + cells) % cells : std::clamp<Index>(cell, 0, cells - 1));
  };
  for (Index i = 0; i < std::ssize(zeros); ++i) {
    const Index face = domain_.box.begin[axis] + i;
    const std::array widths{width(face - 1), width(face)};
    const int end = periodic ? -1 : (face == 0 ? 0 : (face == cells ? 1 : -1));
    const bool given = end >= 0 && ends[end] == Boundary::neumann;
    side.inverse_gap[i] = 2 / (widths[0] + widths[1]);
    side.inverse_width[i] = 1 / widths[1];
    for (int which = 0; which < 2; ++which) {
      const double share = widths[which] / (widths[0] + widths[1]);
      side.share[which][i] = end < 0 || given ? share : (which == end ? 0 : 1);
      side.tilt_share[which][i] = given ? 0 : side.share[which][i] / 2;
      // The cell on the other side of the face, whose slope is that between its faces' mean altitudes.
      if (const Index cell = i - which; cell >= 0) {
        side.slope_factor[which][cell] = share / widths[1 - which];
        side.freedom[cell] += given ? 0 : 0.5;
      }
    }
  }
  return side;
}

inline TerrainFluxes::Horizontal TerrainFluxes::horizontal(int h) const {
  const Side& side = sides_[h];
  return {
      grid_.stride(axis(h)),       side.inverse_gap.data(),   side.share[0].data(),      side.share[1].data(),
      side.tilt_share[0].data(),   side.tilt_share[1].data(), side.inverse_width.data(), side.slope_factor[0].data(),
      side.slope_factor[1].data(), side.freedom.data(),       tilts_[h].data()};
}

inline TerrainFluxes::Kernel TerrainFluxes::kernel(const double* p) const {
  return {horizontal(0), horizontal(1), grid_.stride(up_), altitudes_.data(), masses_.data(), p};
}

void TerrainFluxes::fill_end_ghosts(Vector& p, const AnyFaces& data) const {
  for (int along = 0; along <= up_; ++along) {
    for (int side = 0; side < 2; ++side) {
      if (!is_at_end(domain_, along, side)) continue;
      const GhostRule& rule = domain_.equations.axes[along].ghost[side];
      const AnyView& g = data[side][along];
      const Index outwards = (2 * side - 1) * grid_.stride(along);
      lines_of(domain_, grid_, end_layer(domain_, along, side)).each_point([&](const Indices& at) {
        Indices on_face = at;
        on_face[along] = 0;
        const Index n = grid_.offset(at);
        p[n + outwards] = rule.end * p[n] + (g.given() ? rule.data * g[on_face] : 0);
      });
    }
  }
}

void TerrainFluxes::find_level_fluxes(Vector& p, const AnyFaces& data, Vector& fluxes) {
  grid_.exchange(p);
  fill_end_ghosts(p, data);
  const Kernel formulas = kernel(p.data());
  with_steps(grid_.order()[0], up_, [&](auto step_x, auto step_y, auto /*step_up*/) {
    const auto find_line = [&](const Run& run) {
      const Kernel k = formulas;
      double* const tilt_x = tilts_[0].data();
      double* const tilt_y = tilts_[1].data();
      double* const flux = fluxes.data();
      const Index first = run.offset;
      const Index first_x = run.start[axis(0)];
      const Index first_y = run.start[axis(1)];
      const Index length = run.length;
#pragma omp simd
      for (Index point = 0; point < length; ++point) {
        const Index n = first + point;
        const Index below = n - k.up;
        const Index i = first_x + step_x * point;
        const Index j = first_y + step_y * point;
        const double sx = k.slope(k.x, n, i);
        const double sy = k.slope(k.y, n, j);
        const double inverse = 1 / (k.z[n + k.up] - k.z[below]);
        const double q = 2 * (k.p[n] - k.p[below]) * inverse;
        const double m = 1 + k.x.freedom[i] * sx * sx + k.y.freedom[j] * sy * sy;
        const double c = k.w[n] * (sx * k.differences(k.x, n, i) + sy * k.differences(k.y, n, j)) +
                         k.w[below] * (sx * k.differences(k.x, below, i) + sy * k.differences(k.y, below, j));
        flux[n] = ((k.w[n] + k.w[below]) * m * q - c / 2) * inverse;
        tilt_x[n] = sx * q;
        tilt_y[n] = sy * q;
      }
    };
    inner_faces_.each([&](const Run& run) { with_wide_vectors([&] { find_line(run); }); });
  });
  ground_.each_point([&](const Indices& column, Index /*n*/) {
    for (int side = 0; side < 2; ++side) find_end_flux(formulas, column, side, fluxes);
  });
  for (int h = 0; h < 2; ++h) exchanges_[h].fill_around(grid_.view(tilts_[h]));
}

void TerrainFluxes::find_end_flux(const Kernel& k, const Indices& column, int side, Vector& fluxes) {
  Indices at = column;
  at[up_] = side * std::ssize(inverse_thickness_);
  const Index n = grid_.offset(at);
  const Index cell = n - side * k.up;
  const Index i = at[axis(0)];
  const Index j = at[axis(1)];
  const double sx = k.slope(k.x, n, i);
  const double sy = k.slope(k.y, n, j);
  const double m = 1 + k.x.freedom[i] * sx * sx + k.y.freedom[j] * sy * sy;
  const double c = (sx * k.differences(k.x, cell, i) + sy * k.differences(k.y, cell, j)) / 2;
  const double rise = k.p[n] - k.p[n - k.up];
  double q = rise / thickness(cell);
  double normal = m * q - c;
  if (domain_.problem.axes[up_].definition().ends[side] == Boundary::neumann) {
    // The ghost carries the derivative along the normal, as it would over flat ground.
    normal = rise == 0 ? 0 : rise * inverse_thickness_[at[up_] - side] * std::sqrt(1 + sx * sx + sy * sy);
    q = (c + normal) / m;
  }
  fluxes[n] = normal == 0 ? 0 : level_density(at) * normal;
  tilts_[0][n] = sx * q;
  tilts_[1][n] = sy * q;
}

// A row takes the place of the flux below it, so each column is done from the ground up, and by one thread.
void TerrainFluxes::finish_rows(const Vector& p, Vector& fluxes) const {
  constexpr Index runs_at_once = 8;
  const std::vector<Run>& runs = ground_.list();
  const Index levels = std::ssize(inverse_thickness_);
  const Kernel formulas = kernel(p.data());
  with_steps(grid_.order()[0], up_, [&](auto step_x, auto step_y, auto step_up) {
    const auto finish_line = [&](const Run& run, Index level) {
      const Kernel k = formulas;
      double* const flux = fluxes.data();
      const double* const inverse_thickness = &inverse_thickness_[level];
      const double lambda = domain_.problem.lambda;
      const Index first = run.offset + level * k.up;
      const Index first_x = run.start[axis(0)];
      const Index first_y = run.start[axis(1)];
      const Index length = step_up == 1 ? levels : run.length;
#pragma omp simd
      for (Index point = 0; point < length; ++point) {
        const Index n = first + point;
        flux[n] = inverse_thickness[step_up * point] * (k.side_divergence(k.x, n, first_x + step_x * point) +
                                                        k.side_divergence(k.y, n, first_y + step_y * point) +
                                                        (flux[n + k.up] - flux[n]) + lambda * k.w[n] * k.p[n]);
      }
    };
    const int threads = threads_for(domain_.box.count(), domain_.options.threads);
    const Index together = std::clamp<Index>(std::ssize(runs) / threads, 1, runs_at_once);
    parallel_for(ceil_div(std::ssize(runs), together), threads, [&](Index block, int /*thread*/) {
      const Index end = std::min(std::ssize(runs), (block + 1) * together);
      for (Index level = 0; level < (step_up == 1 ? 1 : levels); ++level) {
        for (Index run = block * together; run < end; ++run) {
          with_wide_vectors([&] { finish_line(runs[run], level); });
        }
      }
    });
  });
}

[[gnu::flatten]] double TerrainFluxes::side_flux(int h, const Vector& p, const Indices& face) const {
  const Kernel k = kernel(p.data());
  return k.side_flux(horizontal(h), grid_.offset(face), face[axis(h)]);
}

[[gnu::flatten]] double TerrainFluxes::side_mass(int h, const Indices& face) const {
  const Kernel k = kernel(nullptr);
  return k.side_mass(horizontal(h), grid_.offset(face), face[axis(h)]);
}

[[gnu::flatten]] double TerrainFluxes::slope(int h, const Indices& face) const {
  const Kernel k = kernel(nullptr);
  return k.slope(horizontal(h), grid_.offset(face), face[axis(h)]);
}

double TerrainFluxes::level_density(const Indices& face) const {
  const Index up = grid_.stride(up_);
  const Index n = grid_.offset(face);
  const Index levels = std::ssize(inverse_thickness_);
  if (face[up_] > 0 && face[up_] < levels) return (masses_[n] + masses_[n - up]) / (thickness(n) + thickness(n - up));
  const int side = face[up_] == 0 ? 0 : 1;
  const Index cell = n - side * up;
  const double own = masses_[cell] / thickness(cell);
  if (levels == 1 || domain_.problem.axes[up_].definition().ends[side] != Boundary::neumann) return own;
  // A flux that is given is only as accurate as the density at the end itself.
  const Index next = cell + (1 - 2 * side) * up;
  const double change = (own - masses_[next] / thickness(next)) * thickness(cell) / (thickness(cell) + thickness(next));
  return std::max(own + change, own / 2);
}

double TerrainFluxes::level_conductance(const Indices& face) const {
  const Index n = grid_.offset(face);
  const Index below = face[up_] > 0 ? n - grid_.stride(up_) : n;
  const Index above = face[up_] < std::ssize(inverse_thickness_) ? n : below;
  const double depth = thickness(below) + thickness(above);
  const double sx = slope(0, face);
  const double sy = slope(1, face);
  return 2 * (masses_[below] + masses_[above]) * (1 + sx * sx + sy * sy) / (depth * depth);
}

double TerrainFluxes::row_size(const Indices& at) const {
  const Index n = grid_.offset(at);
  const double across = std::pow(inverse_width(0, at), 2) + std::pow(inverse_width(1, at), 2);
  return inverse_thickness_[at[up_]] *
         (masses_[n] * (4 * across + std::abs(domain_.problem.lambda)) + 4 * level_conductance(at));
}

Index TerrainFluxes::bytes() const {
  return 4 * altitudes_.bytes() + ground_.bytes() + inner_faces_.bytes() + exchanges_[0].bytes() +
         exchanges_[1].bytes();
}

}  // namespace poisson3d::detail
