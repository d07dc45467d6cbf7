#pragma once

#include <array>
#include <string_view>

namespace poisson3d::detail {

/// The kinds of work that the cost model counts. Each is counted once a point unless its comment says otherwise.
enum class Work {
  moves,            ///< Into tiles and back
  far_memory,       ///< What more the passes cost when the field does not fit the caches
  strided_lines,    ///< The first transform runs across memory
  strided_tiles,    ///< and its batches lie across the tiles' rows
  packing,          ///< To and from the pencils' messages
  datatype_copy,    ///< For each end of a message that has gaps
  batch,            ///< Once for each line of a transform
  fft,              ///< For each unit of Radices::cost, there and back
  sparse_stage,     ///< For each pass that makes a real transform of the complex one, there and back
  dense_transform,  ///< For each point of the axis
  sweep,
  shared_sweep,  ///< The same where modes share their pivots
  ring_sweep,    ///< What more a periodic line costs
  division,      ///< After a third transform
  pivoted_line,
  term,          ///< For each line solve of cyclic reduction
  lone_term,     ///< The same where it has no other to overlap with
  ring_term,     ///< What more either costs on a periodic line
  narrow_term,   ///< What more either costs in tiles of one mode
  coarse_lines,  ///< FACR's moves of the lines that it transforms
  // Streaming by planes, whose points include the lanes that pad its strips and blocks.
  plane_moves,    ///< To blocks and back, with the sweeps
  plane_passes,   ///< For each unit of cell_transform_passes, there and back
  plane_level,    ///< Once for each plane
  far_modes,      ///< What more it costs when the field of modes does not fit the caches
  pivot_windows,  ///< For each pivot, where they are not all kept
  kinds,
};

struct FittedCost {
  std::string_view name;
  double nanoseconds;
};

/// In double precision on one core, in the order of Work. bench/refit_costs.py measures and rewrites the numbers.
constexpr std::array<FittedCost, static_cast<std::size_t>(Work::kinds)> fitted_costs{{
    // clang-format off
    {"moves", 0.451},
    {"far_memory", 0.706},
    {"strided_lines", 0.177},
    {"strided_tiles", 0.196},
    {"packing", 1.2},
    {"datatype_copy", 0.8},
    {"batch", 2.07},
    {"fft", 1.18},
    {"sparse_stage", 0.265},
    {"dense_transform", 0.0607},
    {"sweep", 0.698},
    {"shared_sweep", 0.614},
    {"ring_sweep", 0.444},
    {"division", 1.5},
    {"pivoted_line", 5.63},
    {"term", 0.406},
    {"lone_term", 1.16},
    {"ring_term", 0.244},
    {"narrow_term", 0.374},
    {"coarse_lines", 1.33},
    {"plane_moves", 1.2},
    {"plane_passes", 0.13},
    {"plane_level", 7.9},
    {"far_modes", 0.5},
    {"pivot_windows", 0.6},
    // clang-format on
}};

/// The amount of each kind of Work.
struct Workload {
  std::array<double, fitted_costs.size()> amounts{};

  void add(Work kind, double amount) { amounts[static_cast<std::size_t>(kind)] += amount; }
  [[nodiscard]] double seconds() const {
    double nanoseconds = 0;
    for (std::size_t kind = 0; kind < amounts.size(); ++kind)
      nanoseconds += amounts[kind] * fitted_costs[kind].nanoseconds;
    return 1e-9 * nanoseconds;
  }
  bool operator==(const Workload&) const = default;
};

}  // namespace poisson3d::detail
