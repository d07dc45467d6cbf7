#include "solve/own_box.hpp"

namespace poisson3d::app {
namespace {

/// A low estimate, in fields: f and u, the solver's work arrays, and an iteration's vectors of doubles.
double bytes_a_point(const ProblemFile& file, int ranks) {
  const double value = file.precision == Precision::float64 ? sizeof(double) : sizeof(float);
  const double work_fields = ranks > 1 ? 2 : 1;
  if (file.general) return 2 * value + 24 * sizeof(double);
  if (file.is_iterated()) return 3 * value + (5 + work_fields) * sizeof(double);
  return (2 + work_fields) * value;
}

void check_memory(const Process& process, const ProblemFile& file, double points) {
  const Indices extents = file.problem.extents();
  const double axis_bytes = bytes_an_axis_point * static_cast<double>(extents[0] + extents[1] + extents[2]);
  process.require_memory(
      points * bytes_a_point(file, process.size()) + axis_bytes,
      fmt::format("{}: axis: a grid of {} points is too large: it needs at least", file.name, file.sizes()));
}

/// Terrain needs whole columns on each rank.
SolverFlags with_whole_columns(SolverFlags flags, const ProblemFile& file, int ranks) {
  if (file.terrain && flags.layout == "auto") flags.layout = file.grid.size() == 3 ? "tiles" : std::to_string(ranks);
  return flags;
}

}  // namespace

Box own_box(const Process& process, const ProblemFile& file, const SolverFlags& flags, const Options& options) {
  const Box whole = file.problem.box();
  Box box = process.is_root() ? whole : Box{};
  if (!file.general) {
    check_memory(process, file, static_cast<double>(whole.count()) / process.size());  // before the planner's work
    const SolverFlags chosen = with_whole_columns(flags, file, process.size());
    try {
      box = chosen.boxes(file.problem, process.size(), options, file.precision).at(process.rank());
    } catch (const Error& error) {
      if (chosen.layout != "auto") throw;  // The flag is to blame, and not the file.
      throw file.explain(error);
    }
  }
  check_memory(process, file, static_cast<double>(box.count()));
  return box;
}

}  // namespace poisson3d::app
