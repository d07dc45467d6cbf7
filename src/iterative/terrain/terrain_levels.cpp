#include "iterative/terrain/terrain_levels.hpp"

#include <algorithm>
#include <cmath>

#include "iterative/fluxes/flux_weights.hpp"

namespace poisson3d::detail {
namespace {

int vertical_of(const Subdomain& domain) { return domain.problem.dimensions() - 1; }

void require_columns(const Subdomain& domain) {
  const Problem& problem = domain.problem;
  const int up = vertical_of(domain);
  if (problem.geometry != Geometry::cartesian || up == 0) {
    fail(ErrorCode::unsupported, "terrain needs a Cartesian problem of two or three axes");
  }
  for (int axis = 0; axis <= up; ++axis) {
    const Axis::Definition& given = problem.axes[axis].definition();
    const auto refuse = [&](const char* need) {
      fail(ErrorCode::unsupported, "axis ", problem.axis_name(axis), ": terrain needs ", need);
    };
    if (given.points != Points::cells) refuse("cells, not nodes");
    for (Index i = 0; i < std::ssize(given.centres); ++i) {
      const double midway = (problem.axes[axis].edge(i) + problem.axes[axis].edge(i + 1)) / 2;
      if (std::abs(given.centres[i] - midway) > 1e-4 * cell_width(domain, axis, i)) refuse("centres that lie midway");
    }
    for (const Boundary end : given.ends) {
      if (end == Boundary::dirichlet || end == Boundary::neumann) continue;
      if (axis == up) refuse("a Dirichlet or Neumann ground and lid");
      if (end != Boundary::periodic) refuse("periodic, Dirichlet or Neumann sides");
    }
    if (axis != up && !given.density_points.empty()) refuse("any density profile to be on the last axis");
  }
  for (const Box& box : domain.boxes) {
    if (box.empty() || box.extent(up) == domain.equations.extents[up]) continue;
    fail(ErrorCode::unsupported, "terrain needs whole columns on each rank, but the boxes split axis ",
         problem.axis_name(up));
  }
}

/// Linearly. Values that are `positive` stop at 0.
void extrapolate_to_ghosts(const Subdomain& domain, const VectorGrid& grid, const Box& points, Vector& values,
                           bool positive) {
  for (int axis = 0; axis < vertical_of(domain); ++axis) {
    const Index cells = domain.equations.extents[axis];
    for (int side = 0; side < 2; ++side) {
      if (!is_at_end(domain, axis, side)) continue;
      const Index inwards = (side == 0 ? 1 : -1) * grid.stride(axis);
      const double own = cell_width(domain, axis, side * (cells - 1));
      const double ratio = cells > 1 ? 2 * own / (own + cell_width(domain, axis, side == 0 ? 1 : cells - 2)) : 0;
      for_each_point(layer(points, axis, side * (points.extent(axis) - 1)), [&](const Indices& at) {
        const Index n = grid.offset(at);
        const double beyond = values[n] + ratio * (values[n] - values[n + inwards]);
        values[n - inwards] = positive ? std::max(beyond, 0.0) : beyond;
      });
    }
  }
}

Vector read_altitudes(const Subdomain& domain, VectorGrid& grid, const AnyTerrain& terrain) {
  const int up = vertical_of(domain);
  const Axis& levels = domain.problem.axes[up];
  const Box faces = own_box(domain, up, 1);
  const Box ground = layer(faces, up, 0);
  const bool has_height = is_given(domain, terrain.height, ground.extents(), "the terrain's height");
  require(has_height != is_given(domain, terrain.face_heights, faces.extents(), "face_heights"),
          "the terrain needs either height or face_heights");
  const double lid = levels.edge(levels.size());
  const double depth = lid - levels.edge(0);
  if (has_height) {
    const std::string need = concatenate("be finite and leave the ground below the lid, which is ", depth, " above it");
    require_values(domain, grid, terrain.height, ground, "the terrain's height", need.c_str(),
                   [&](const Indices& /*at*/, double h) { return std::isfinite(h) && h < depth * (1 - 1e-9); });
  } else {
    require_values(
        domain, grid, terrain.face_heights, faces, "face_heights", "be finite and rise from the ground to the lid",
        [&](Indices at, double z) { return std::isfinite(z) && (at[up]-- == 0 || z > terrain.face_heights[at]); });
  }
  Vector altitudes;
  Halo halo;
  domain.ranks.together([&] {
    altitudes = grid.allocate();
    halo = halo_of_columns(domain, grid, levels.size() + 1);
  });
  std::vector<double> flat(levels.size() + 1);
  for (Index level = 0; level < std::ssize(flat); ++level) flat[level] = levels.edge(level);
  lines_of(domain, grid, faces).each_point([&](const Indices& at) {
    const double z = flat[at[up]];
    altitudes[grid.offset(at)] =
        has_height ? z + terrain.height.on_line(at, up) * ((lid - z) / depth) : terrain.face_heights[at];
  });
  halo.fill_around(grid.view(altitudes));
  extrapolate_to_ghosts(domain, grid, faces, altitudes, false);
  return altitudes;
}

/// The vertical axis's density at any altitude. Its logarithm is linear between the edges and the centres, and beyond.
class DensityProfile {
 public:
  explicit DensityProfile(const Axis& levels) {
    const Axis::Definition& given = levels.definition();
    for (Index n = 0; n <= 2 * levels.size() && !given.density_points.empty(); ++n) {
      altitudes_.push_back(n % 2 == 0 ? levels.edge(n / 2) : levels.point(n / 2));
      logarithms_.push_back(std::log(n % 2 == 0 ? given.density_edges[n / 2] : given.density_points[n / 2]));
    }
  }

  double operator()(double z) const {
    if (altitudes_.empty()) return 1;
    const auto n = std::upper_bound(altitudes_.begin() + 1, altitudes_.end() - 1, z) - altitudes_.begin();
    const double share = (z - altitudes_[n - 1]) / (altitudes_[n] - altitudes_[n - 1]);
    return std::exp(logarithms_[n - 1] + share * (logarithms_[n] - logarithms_[n - 1]));
  }

 private:
  std::vector<double> altitudes_;
  std::vector<double> logarithms_;
};

/// A null `density` stands for the profile.
std::shared_ptr<const Vector> weigh_cells(const Subdomain& domain, VectorGrid& grid, const Vector& altitudes,
                                          const AnyView* density) {
  const int up = vertical_of(domain);
  Vector masses;
  domain.ranks.together([&] {
    masses = grid.allocate();
    const DensityProfile profile(domain.problem.axes[up]);
    const auto [wrong] = lines_of(domain, grid, own_box(domain)).maxima_of_points<1>([&](const Indices& at) {
      const Index n = grid.offset(at);
      const double top = altitudes[n + grid.stride(up)];
      masses[n] = (top - altitudes[n]) * (density != nullptr ? (*density)[at] : profile((top + altitudes[n]) / 2));
      return std::array{is_positive(masses[n]) ? 0.0 : 1.0};
    });
    require(wrong == 0, "the terrain makes a cell's thickness or density too small or too large to compute with");
  });
  grid.exchange(masses);
  extrapolate_to_ghosts(domain, grid, own_box(domain), masses, true);
  return std::make_shared<const Vector>(std::move(masses));
}

}  // namespace

TerrainLevels::TerrainLevels(const Subdomain& domain, VectorGrid& grid, const AnyTerrain& terrain) {
  require_columns(domain);
  altitudes = std::make_shared<const Vector>(read_altitudes(domain, grid, terrain));
  is_squeezed = terrain.height.given();
  has_own_density = is_given(domain, terrain.density, domain.box.extents(), "the terrain's density");
  if (has_own_density) {
    require_values(domain, grid, terrain.density, own_box(domain), "the terrain's density", "be positive and finite",
                   [](const Indices& /*at*/, double density) { return is_positive(density); });
  }
  masses = weigh_cells(domain, grid, *altitudes, has_own_density ? &terrain.density : nullptr);
}

TerrainLevels TerrainLevels::in(const Subdomain& domain, VectorGrid& grid) const {
  require_columns(domain);
  TerrainLevels changed = *this;
  if (!has_own_density) changed.masses = weigh_cells(domain, grid, *altitudes, nullptr);
  return changed;
}

Halo halo_of_columns(const Subdomain& domain, const VectorGrid& grid, Index height) {
  HaloPieces pieces = grid.halo.pieces();
  for (std::vector<HaloPiece>* list : {&pieces.outgoing, &pieces.incoming}) {
    for (HaloPiece& piece : *list) {
      piece.points.end[vertical_of(domain)] = height;
      piece.count = piece.points.count();
    }
  }
  return {domain, std::move(pieces)};
}

}  // namespace poisson3d::detail
