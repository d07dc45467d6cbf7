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
  batch_passes,     ///< For each unit of cost_of_cell_passes, there and back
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
  // Streaming by planes, whose points include the lanes that pad its rows and blocks.
  plane_moves,     ///< To blocks and back
  plane_passes,    ///< For each unit of cost_of_cell_passes, there and back
  plane_fftw,      ///< What more an axis costs than its `fft` and `sparse_stage`, where FFTW transforms it
  restacking,      ///< From the caller's columns to planes, and back
  far_restacking,  ///< The same outside the caches
  plane_sweep,
  plane_level,    ///< Once for each plane
  far_modes,      ///< What more it costs when the field of modes does not fit the caches
  far_planes,     ///< The same when not even a plane does, for its transform and again for a step of the sweeps
  pivot_windows,  ///< For each pivot, where they are not all kept
  // Substructuring.
  quad_sweep,     ///< For each sweep
  quad_ring,      ///< What more one costs on a periodic line
  far_quads,      ///< The same for one that reads the modes from outside the caches
  seam_moves,     ///< For each value of the seams, through all the rounds
  seam_products,  ///< For each product of a value of the seams with an element of a matrix
  far_seams,      ///< What more each value of the seams costs that comes from another rank
  kinds,
};

struct FittedCost {
  std::string_view name;
  double nanoseconds;
};

constexpr auto kinds_of_work = static_cast<std::size_t>(Work::kinds);

/// In double precision on one core, in the order of Work.
extern const std::array<FittedCost, kinds_of_work> fitted_costs;

/// The amount of each kind of Work.
struct Workload {
  std::array<double, kinds_of_work> amounts{};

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
