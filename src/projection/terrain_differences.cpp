#include "projection/terrain_differences.hpp"

#include <limits>

#include "iterative/terrain/terrain_system.hpp"

namespace poisson3d::detail {
namespace {

/// Calls work(its place in the line, the caller's value) for each point of a line of a view.
template <class Value, class Work>
void each_value(const View<Value>& view, int along, const Indices& start, Index length, const Work& work) {
  constexpr Index lanes = entry_width<double>;
  const Index stride = view.strides[along];
  Value* const line = &view[start];
  Index done = 0;
  if (stride == 1) fetch_ahead(line, length);
  for (; stride == 1 && done + lanes <= length; done += lanes) {
#pragma omp simd
    for (Index lane = 0; lane < lanes; ++lane) work(done + lane, line[done + lane]);
  }
#pragma omp simd if (false)
  for (Index i = done; i < length; ++i) work(i, line[i * stride]);
}

/// Calls work(the open fraction, the brick's value, the wind) for each of a line's faces across a direction.
template <class Brick, class EitherWind, class Work>
void each_face(const Brick& brick, const EitherWind& either, int direction, const BrickLine& line, const Work& work) {
  const int axis = brick.axes[direction];
  const int along = brick.grid.order()[0];
  const auto at_face = [=, open = brick.formulas.open_along(direction), n = line.first.n,
                        values = (direction == 2 ? brick.levels : brick.sides[direction]) + line.first.m](
                           Index i, auto& speed) { work(open(n + i), values[i], speed); };
  const auto visit = [&](const auto& wind) {
    const Index left = wind.given[axis].extents[axis] - line.start[axis];
    const Index length = axis == along ? std::min(left, line.length) : line.length;
    each_value((left > 0 ? wind.given : wind.last)[axis], along, line.start, length, at_face);
    if (length < line.length) at_face(length, wind.last[axis][line.start]);
  };
  either.index() == 0 ? visit(std::get<0>(either)) : visit(std::get<1>(either));
}

/// The cells of the grid that a box of the levels' faces touches.
template <class Brick>
Box cells_round(const Brick& brick, const Box& faces) {
  const int up = brick.axes[2];
  Box cells{moved(faces.begin, up, -1), faces.end};
  cells.begin[up] = std::max<Index>(cells.begin[up], 0);
  cells.end[up] = std::min(cells.end[up], brick.ends.levels());
  return cells;
}

/// The step that calls fill(line) on the sides across a direction that a box of the levels' faces touches. The values
/// under the ground and above the lid have no weight, but must be finite, so it clears those.
template <class Brick, class Fill>
auto sides_step(const Brick& brick, int h, const Box& faces, const Indices& lead, Fill fill) {
  const Box cells = Brick::upright ? cells_round(brick, faces) : Box{moved(faces.begin, brick.axes[2], -1), faces.end};
  return BrickStep{brick.faces(cells, h), lead, [&brick, h, fill](const BrickLine& line) {
                     double* const values = brick.sides[h] + line.first.m;
                     const Index level = line.first.level;
                     if (level < 0 || level == brick.ends.levels()) return void(std::fill_n(values, line.length, 0));
                     fill(line);
                     if (Brick::upright && level == 0) values[-1] = 0;
                     if (Brick::upright && level + line.length == brick.ends.levels()) values[line.length] = 0;
                   }};
}

/// TerrainFormulas::along_level, as a function of the point, for the wind on the brick's sides.
template <class Brick>
auto along_levels(const Brick& brick) {
  return [sides = brick.sides, strides = brick.strides](const auto& f, const BrickPoint& at) {
    return f.along_level(
        at.n, [&](int h, int cell, int side) { return sides[h][at.m + (cell - 1) * strides[2] + side * strides[h]]; });
  };
}

/// The same at a face of the ground or the lid, from the caller's arrays.
template <class Formulas, class T>
double along_end(const Formulas& f, const std::array<int, 3>& axes, const Wind<const T>& wind, const Indices& face,
                 Index n, int side) {
  std::array<std::array<double, 2>, 2> speeds{};
  const Indices cell = moved(face, axes[2], -side);
  for (int h = 0; h < 2 && f.sides[h].stride != 0; ++h) {
    for (int upper = 0; upper < 2; ++upper) {
      if (f.open(h, n - side * f.up + upper * f.sides[h].stride) != 0)
        speeds[h][upper] = wind(axes[h], moved(cell, axes[h], upper));
    }
  }
  return f.along_level(n, [&](int h, int /*cell*/, int upper) { return speeds[h][upper]; });
}

/// x / y, but 0 for a closed face, whose x is 0 too.
double quotient(double x, double y) {
  constexpr double least = std::numeric_limits<double>::min();
  return x / (y + least);
}

/// Turns the w on a line of the levels' faces into the mass flux, which is 0 through the ground.
template <class Brick>
void find_mass_fluxes(const Brick& brick, const BrickLine& line) {
  brick.along(
      line,
      [flux = brick.levels, along = along_levels(brick)](const auto& f, const BrickPoint& at) {
        flux[at.m] = f.inverse_depth[at.n] * (f.level_mass(at.n) * f.open(2, at.n) * flux[at.m] - along(f, at));
      },
      brick.formulas.w);
  if (line.first.level == 0) std::fill_n(brick.levels + line.first.m, Brick::upright ? 1 : line.length, 0);
}

/// What turning the wind along the ground adds to a lowest cell's net outflow, over dt.
template <class Brick>
double turning(const Brick& brick, const Indices& cell) {
  const auto& f = brick.formulas;
  const BrickPoint at = brick.point_at(cell);
  double net = 0;
  for (int h = 0; h < 2 && brick.strides[h] != 0; ++h) {
    const View<double> tilts = brick.ends.view(TerrainEnds::tilt(h), 0);
    const auto flux = [&, own = &tilts[cell], stride = tilts.strides[brick.axes[h]]](int side) {
      const auto tilt = [&](int which, int face) { return face == 0 ? own[(side + which - 1) * stride] : 0; };
      return f.tilted(h, at.n + side * f.sides[h].stride, at.index(h) + side, tilt);
    };
    net += f.sides[h].inverse_width[at.index(h)] * (flux(1) - flux(0));
  }
  return net;
}

/// Writes the divergence along a line of cells, and the size of its terms. `z` has the altitudes.
template <class Brick>
void balance(const Brick& brick, const BrickLine& line, const double* z, double rate, double* values, double* terms) {
  if (!Brick::upright && brick.formulas.is_squeezed()) {  // The lowest cells' thicknesses are in the cache.
    z -= line.first.level * brick.formulas.up;
    rate *= brick.formulas.inverse_thickness[line.first.level] / brick.formulas.inverse_thickness[0];
  }
  brick.along(line, [=, first = line.first.m, sides = brick.sides, flux = brick.levels, strides = brick.strides](
                        const auto& f, const BrickPoint& at) {
    double net = flux[at.m + strides[2]] - flux[at.m];
    double size = std::abs(flux[at.m + strides[2]]) + std::abs(flux[at.m]);
    const auto add = [&](int h) {
      const Index next = at.n + f.sides[h].stride;
      const double in = f.open(h, at.n) * f.side_mass(h, at.n, at.index(h)) * sides[h][at.m];
      const double out = f.open(h, next) * f.side_mass(h, next, at.index(h) + 1) * sides[h][at.m + strides[h]];
      net += f.sides[h].inverse_width[at.index(h)] * (out - in);
      size += f.sides[h].inverse_width[at.index(h)] * (std::abs(out) + std::abs(in));
    };
    add(0);
    add(1);
    const double factor = rate / (z[at.n + f.up] - z[at.n]);
    values[at.m - first] = factor * net;
    terms[at.m - first] = factor * size;
  });
  for (Index i = 0; line.first.level == 0 && i < (Brick::upright ? 1 : line.length); ++i) {
    const Index n = line.first.n + i;
    values[i] += turning(brick, moved(line.start, brick.grid.order()[0], i)) / (z[n + brick.formulas.up] - z[n]);
  }
}

}  // namespace

TerrainDifferences::TerrainDifferences(FluxEngine& solver) : solver_(solver), fluxes_(solver.terrain()->fluxes()) {}

double TerrainDifferences::along_lid(const ReadWind& wind, const Indices& face) const {
  const Index n = solver_.grid().offset(face);
  if (fluxes_.metric().slopes[0][n] == 0 && fluxes_.metric().slopes[1][n] == 0) return 0;
  return fluxes_.with_formulas<double>([&](const auto& f) {
    const double along =
        std::visit([&](const auto& given) { return along_end(f, fluxes_.axes(), given, face, n, 1); }, wind);
    return quotient(along, f.level_mass(n) * f.open(2, n));
  });
}

double TerrainDifferences::weight(int axis, int side, const Indices& cell) const {
  return fluxes_.with_formulas<double>([&](const auto& f) {
    const Index n = solver_.grid().offset(moved(cell, axis, side));
    const double per_thickness = f.inverse_thickness[cell[fluxes_.vertical()]];
    if (axis == fluxes_.vertical())
      return side == 0 ? 0 : per_thickness * f.open(2, n) * f.level_mass(n) * f.inverse_depth[n];
    const int h = axis == fluxes_.axes()[0] ? 0 : 1;
    return per_thickness * f.sides[h].inverse_width[cell[axis]] * f.open(h, n) * f.side_mass(h, n, cell[axis] + side);
  });
}

template <class T>
void TerrainDifferences::find_ground_flux(const Wind<const T>& wind, double dt, bool turns) {
  TerrainEnds& ends = fluxes_.ends();
  const View<double> fluxes = ends.view(TerrainEnds::flux, 0);
  const std::array tilts{ends.view(TerrainEnds::first_tilt, 0), ends.view(TerrainEnds::second_tilt, 0)};
  const std::array axes = fluxes_.axes();
  fluxes_.with_formulas<double>([&](const auto& f) {
    fluxes_.each_column([&](const Indices& at) {
      const Index n = solver_.grid().offset(at);
      const double open = f.open(2, n);
      const double crossing =
          open == 0 ? 0 : (open * wind.given[axes[2]][at] - along_end(f, axes, wind, at, n, 0) / f.w[n]) / dt;
      fluxes[at] = f.w[n] * f.inverse_depth[n] * crossing;
      if (!turns) return;
      // m does not depend on p, so any array serves for it.
      const double q = quotient(crossing, f.parts(f.w, n, n, at[axes[0]], at[axes[1]]).m);
      for (int h = 0; h < 2; ++h) tilts[h][at] = f.sides[h].slope[n] * q;
    });
  });
  if (turns) ends.exchange();
}

void TerrainDifferences::divergence(const ReadWind& wind, const Either<View>& f, double dt, const Tally& tally) {
  std::visit([&](const auto& given) { find_ground_flux(given, dt, true); }, wind);
  Surveyor* const surveyor = tally.surveyor;
  const double* const altitudes = fluxes_.levels().altitudes->data();
  fluxes_.each_brick<double>([&](const auto& brick, Index /*number*/, int thread) {
    const auto read = [&](int direction, const BrickLine& line) {
      each_face(brick, wind, direction, line,
                [](double open, double& value, double speed) { value = open == 0 ? 0 : speed; });
    };
    const Box faces = brick.faces(brick.cells, 2);
    const auto read_sides = [&](int h) {
      return sides_step(brick, h, faces, moved(brick.unit(h), brick.axes[2], 1),
                        [&, h](const BrickLine& line) { read(h, line); });
    };
    const auto read_levels = [&](const BrickLine& line) {
      read(2, line);
      find_mass_fluxes(brick, line);
    };
    Sum of_values = surveyor != nullptr ? surveyor->start(0, thread) : Sum();
    Sum of_terms = surveyor != nullptr ? surveyor->start(1, thread) : Sum();
    const auto write = [&](const BrickLine& line) {
      alignas(entry_bytes) std::array<double, Bricks::longest_line> values;
      alignas(entry_bytes) std::array<double, Bricks::longest_line> terms;
      balance(brick, line, altitudes, 1 / dt, values.data(), terms.data());
      const auto copy = [&]<class F>(const View<F>& view) {
        each_value(view, brick.grid.order()[0], line.start, line.length,
                   [from = values.data()](Index i, F& value) { value = static_cast<F>(from[i]); });
      };
      f.index() == 0 ? copy(std::get<0>(f)) : copy(std::get<1>(f));
      if (surveyor == nullptr) return;
      of_values.add(line.length, [from = values.data(), less = tally.constant](Index i) {
        return (from[i] - less) * (from[i] - less);
      });
      of_terms.add(line.length, [from = terms.data()](Index i) { return from[i] * from[i]; });
    };
    brick.sweep(read_sides(0), read_sides(1), BrickStep{faces, brick.unit(2), read_levels},
                BrickStep{brick.cells, {}, write});
    if (surveyor == nullptr) return;
    surveyor->take(0, thread, of_values);
    surveyor->take(1, thread, of_terms);
  });
}

// The change of w is that of what crosses the level, plus that of the wind along it.
void TerrainDifferences::subtract_gradient(View<const double> p, const Either<Wind>& wind, double dt) {
  std::visit([&](const auto& given) { find_ground_flux(for_reading(given), dt, false); }, wind);
  Vector& padded = solver_.work().operand;
  solver_.system().unknowns().read(p, padded);
  fluxes_.prepare(padded, {}, true);
  const Indices extents = solver_.box().extents();
  fluxes_.each_brick<double>([&, u = padded.data()](const auto& brick, Index /*number*/, int /*thread*/) {
    // A brick corrects its lower faces, and the upper ones that are the box's last.
    const auto own_faces = [&](int direction) {
      const int axis = brick.axes[direction];
      return brick.cells.end[axis] == extents[axis] ? brick.faces(brick.cells, direction) : brick.cells;
    };
    const auto correct = [&](int direction) {
      return BrickStep{own_faces(direction), direction == 2 ? Indices{} : brick.unit(direction),
                       [&, direction](const BrickLine& line) {
                         each_face(brick, wind, direction, line, []<class T>(double open, double change, T& speed) {
                           const auto value = static_cast<T>(speed - change);
                           speed = open == 0 ? 0 : value;
                         });
                       }};
    };
    const Box around = cells_round(brick, own_faces(2));
    const auto change_sides = [&]<int H>(std::integral_constant<int, H>) {
      return sides_step(brick, H, own_faces(2), brick.unit(H), [&](const BrickLine& line) {
        brick.template find_side_fluxes<H>(u, line, [dt](const auto& f, const BrickPoint& at, double flux) {
          return quotient(dt * flux, f.open(H, at.n) * f.side_mass(H, at.n, at.index(H)));
        });
      });
    };
    const auto change_levels = [&](const BrickLine& line) {
      brick.find_level_fluxes(u, line);
      brick.along(line, [dt, change = brick.levels, along = along_levels(brick)](const auto& f, const BrickPoint& at) {
        const double inverse = f.inverse_depth[at.n];
        change[at.m] =
            quotient(dt * change[at.m] + inverse * along(f, at), inverse * f.level_mass(at.n) * f.open(2, at.n));
      });
    };
    brick.sweep(brick.tilt_step(u, around), change_sides(std::integral_constant<int, 0>()), correct(0),
                change_sides(std::integral_constant<int, 1>()), correct(1), BrickStep{own_faces(2), {}, change_levels},
                correct(2));
  });
}

}  // namespace poisson3d::detail
