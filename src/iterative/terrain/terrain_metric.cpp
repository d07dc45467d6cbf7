#include "iterative/terrain/terrain_metric.hpp"

#include "iterative/fluxes/flux_weights.hpp"

namespace poisson3d::detail {
namespace {

/// In a cell's slope, on the rise from the cell before it, and to the one after.
using RiseFactors = std::array<std::vector<double>, 2>;

TerrainMetric<double>::Side tabulate(const Subdomain& domain, int axis, RiseFactors& rise_factors) {
  const Index size = domain.box.extent(axis) + 1;
  const auto zeros = [&] { return Vector(size, 1); };
  TerrainMetric<double>::Side side{zeros(), {zeros(), zeros()}, {zeros(), zeros()}, zeros(), zeros()};
  rise_factors.fill(std::vector<double>(size));
  if (axis >= domain.problem.dimensions() || domain.box.empty()) return side;
  const Index cells = domain.equations.extents[axis];
  const auto& ends = domain.problem.axes[axis].definition().ends;
  const bool periodic = ends[0] == Boundary::periodic;
  const auto width = [&](Index cell) {
    return cell_width(domain, axis, periodic ? (cell + cells) % cells : std::clamp<Index>(cell, 0, cells - 1));
  };
  for (Index i = 0; i <= domain.box.extent(axis); ++i) {
    const Index face = domain.box.begin[axis] + i;
    const std::array widths{width(face - 1), width(face)};
    const int end = periodic ? -1 : (face == 0 ? 0 : (face == cells ? 1 : -1));
    const bool given = end >= 0 && ends[end] == Boundary::neumann;
    side.inverse_gap[i] = 2 / (widths[0] + widths[1]);
    side.inverse_width[i] = 1 / widths[1];
    side.freedom[i] = given ? 0 : 0.5;
    for (int which = 0; which < 2; ++which) {
      const double share = widths[which] / (widths[0] + widths[1]);
      side.share[which][i] = end < 0 || given ? share : (which == end ? 0 : 1);
      side.tilt_share[which][i] = given ? 0 : side.share[which][i] / 2;
      // The cell on the other side of the face, whose slope is that between its faces' mean altitudes.
      if (i >= which) rise_factors[which][i - which] = share / widths[1 - which];
    }
  }
  return side;
}

/// rho at the ground or the lid, over the w of the cell there. `inwards` leads to the next cell, or is 0 for none.
double inverse_end_depth(const TerrainLevels& levels, Index cell, Index up, Index inwards) {
  const auto thickness = [&](Index n) { return (*levels.altitudes)[n + up] - (*levels.altitudes)[n]; };
  const auto density = [&](Index n) { return (*levels.masses)[n] / thickness(n); };
  const Index next = cell + inwards;
  const double change = (1 - density(next) / density(cell)) * thickness(cell) / (thickness(cell) + thickness(next));
  return std::max(1 + change, 0.5) / thickness(cell);
}

void relate_levels(const Axis& z, TerrainMetric<double>& metric) {
  const Index count = z.size();
  const auto depth = [&](Index face) {
    return 1 / metric.inverse_thickness[face - 1] + 1 / metric.inverse_thickness[face];
  };
  metric.depth_factors = Vector(count, 1);
  metric.slope_factors = Vector(count, 1);
  for (Index face = 1; face < count; ++face) {
    metric.depth_factors[face] = depth(1) / depth(face);
    metric.slope_factors[face] = (z.edge(count) - z.edge(face)) / (z.edge(count) - z.edge(1));
  }
}

SingleVector as_floats(const Vector& wide, int threads = 1) {
  SingleVector floats(wide.size(), threads);
  std::transform(wide.data(), wide.data() + wide.size(), floats.data(),
                 [](double value) { return static_cast<float>(value); });
  return floats;
}

}  // namespace

std::array<int, 3> terrain_directions(const Subdomain& domain, const VectorGrid& grid) {
  if (domain.problem.dimensions() == 2) return {0, 2, 1};
  return grid.order()[0] == 1 ? std::array{1, 0, 2} : std::array{0, 1, 2};
}

TerrainMetric<double> measure_terrain(const Subdomain& domain, VectorGrid& grid, const TerrainLevels& levels) {
  const std::array axes = terrain_directions(domain, grid);
  const int up = axes[2];
  const Index count = domain.equations.extents[up];
  TerrainMetric<double> metric;
  std::array<RiseFactors, 2> rise_factors;
  Halo halo;
  domain.ranks.together([&] {
    for (int h = 0; h < 2; ++h) {
      metric.sides[h] = tabulate(domain, axes[h], rise_factors[h]);
      metric.slopes[h] = grid.allocate();
    }
    metric.inverse_thickness = Vector(count, 1);
    for (Index level = 0; level < count; ++level) metric.inverse_thickness[level] = 1 / cell_width(domain, up, level);
    if (levels.is_squeezed) relate_levels(domain.problem.axes[up], metric);
    metric.masses = levels.masses;
    metric.inverse_depths = grid.allocate();
    halo = halo_of_columns(domain, grid, count + 1);
  });
  const Vector& z = *levels.altitudes;
  lines_of(domain, grid, own_box(domain, up, 1)).each_point([&, step = grid.stride(up)](const Indices& at) {
    const Index n = grid.offset(at);
    for (int h = 0; h < 2; ++h) {
      const Index stride = grid.stride(axes[h]);
      const auto& [before, after] = rise_factors[h];
      metric.slopes[h][n] = before[at[axes[h]]] * (z[n] - z[n - stride]) + after[at[axes[h]]] * (z[n + stride] - z[n]);
    }
    if (at[up] > 0 && at[up] < count) {
      metric.inverse_depths[n] = 1 / (z[n + step] - z[n - step]);
      return;
    }
    // A flux that is given is only as accurate as the density at the end itself.
    const int side = at[up] == 0 ? 0 : 1;
    const bool extrapolates = count > 1 && domain.problem.axes[up].definition().ends[side] == Boundary::neumann;
    metric.inverse_depths[n] =
        inverse_end_depth(levels, n - side * step, step, extrapolates ? (1 - 2 * side) * step : 0);
  });
  for (Vector* array : {&metric.slopes[0], &metric.slopes[1], &metric.inverse_depths})
    halo.fill_around(grid.view(*array));
  return metric;
}

TerrainMetric<float> rounded(const TerrainMetric<double>& metric, int threads) {
  TerrainMetric<float> single;
  for (int h = 0; h < 2; ++h) {
    const auto& side = metric.sides[h];
    single.sides[h] = {as_floats(side.inverse_gap),
                       {as_floats(side.share[0]), as_floats(side.share[1])},
                       {as_floats(side.tilt_share[0]), as_floats(side.tilt_share[1])},
                       as_floats(side.freedom),
                       as_floats(side.inverse_width)};
    single.slopes[h] = as_floats(metric.slopes[h], threads);
  }
  single.inverse_thickness = as_floats(metric.inverse_thickness);
  single.depth_factors = as_floats(metric.depth_factors);
  single.slope_factors = as_floats(metric.slope_factors);
  single.masses = std::make_shared<const WorkArray<float>>(as_floats(*metric.masses, threads));
  single.inverse_depths = as_floats(metric.inverse_depths, threads);
  return single;
}

TerrainMedium::TerrainMedium(const Subdomain& domain, VectorGrid& grid, const FaceCoefficients& faces) {
  std::array axes = terrain_directions(domain, grid);
  if (domain.problem.dimensions() == 2) axes[1] = 0;  // whose faces then count for nothing
  const bool is_mask = faces.is_narrow() && !faces.has_k();
  Halo halo;
  domain.ranks.together([&] {
    halo = halo_of_columns(domain, grid, domain.equations.extents[axes[2]] + 1);
    if (is_mask) {
      level_mask = grid.allocate<float>();
      std::copy_n(faces.narrow()[axes[2]].data(), grid.size(), level_mask.data());
      mask = {faces.narrow()[axes[0]].data(), faces.narrow()[axes[1]].data(), level_mask.data()};
      return;
    }
    for (int direction = 0; direction < 3; ++direction) {
      open[direction] = grid.allocate();
      k[direction] = grid.allocate();
      for (Index n = 0; n < grid.size(); ++n) {
        const double fraction = open[direction][n] = faces.open(axes[direction], n);
        k[direction][n] = fraction == 0 ? 0 : faces.at(axes[direction], n) / fraction;
      }
    }
  });
  is_mask ? halo.fill_around(grid.view(level_mask)) : halo.fill_around(grid.view(open[2]));
}

}  // namespace poisson3d::detail
