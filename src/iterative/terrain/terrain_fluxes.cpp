#include "iterative/terrain/terrain_fluxes.hpp"

#include <numeric>

namespace poisson3d::detail {
namespace {

constexpr Index brick_arrays = BrickFluxes<double, MediumKind::none, false>::arrays;

}  // namespace

TerrainFluxes::TerrainFluxes(const Subdomain& domain, VectorGrid& grid, TerrainLevels levels,
                             const FaceCoefficients* faces)
    : domain_(domain),
      grid_(grid),
      levels_(std::move(levels)),
      axes_(terrain_directions(domain, grid)),
      bricks_(domain, grid),
      threads_(threads_for(domain.box.count(), domain.options.threads)),
      metrics_(measure_terrain(domain, grid, levels_), TerrainMetric<float>()) {
  if (faces != nullptr) medium_ = TerrainMedium(domain, grid, *faces);
  domain.ranks.together([&] {
    ends_.emplace(domain, grid);
    std::get<0>(scratch_) = Scratch<double>(brick_arrays * bricks_.scratch_size(), threads_);
    dots_.resize(bricks_.count());
  });
}

void TerrainFluxes::add_single_precision() {
  std::get<1>(metrics_) = rounded(metric(), threads_);
  std::get<1>(scratch_) = Scratch<float>(brick_arrays * bricks_.scratch_size(), threads_);
}

template <class Real>
void TerrainFluxes::fill_side_ghosts(WorkArray<Real>& p, const AnyFaces& data) const {
  for (int axis = 0; axis < vertical(); ++axis) {
    for (int side = 0; side < 2; ++side) {
      if (!is_at_end(domain_, axis, side)) continue;
      const GhostRule& rule = domain_.equations.axes[axis].ghost[side];
      const Index outwards = (2 * side - 1) * grid_.stride(axis);
      lines_of(domain_, grid_, end_layer(domain_, axis, side)).each_point([&](const Indices& at) {
        const Index n = grid_.offset(at);
        p[n + outwards] = static_cast<Real>(rule.end * p[n] + rule.data * data[side][axis].on_line(at, axis));
      });
    }
  }
}

template <class Real>
void TerrainFluxes::prepare(WorkArray<Real>& p, const AnyFaces& data, bool has_ground_flux) {
  grid_.exchange(p);
  fill_side_ghosts(p, data);
  const int up = vertical();
  with_formulas<Real>([&](const auto& f) {
    for (int side = 0; side < 2; ++side) {
      const bool is_neumann = domain_.problem.axes[up].definition().ends[side] == Boundary::neumann;
      const AnyView& given = data[side][up];
      const std::array tilts{ends_->view(TerrainEnds::first_tilt, side), ends_->view(TerrainEnds::second_tilt, side)};
      const View<double> fluxes = ends_->view(TerrainEnds::flux, side);
      each_column([&](const Indices& at) {
        const Index n = grid_.offset(at) + side * ends_->levels() * f.up;
        const Index cell = n - side * f.up;
        const double sx = f.sides[0].slope[n];
        const double sy = f.sides[1].slope[n];
        const double density = f.w[cell] * f.inverse_depth[n];
        const double g = given.on_line(at, up);
        // Neumann data is the derivative along the normal.
        if (!is_neumann || side == 1 || !has_ground_flux) {
          fluxes[at] = g == 0 || f.open(2, n) == 0
                           ? 0
                           : density * f.open(2, n) * f.k(2, n) * g * std::sqrt(1 + sx * sx + sy * sy);
        }
        double q = 0;
        if (!is_neumann || sx != 0 || sy != 0) {
          const auto [m, c] = f.parts(p.data(), cell, n, at[axes_[0]], at[axes_[1]]);
          if (m > 0) q = is_neumann ? (c + fluxes[at] / density) / m : (4 * side - 2) * (g - p[cell]) / thickness(cell);
          if (!is_neumann) fluxes[at] = density * (m * q - c);
        }
        tilts[0][at] = sx * q;
        tilts[1][at] = sy * q;
      });
    }
  });
  ends_->exchange();
}

template <class Real>
double TerrainFluxes::apply(WorkArray<Real>& p, const AnyFaces& data, WorkArray<Real>& result, const Runs* cells) {
  prepare(p, data);
  const auto lambda = static_cast<Real>(domain_.problem.lambda);
  each_brick<Real>([&, u = p.data(), rows = result.data()](const auto& brick, Index number, int /*thread*/) {
    const auto as_it_is = [](const auto& /*f*/, const BrickPoint& /*at*/, Real flux) { return flux; };
    Sum dot;
    const auto balance = [&](const BrickLine& line) {
      alignas(entry_bytes) std::array<Real, Bricks::longest_line> found;
      brick.along(line, [=, to = found.data(), first = line.first.m, x = brick.sides[0], y = brick.sides[1],
                         z = brick.levels, step = brick.strides](const auto& f, const BrickPoint& at) {
        const Index m = at.m;
        to[m - first] = f.inverse_thickness[at.level] * (f.sides[0].inverse_width[at.i] * (x[m + step[0]] - x[m]) +
                                                         f.sides[1].inverse_width[at.j] * (y[m + step[1]] - y[m]) +
                                                         (z[m + step[2]] - z[m]) + lambda * f.w[at.n] * u[at.n]);
      });
      std::copy_n(found.data(), line.length, rows + line.first.n);
      if (cells == nullptr) return;
      dot.add(line.length, [a = u + line.first.n, b = found.data(), volume = cells->volumes({.start = line.start})](
                               Index i) { return volume(i) * (double{a[i]} * b[i]); });
    };
    brick.sweep(brick.tilt_step(u, brick.cells),
                BrickStep{brick.faces(brick.cells, 0), brick.unit(0),
                          [&](const BrickLine& line) { brick.template find_side_fluxes<0>(u, line, as_it_is); }},
                BrickStep{brick.faces(brick.cells, 1), brick.unit(1),
                          [&](const BrickLine& line) { brick.template find_side_fluxes<1>(u, line, as_it_is); }},
                BrickStep{brick.faces(brick.cells, 2), brick.unit(2),
                          [&](const BrickLine& line) { brick.find_level_fluxes(u, line); }},
                BrickStep{brick.cells, {}, balance});
    dots_[number] = dot.finish();
  });
  return std::accumulate(dots_.begin(), dots_.end(), 0.0);
}

double TerrainFluxes::level_conductance(Index n, Index level) const {
  const Index below = level > 0 ? n - grid_.stride(vertical()) : n;
  const Index above = level < ends_->levels() ? n : below;
  const double depth = thickness(below) + thickness(above);
  const double sx = metric().slopes[0][n];
  const double sy = metric().slopes[1][n];
  return 2 * ((*levels_.masses)[below] + (*levels_.masses)[above]) * (1 + sx * sx + sy * sy) / (depth * depth);
}

void TerrainFluxes::row_sizes(const Run& run, double* sizes) const {
  with_formulas<double>([&](const auto& f) {
    const bool upright = grid_.order()[0] == vertical();
    const auto both_faces = [&](int direction, Index n, Index stride) {
      return 2 *
             (f.open(direction, n) * f.k(direction, n) + f.open(direction, n + stride) * f.k(direction, n + stride));
    };
    for (Index point = 0; point < run.length; ++point) {
      const Index n = run.offset + point;
      const double x = f.sides[0].inverse_width[run.start[axes_[0]] + (upright ? 0 : point)];
      const double y = f.sides[1].inverse_width[run.start[axes_[1]]];
      const double z = 1 / thickness(n);
      const double m = 1 + f.sides[0].slope[n] * f.sides[0].slope[n] + f.sides[1].slope[n] * f.sides[1].slope[n];
      sizes[point] = f.inverse_thickness[run.start[vertical()] + (upright ? point : 0)] * f.w[n] *
                     (x * x * both_faces(0, n, f.sides[0].stride) + y * y * both_faces(1, n, f.sides[1].stride) +
                      m * z * z * both_faces(2, n, f.up) + std::abs(domain_.problem.lambda));
    }
  });
}

Index TerrainFluxes::bytes() const {
  return levels_.altitudes->bytes() + metric().bytes() + std::get<1>(metrics_).bytes() + medium_.bytes() +
         ends_->bytes() + std::get<0>(scratch_).bytes() + std::get<1>(scratch_).bytes();
}

template void TerrainFluxes::prepare(Vector&, const AnyFaces&, bool);
template double TerrainFluxes::apply(Vector&, const AnyFaces&, Vector&, const Runs*);
template double TerrainFluxes::apply(SingleVector&, const AnyFaces&, SingleVector&, const Runs*);

}  // namespace poisson3d::detail
