#pragma once

#include "iterative/terrain/bricks.hpp"
#include "iterative/terrain/terrain_ends.hpp"
#include "iterative/terrain/terrain_formulas.hpp"
#include "kernels/simd/wide_vectors.hpp"

namespace poisson3d::detail {

struct BrickPoint {
  /// In the grid's arrays, and in the brick's.
  Index n;
  Index m;
  /// By direction.
  Index i;
  Index j;
  Index level;

  [[nodiscard]] Index index(int h) const { return h == 0 ? i : j; }
};

struct BrickLine {
  Indices start;
  BrickPoint first;
  Index length;
};

/// A step of the work on a brick: work(BrickLine) for each line of a box. It runs `lead` points ahead of the last step.
template <class Work>
struct BrickStep {
  Box box;
  Indices lead;
  Work work;
};
template <class Work>
BrickStep(Box, Indices, Work) -> BrickStep<Work>;

/// One thread's work on one brick, with the arrays that it fills. `Upright` says that lines are vertical. Boxes are in
/// the problem's axes, and may reach one point beyond the brick.
template <class Real, MediumKind Kind, bool Upright>
struct BrickFluxes {
  static constexpr int arrays = 5;
  static constexpr bool upright = Upright;

  BrickFluxes(const TerrainFormulas<Real, Kind>& given, const VectorGrid& whole, const Bricks& all,
              const TerrainEnds& found, const std::array<int, 3>& directions, Index number, Real* scratch)
      : formulas(given),
        grid(whole),
        bricks(all),
        ends(found),
        axes(directions),
        cells(all[number]),
        strides{all.strides()[axes[0]], all.strides()[axes[1]], all.strides()[axes[2]]},
        tilts{scratch, scratch + all.scratch_size()},
        sides{scratch + 2 * all.scratch_size(), scratch + 3 * all.scratch_size()},
        levels(scratch + 4 * all.scratch_size()) {}

  /// One point along a direction.
  [[nodiscard]] Indices unit(int direction) const { return moved({}, axes[direction], 1); }
  /// The faces across a direction of a box of cells. There are none across one that the problem lacks.
  [[nodiscard]] Box faces(const Box& box, int direction) const {
    return strides[direction] == 0 ? Box{} : Box{box.begin, moved(box.end, axes[direction], 1)};
  }

  /// Runs the steps a line at a time and in turn, so that what one writes is still in the first cache for the next.
  template <class... Work>
  void sweep(const BrickStep<Work>&... steps) const {
    const auto [along, across, slowest] = grid.order();
    // A step's lines, in the loops' own indices, and where line (0, 0) would be.
    struct Lines {
      std::array<Index, 2> rows;
      std::array<Index, 2> planes;
      BrickLine zero;
    };
    const auto lines_of_step = [&, a = along, b = across, c = slowest](const Box& box, const Indices& lead) {
      const Indices zero = moved(lead, a, box.begin[a] - lead[a]);
      return Lines{{box.begin[b] - lead[b], box.empty() ? 0 : box.end[b] - lead[b]},
                   {box.begin[c] - lead[c], box.empty() ? -2 : box.end[c] - lead[c]},
                   {zero, point_at(zero), box.extent(a)}};
    };
    const std::array all{lines_of_step(steps.box, steps.lead)...};
    const Indices row_step = moved({}, across, 1);
    const Indices plane_step = moved({}, slowest, 1);
    for (Index plane = cells.begin[slowest] - 2; plane <= cells.end[slowest]; ++plane) {
      for (Index row = cells.begin[across] - 2; row <= cells.end[across]; ++row) {
        const Indices shift{row * row_step[0] + plane * plane_step[0], row * row_step[1] + plane * plane_step[1],
                            row * row_step[2] + plane * plane_step[2]};
        const BrickPoint by{row * grid.stride(across) + plane * grid.stride(slowest),
                            row * bricks.strides()[across] + plane * bricks.strides()[slowest], shift[axes[0]],
                            shift[axes[1]], shift[axes[2]]};
        const auto run = [&](const Lines& lines, const auto& work) {
          if (row < lines.rows[0] || row >= lines.rows[1] || plane < lines.planes[0] || plane >= lines.planes[1])
            return;
          const auto& [start, at, length] = lines.zero;
          work(BrickLine{{start[0] + shift[0], start[1] + shift[1], start[2] + shift[2]},
                         {at.n + by.n, at.m + by.m, at.i + by.i, at.j + by.j, at.level + by.level},
                         length});
        };
        std::size_t number = 0;
        (run(all[number++], steps.work), ...);
      }
    }
  }

  /// Calls work(formulas, BrickPoint) in vector registers, on whole entries, so also a little past the line's end.
  /// Captures should be by value. On the way it fetches the part of a grid's array that the sweep will soon come to.
  template <class Work>
  void along(const BrickLine& line, Work work, const Real* fetched = nullptr) const {
    const Index ahead = line.first.n + grid.stride(grid.order()[2]) + 2 * grid.stride(grid.order()[1]);
    const BrickPoint first = line.first;
    const Index length = line.length;
    const auto near = Upright ? formulas : formulas.on_level(first.level);
    for (Index entry = 0; entry < length; entry += entry_width<Real>) {
      if (fetched != nullptr) fetch_entry(fetched, ahead + entry);
#pragma omp simd
      for (Index lane = 0; lane < entry_width<Real>; ++lane) at_step(near, first, entry + lane, work);
    }
  }

  /// Calls work(side, the point's place in the line) for each point of a line of faces on the ground or the lid.
  template <class Work>
  void at_ends(const BrickLine& line, const Work& work) const {
    for (int side = 0; side < 2; ++side) {
      const Index place = side * ends.levels() - line.first.level;
      if (Upright && place >= 0 && place < line.length) work(side, place);
      for (Index i = 0; !Upright && place == 0 && i < line.length; ++i) work(side, i);
    }
  }

  void take_ends(TerrainEnds::Quantity quantity, const BrickLine& line, Real* array) const {
    at_ends(line, [&](int side, Index i) {
      array[line.first.m + i] = static_cast<Real>(ends.view(quantity, side)[moved(line.start, grid.order()[0], i)]);
    });
  }

  /// The step that finds the tilts for the sides of a box of cells.
  [[nodiscard]] auto tilt_step(const Real* p, const Box& box) const {
    Box around = faces(box, 2);
    for (int h = 0; h < 2 && strides[h] != 0; ++h)
      around = {moved(around.begin, axes[h], -1), moved(around.end, axes[h], 1)};
    const auto find = [=, x = tilts[0], y = tilts[1]](const auto& f, const BrickPoint& at) {
      const Real q = f.rise(p, at.n);
      x[at.m] = f.sides[0].slope[at.n] * q;
      y[at.m] = f.sides[1].slope[at.n] * q;
    };
    return BrickStep{
        around, {1, 1, 1}, [this, find](const BrickLine& line) {
          // The point before the brick would put the whole line out of step with the entries.
          BrickLine aligned = line;
          if constexpr (!Upright) {
            find(formulas.on_level(line.first.level), line.first);
            aligned = {line.start, {line.first.n + 1, line.first.m + 1, 0, 0, line.first.level}, line.length - 1};
          }
          along(aligned, find);
          for (int h = 0; h < 2; ++h) take_ends(TerrainEnds::tilt(h), line, tilts[h]);
        }};
  }

  /// Writes finish(formulas, BrickPoint, flux) on a line of sides.
  template <int H, class Finish>
  void find_side_fluxes(const Real* p, const BrickLine& line, const Finish& finish) const {
    along(
        line,
        [=, flux = sides[H], own = tilts[H], across = strides[H], up = strides[2]](const auto& f,
                                                                                   const BrickPoint& at) {
          const auto tilt = [&](int which, int face) { return own[at.m + (which - 1) * across + face * up]; };
          flux[at.m] = finish(f, at, f.side_flux(H, p, at.n, at.index(H), tilt));
        },
        H == 0 ? p : formulas.w);
  }

  void find_level_fluxes(const Real* p, const BrickLine& line) const {
    along(line,
          [=, flux = levels](const auto& f, const BrickPoint& at) { flux[at.m] = f.level_flux(p, at.n, at.i, at.j); });
    take_ends(TerrainEnds::flux, line, levels);
  }

  [[nodiscard]] BrickPoint point_at(const Indices& at) const {
    return {grid.offset(at), bricks.offset(cells, at), at[axes[0]], at[axes[1]], at[axes[2]]};
  }

  TerrainFormulas<Real, Kind> formulas;
  const VectorGrid& grid;
  const Bricks& bricks;
  const TerrainEnds& ends;
  /// By direction.
  std::array<int, 3> axes;
  Box cells;
  Indices strides;
  std::array<Real*, 2> tilts;
  /// Values on the faces across the horizontal directions, and on the levels' faces.
  std::array<Real*, 2> sides;
  Real* levels;

 private:
  /// GCC does not vectorise a loop whose own body makes a struct.
  template <class Work>
  static void at_step(const TerrainFormulas<Real, Kind>& f, const BrickPoint& first, Index step, const Work& work) {
    work(f, BrickPoint{first.n + step, first.m + step, first.i + (Upright ? 0 : step), first.j,
                       first.level + (Upright ? step : 0)});
  }
};

}  // namespace poisson3d::detail
