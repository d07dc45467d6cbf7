#include "output/summary.hpp"

#include <cmath>

#include "common/words.hpp"

namespace poisson3d::app {
namespace {

double median(const std::vector<StageSeconds>& solves, double StageSeconds::*stage) {
  std::vector<double> values(solves.size());
  std::ranges::transform(solves, values.begin(), stage);
  std::ranges::sort(values);
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

const char* points_name(const GridAxis& axis) {
  return std::array{"cells", "nodes", "rows"}.at(static_cast<int>(axis.axis.definition().points));
}

std::string duration(double seconds) {
  return seconds < 0.9995 ? fmt::format("{:.3g} ms", 1e3 * seconds) : fmt::format("{:.2f} s", seconds);
}

std::string counted(Index count, const char* noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string describe_axis(const GridAxis& axis, bool general) {
  const auto end = [&](int side) {
    return std::string(general && axis.end(side) == Boundary::robin ? "mixed" : traits(axis.end(side)).name);
  };
  const Axis::Definition& given = axis.axis.definition();
  std::string text = fmt::format("{} {}", axis.axis.size(), points_name(axis));
  if (given.points == Points::rows) return axis.end(0) == Boundary::periodic ? text + ", periodic" : text;
  text += fmt::format(" from {:g} to {:g}, {}", axis.end_coordinate(0), axis.end_coordinate(1),
                      end(0) == end(1) ? end(0) : end(0) + " and " + end(1));
  if (!given.edges.empty()) text += ", given edges";
  if (!given.density_points.empty()) text += ", with a density";
  if (given.spectral || !given.stencil.empty()) text += given.spectral ? ", spectral" : ", own stencil";
  return text;
}

Record describe_problem(const Summary& summary, const ProblemFile& file) {
  const Problem& problem = file.problem;
  const Index fields = std::ssize(summary.perturbations);
  std::string text = fmt::format("{}, {}, {} precision", file.geometry, file.sizes(), file.precision_name());
  if (file.grid[0].is_geographic()) text += fmt::format(", radius {}", problem.radius);
  if (problem.order != 2) text += fmt::format(", order {}", problem.order);
  if (problem.lambda != 0) text += fmt::format(", lambda {:g}", problem.lambda);
  if (problem.mode_lambda != 0) text += fmt::format(", mode_lambda {:g}", problem.mode_lambda);
  if (fields > 1) text += fmt::format(", {} fields", fields);
  if (file.terrain) text += ", over terrain";
  Record record{
      {"geometry", "", file.geometry}, {"precision", "", file.precision_name()}, {"fields", "grid", fields, text}};
  for (std::size_t n = 0; n < file.grid.size(); ++n) {
    const GridAxis& axis = file.grid[n];
    const std::string role = summary.direct ? std::string(name(summary.direct->plan.strategy.roles.at(n))) : "";
    record.push_back({"grid/" + axis.name, "  " + axis.name, axis.axis.size(),
                      describe_axis(axis, file.general.has_value()) + (summary.direct ? ": " + role : "")});
    if (summary.direct) record.push_back({"roles/" + axis.name, "", role});
  }
  if (file.solid) {
    Index fluid = 0;
    Index regions = 0;
    for (const Region& region : summary.iterated->regions) {
      const std::string path = fmt::format("regions/{}/", regions++);
      append(record, {{path + "points", "", region.points},
                      {path + "singular", "", region.singular},
                      {path + "perturbation", "", region.perturbation}});
      fluid += region.points;
    }
    record.push_back({"", "fluid", counted(fluid, "point") + " in " + counted(regions, "region")});
  }
  const Index missing = summary.missing_values;
  record.push_back({"missing_values", missing > 0 ? "missing" : "", missing, counted(missing, "value")});
  return record;
}

Record describe_direct(const Summary::Direct& direct, int ranks) {
  const Strategy& strategy = direct.plan.strategy;
  std::string remarks;
  if (strategy.method == Method::facr) remarks += ", " + counted(strategy.facr_levels, "level");
  if (strategy.indefinite) remarks += ", with pivoting, since the problem is indefinite";
  const auto bytes = [](Index count) { return format_bytes(static_cast<double>(count)); };
  const std::string traffic =
      fmt::format("{} in {} a solve, {}; {} busy", bytes(direct.sent.bytes), counted(direct.sent.messages, "message"),
                  counted(strategy.transposes, "transpose"), counted(strategy.busy_ranks, "rank"));
  return {{"method", "method", std::string(name(strategy.method)), "{}" + remarks},
          {"facr_levels", "", Index{strategy.facr_levels}},
          {"singular", "", strategy.singular},
          {"indefinite", "", strategy.indefinite},
          {"near_resonance", "", direct.near_resonance},
          {"simd", "SIMD", direct.plan.simd},
          {"work_bytes", "work memory", direct.plan.work_bytes, bytes(direct.plan.work_bytes) + " a rank"},
          {"busy_ranks", "", Index{strategy.busy_ranks}},
          {"transposes", "", Index{strategy.transposes}},
          {"bytes_sent", ranks > 1 ? "exchanges" : "", direct.sent.bytes, traffic},
          {"max_rank_bytes_sent", "", direct.most_bytes_sent},
          {"messages_sent", "", direct.sent.messages}};
}

Record describe_iteration(const Summary::Iterated& iterated) {
  return {{"method", "method", iterated.method, "{}, " + counted(iterated.iterations, "iteration")},
          {"iterations", "", Index{iterated.iterations}},
          {"converged", "", iterated.converged},
          {"findings", "", iterated.findings}};
}

Record describe_times(const Summary& summary, const ProblemFile& file) {
  const auto time = [](const char* key, const char* heading, double seconds) {
    return Item{key, heading, seconds, duration(seconds)};
  };
  const auto stage = [&](double StageSeconds::*member) { return median(summary.solves, member); };
  Item solve = time("solve_seconds", "solve", stage(&StageSeconds::total));
  const auto points = static_cast<double>(file.problem.box().count());
  solve.pattern += fmt::format(", {:.2f} ns a point", 1e9 * stage(&StageSeconds::total) / points);
  if (summary.solves.size() > 1) solve.pattern += fmt::format(", median of {}", summary.solves.size());
  Record record{time("plan_seconds", "plan", summary.plan_seconds), time("read_seconds", "read", summary.read_seconds),
                solve};
  if (summary.direct) {
    append(record, {time("forward_seconds", "  forward", stage(&StageSeconds::forward)),
                    time("modes_seconds", "  modes", stage(&StageSeconds::modes)),
                    time("backward_seconds", "  backward", stage(&StageSeconds::backward)),
                    time("communication_seconds", summary.ranks > 1 ? "  exchanges" : "",
                         stage(&StageSeconds::communication))});
  }
  record.push_back(time("write_seconds", summary.output.empty() ? "" : "write", summary.write_seconds));
  return record;
}

Record describe_accuracy(const Summary& summary) {
  Record record{{"residual", "", {}}, {"backward_error", "", {}}};
  if (summary.iterated) {
    record = {{"relative_residual", "residual", summary.iterated->residual, "{:.2e} of the right side"},
              {"absolute_residual", "", summary.iterated->absolute_residual}};
  } else if (summary.direct->has_residual) {
    const Residual& residual = summary.direct->residual;
    record = {{"residual", "residual", residual.max_norm,
               fmt::format("{:.2e}, backward error {:.2e}", residual.max_norm, residual.backward_error)},
              {"backward_error", "", residual.backward_error}};
  }
  const bool several = summary.perturbations.size() > 1;
  const double largest = std::ranges::max(summary.perturbations, {}, [](double value) { return std::abs(value); });
  const bool shown = largest != 0 || (summary.direct && summary.direct->plan.strategy.singular);
  record.push_back({"perturbation", shown ? "perturbation" : "",
                    several ? Value(summary.perturbations) : Value(largest),
                    fmt::format("{:.6g}{}", largest, several ? " at most" : "")});
  if (const auto& errors = summary.errors) {
    append(record,
           {{"max_error", "error", errors->max, fmt::format("max {:.3e}, rms {:.3e}", errors->max, errors->rms)},
            {"rms_error", "", errors->rms}});
  }
  return record;
}

}  // namespace

Record describe(const Summary& summary, const ProblemFile& file) {
  Record record{{"format", "", summary_version}, {"version", "", std::string(version())}};
  append(record, describe_problem(summary, file));
  append(record, {{"ranks", "ranks", Index{summary.ranks},
                   "{}, with " + counted(summary.threads, "thread") + (summary.ranks > 1 ? " each" : "")},
                  {"threads", "", Index{summary.threads}},
                  {"repeat", "", Index{summary.repeat}}});
  append(record,
         summary.direct ? describe_direct(*summary.direct, summary.ranks) : describe_iteration(*summary.iterated));
  append(record, describe_times(summary, file));
  append(record, describe_accuracy(summary));
  const bool kept = !summary.output.empty();
  append(record, {{"output", "", kept ? Value(summary.output) : Value()},
                  {"", "output", kept ? summary.output : "none; give --output FILE.nc to keep the solution"},
                  {"warnings", "", summary.warnings}});
  return record;
}

}  // namespace poisson3d::app
