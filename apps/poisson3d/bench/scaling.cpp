#include "bench/scaling.hpp"

#include <fmt/chrono.h>

#include <cmath>
#include <ctime>

#include "bench/csv_file.hpp"
#include "bench/host.hpp"
#include "bench/layout.hpp"
#include "bench/scaling_solve.hpp"
#include "bench/shared_cores.hpp"

namespace poisson3d::app::bench {
namespace {

Indices parse_grid(const std::string& text) {
  const std::vector<Index> sizes = parse_sizes(text, "--grid");
  if (sizes.size() == 2) refuse("--grid: give one size or three, such as 256 or 512x512x128, not '{}'", text);
  return sizes.size() == 1 ? Indices{sizes[0], sizes[0], sizes[0]} : Indices{sizes[0], sizes[1], sizes[2]};
}

/// How many times a weak run repeats the base grid along each axis.
std::vector<Index> growth(const std::string& layout, int ranks) {
  return parse_sizes(expand_layout(layout == "auto" ? "tiles" : layout, ranks), "--layout");
}

Indices whole_grid(const Indices& base, std::vector<Index> copies) {
  constexpr double most_points = 0x1p53;
  // A longer axis could exhaust memory in its own coefficients, before the fields' size is checked.
  constexpr Index longest_axis = Index{1} << 24;
  copies.resize(3, 1);
  Indices cells{};
  double points = 1;
  for (int axis = 0; axis < 3; ++axis) {
    points *= static_cast<double>(base[axis]) * static_cast<double>(copies[axis]);
    if (points > most_points) refuse("--grid {} has too many points", join_sizes(base));
    cells[axis] = base[axis] * copies[axis];
    if (cells[axis] > longest_axis) {
      refuse("--grid and --layout give an axis {} cells, and it may have {} at most", cells[axis], longest_axis);
    }
  }
  return cells;
}

/// One column an axis, such as nx, ny and nz. Text shows them on one line.
void append_sizes(Record& record, const std::string& prefix, const std::string& heading, const Indices& sizes) {
  record.push_back({prefix + 'x', heading, sizes[0], join_sizes(sizes)});
  record.push_back({prefix + 'y', "", sizes[1]});
  record.push_back({prefix + 'z', "", sizes[2]});
}

Record describe_result(const ScalingResult& result) {
  const Strategy& strategy = result.strategy;
  const auto seconds = [](const char* key, const char* heading, double value) {
    return Item{key, heading, value, "{:.3g} s"};
  };
  return {{"method", "method", result.method},
          {"facr_levels", strategy.method == Method::facr ? "FACR levels" : "", Index{strategy.facr_levels}},
          {"busy_ranks", "busy ranks", Index{strategy.busy_ranks}},
          {"transposes", "transposes", Index{strategy.transposes}},
          seconds("plan_seconds", "planning", result.plan_seconds),
          seconds("solve_seconds", "solve (slowest rank)", result.seconds.total),
          seconds("forward_seconds", "forward transform (mean)", result.seconds.forward),
          seconds("modes_seconds", "2-D solves (mean)", result.seconds.modes),
          seconds("backward_seconds", "inverse transform (mean)", result.seconds.backward),
          seconds("communication_seconds", "communication (mean)", result.seconds.communication),
          {"bytes_sent", "bytes sent (largest)", result.largest_sent.bytes},
          {"messages_sent", "messages sent (largest)", result.largest_sent.messages},
          {"total_bytes_sent", "", result.total_sent.bytes},
          {"total_messages_sent", "", result.total_sent.messages},
          {"error", "error", result.error, "{:.1e}"}};
}

Record describe_placement(const Process& process, int threads) {
  const bool shared = cores_are_shared(process, threads);
  if (shared && process.is_root()) {
    fmt::print(stderr, "poisson3d: warning: ranks or threads share a core, so these times do not show scaling\n");
  }
  const Index nodes = std::llround(process.sum(1 / process.sum_on_node(1)));
  return {{"ranks", "ranks", Index{process.size()}},
          {"threads", "threads", Index{threads}},
          {"nodes", "nodes", nodes},
          {"shared_cores", "shared cores", shared}};
}

Record describe_run(const ScalingFlags& flags, const SolverFlags& solver, const Indices& base, const Indices& cells,
                    const Indices& parts) {
  Record run{{"mode", "mode", flags.mode}};
  append_sizes(run, "base_n", "", base);
  append_sizes(run, "n", "grid", cells);
  run.push_back({"layout", "", solver.layout});
  append_sizes(run, "p", "layout", parts);
  append(run, {{"requested_method", "", flags.contender == six_transpose_name ? flags.contender : solver.method},
               {"precision", "precision", flags.precision},
               {"planning", "", solver.planning},
               {"repeat", "", Index{flags.repeat}},
               {"date", "", fmt::format("{:%Y-%m-%dT%H:%M:%SZ}", fmt::gmtime(std::time(nullptr)))}});
  return run;
}

Record joined(std::initializer_list<Record> records) {
  Record all;
  for (const Record& record : records) append(all, record);
  return all;
}

}  // namespace

Document run_scaling(const Process& process, const ScalingFlags& flags, SolverFlags solver) {
  const bool six_transposes = flags.contender == six_transpose_name;
  if (six_transposes) {
    if (solver.method != "auto" || solver.given.facr_levels >= 0 || !solver.given.simd.empty()) {
      refuse("--method, --facr-levels and --simd do not apply to --solver {}", flags.contender);
    }
    if (solver.layout == "auto") solver.layout = "tiles";
    solver.planning = "measure";
  }
  const Indices base = parse_grid(flags.grid);
  const Indices cells =
      whole_grid(base, flags.mode == "weak" ? growth(solver.layout, process.size()) : std::vector<Index>{});
  const Problem problem = scaling_problem(cells);
  const Precision precision = flags.precision == "single" ? Precision::float32 : Precision::float64;
  const Options options = solver.options(process);
  const std::vector<Box> boxes = solver.boxes(problem, process.size(), options, precision);

  const Record machine = describe_machine(options);
  const Record run =
      joined({describe_run(flags, solver, base, cells, parts_of(boxes)), describe_placement(process, options.threads)});
  process.on_root([&] { check_appendable(flags.csv, joined({run, describe_result({}), machine})); });

  const ScalingResult result = time_solves(process, problem, boxes, options, precision, flags.repeat, six_transposes);
  const Record measured = describe_result(result);
  Document document{"poisson3d-bench-scaling",
                    {{"machine", "Machine", machine}, {"", "Run", run}, {"", "Measured", measured}}};
  if (result.error > result.error_limit) {
    document.failure =
        fmt::format("the solution is wrong: its error is {:.1e}, above the limit of {:.1e}; no row was added",
                    result.error, result.error_limit);
    return document;
  }
  process.on_root([&] { append_row(flags.csv, joined({run, measured, machine})); });
  return document;
}

}  // namespace poisson3d::app::bench
