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
  paired_sweep,
  ring_sweep,  ///< What more a periodic line costs
  division,    ///< After a third transform
  pivoted_line,
  term,          ///< For each line solve of cyclic reduction
  uniform_term,  ///< The same on a uniform reduction axis, whose blocks are quartered and share their pivots
  lone_term,     ///< The same where it has no other to overlap with
  ring_term,     ///< What more any of these costs on a periodic line
  narrow_term,   ///< What more any of these costs in tiles of one mode
  coarse_lines,  ///< FACR's moves of the lines that it transforms
  kinds,
};

struct FittedCost {
  std::string_view name;
  double nanoseconds;
};

/// In double precision on one core, in the order of Work. bench/refit_costs.py measures and rewrites the numbers.
constexpr std::array<FittedCost, static_cast<std::size_t>(Work::kinds)> fitted_costs{{
    // clang-format off
    {"moves", 0.461},
    {"far_memory", 1.32},
    {"strided_lines", 0.335},
    {"strided_tiles", 0.479},
    {"packing", 1.2},
    {"datatype_copy", 0.8},
    {"batch", 4.35},
    {"fft", 2.52},
    {"sparse_stage", 0.447},
    {"dense_transform", 0.106},
    {"sweep", 0.521},
    {"paired_sweep", 0.665},
    {"ring_sweep", 0.578},
    {"division", 1.5},
    {"pivoted_line", 6.94},
    {"term", 0.897},
    {"uniform_term", 0.55},
    {"lone_term", 1.41},
    {"ring_term", 0.407},
    {"narrow_term", 0.773},
    {"coarse_lines", 0.905},
    // clang-format on
}};

}  // namespace poisson3d::detail
