#include "output/summary.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

#include "common/words.hpp"

namespace poisson3d::app {
namespace {

using Json = nlohmann::ordered_json;

constexpr int format_version = 1;

double median(const std::vector<StageSeconds>& solves, double StageSeconds::*stage) {
  std::vector<double> values(solves.size());
  std::ranges::transform(solves, values.begin(), stage);
  std::ranges::sort(values);
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

const char* precision_name(const ProblemFile& file) {
  return file.precision == Precision::float64 ? "double" : "single";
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

std::string line(std::string_view label, const std::string& text) { return fmt::format("{:<14}{}\n", label, text); }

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

std::string problem_lines(const Summary& summary, const ProblemFile& file) {
  const Problem& problem = file.problem;
  std::vector<std::string> sizes;
  std::string axes;
  for (std::size_t n = 0; n < file.grid.size(); ++n) {
    sizes.push_back(std::to_string(file.grid[n].axis.size()));
    const std::string role = summary.direct ? fmt::format(": {}", name(summary.direct->plan.strategy.roles.at(n))) : "";
    axes += line("  " + file.grid[n].name, describe_axis(file.grid[n], file.general.has_value()) + role);
  }
  std::string text = fmt::format("{}, {}, {} precision", file.geometry, joined(sizes, " x "), precision_name(file));
  if (problem.geometry == Geometry::sphere) text += fmt::format(", radius {}", problem.radius);
  if (problem.order != 2) text += fmt::format(", order {}", problem.order);
  if (problem.lambda != 0) text += fmt::format(", lambda {:g}", problem.lambda);
  if (problem.mode_lambda != 0) text += fmt::format(", mode_lambda {:g}", problem.mode_lambda);
  if (summary.perturbations.size() > 1) text += fmt::format(", {} fields", summary.perturbations.size());
  if (file.solid) {
    Index fluid = 0;
    for (const Region& region : summary.iterated->regions) fluid += region.points;
    axes += line("fluid", counted(fluid, "point") + " in " + counted(std::ssize(summary.iterated->regions), "region"));
  }
  if (file.terrain) text += ", over terrain";
  if (summary.missing_values > 0) axes += line("missing", counted(summary.missing_values, "value"));
  return line("grid", text) + axes;
}

std::string direct_lines(const Summary& summary) {
  const Summary::Direct& direct = *summary.direct;
  const Strategy& strategy = direct.plan.strategy;
  std::string method(name(strategy.method));
  if (strategy.method == Method::facr) method += ", " + counted(strategy.facr_levels, "level");
  if (strategy.indefinite) method += ", with pivoting, since the problem is indefinite";
  std::string text = line("method", method) + line("SIMD", direct.plan.simd) +
                     line("work memory", format_bytes(static_cast<double>(direct.plan.work_bytes)) + " a rank");
  if (summary.ranks > 1) {
    text += line("exchanges",
                 fmt::format("{} in {} a solve, {}; {} busy", format_bytes(static_cast<double>(direct.sent.bytes)),
                             counted(direct.sent.messages, "message"), counted(strategy.transposes, "transpose"),
                             counted(strategy.busy_ranks, "rank")));
  }
  return text;
}

std::string time_lines(const Summary& summary, const ProblemFile& file) {
  const auto stage = [&](double StageSeconds::*member) { return duration(median(summary.solves, member)); };
  const double a_point = median(summary.solves, &StageSeconds::total) / static_cast<double>(file.problem.box().count());
  std::string solve = fmt::format("{}, {:.2f} ns a point", stage(&StageSeconds::total), 1e9 * a_point);
  if (summary.solves.size() > 1) solve += fmt::format(", median of {}", summary.solves.size());
  std::string text = line("plan", duration(summary.plan_seconds)) + line("read", duration(summary.read_seconds)) +
                     line("solve", solve);
  if (summary.direct) {
    text += line("  forward", stage(&StageSeconds::forward)) + line("  modes", stage(&StageSeconds::modes)) +
            line("  backward", stage(&StageSeconds::backward));
    if (summary.ranks > 1) text += line("  exchanges", stage(&StageSeconds::communication));
  }
  return summary.output.empty() ? text : text + line("write", duration(summary.write_seconds));
}

std::string accuracy_lines(const Summary& summary) {
  std::string text;
  if (summary.direct) {
    const Residual& residual = summary.direct->residual;
    if (summary.direct->has_residual) {
      text +=
          line("residual", fmt::format("{:.2e}, backward error {:.2e}", residual.max_norm, residual.backward_error));
    }
  } else {
    text += line("residual", fmt::format("{:.2e} of the right side", summary.iterated->residual));
  }
  const double largest = std::ranges::max(summary.perturbations, {}, [](double value) { return std::abs(value); });
  if (largest != 0 || (summary.direct && summary.direct->plan.strategy.singular)) {
    text += line("perturbation", fmt::format("{:.6g}{}", largest, summary.perturbations.size() > 1 ? " at most" : ""));
  }
  if (summary.errors)
    text += line("error", fmt::format("max {:.3e}, rms {:.3e}", summary.errors->max, summary.errors->rms));
  return text;
}

void add_direct(const Summary& summary, const ProblemFile& file, Json& json) {
  const Summary::Direct& direct = *summary.direct;
  const Strategy& strategy = direct.plan.strategy;
  json["method"] = name(strategy.method);
  json["facr_levels"] = strategy.facr_levels;
  for (std::size_t n = 0; n < file.grid.size(); ++n) json["roles"][file.grid[n].name] = name(strategy.roles.at(n));
  json["singular"] = strategy.singular;
  json["indefinite"] = strategy.indefinite;
  json["near_resonance"] = direct.near_resonance;
  json["simd"] = direct.plan.simd;
  json["work_bytes"] = direct.plan.work_bytes;
  json["busy_ranks"] = strategy.busy_ranks;
  json["transposes"] = strategy.transposes;
  json["bytes_sent"] = direct.sent.bytes;
  json["max_rank_bytes_sent"] = direct.most_bytes_sent;
  json["messages_sent"] = direct.sent.messages;
  json["residual"] = direct.residual.max_norm;
  json["backward_error"] = direct.residual.backward_error;
  if (!direct.has_residual) json["residual"] = json["backward_error"] = nullptr;
  json["forward_seconds"] = median(summary.solves, &StageSeconds::forward);
  json["modes_seconds"] = median(summary.solves, &StageSeconds::modes);
  json["backward_seconds"] = median(summary.solves, &StageSeconds::backward);
  json["communication_seconds"] = median(summary.solves, &StageSeconds::communication);
}

Json to_json(const Summary& summary, const ProblemFile& file) {
  Json json;
  json["format"] = format_version;
  json["version"] = version();
  json["geometry"] = file.geometry;
  for (const GridAxis& axis : file.grid) json["grid"][axis.name] = axis.axis.size();
  json["precision"] = precision_name(file);
  json["fields"] = summary.perturbations.size();
  json["missing_values"] = summary.missing_values;
  json["ranks"] = summary.ranks;
  json["threads"] = summary.threads;
  json["repeat"] = summary.repeat;
  if (summary.direct) {
    add_direct(summary, file, json);
  } else {
    json["method"] = summary.iterated->method;
    json["iterations"] = summary.iterated->iterations;
    json["relative_residual"] = summary.iterated->residual;
    json["absolute_residual"] = summary.iterated->absolute_residual;
    json["converged"] = summary.iterated->converged;
    json["findings"] = summary.iterated->findings;
    for (const Region& region : summary.iterated->regions) {
      json["regions"].push_back(
          {{"points", region.points}, {"singular", region.singular}, {"perturbation", region.perturbation}});
    }
  }
  json["solve_seconds"] = median(summary.solves, &StageSeconds::total);
  json["plan_seconds"] = summary.plan_seconds;
  json["read_seconds"] = summary.read_seconds;
  json["write_seconds"] = summary.write_seconds;
  json["perturbation"] =
      summary.perturbations.size() == 1 ? Json(summary.perturbations[0]) : Json(summary.perturbations);
  if (summary.errors) {
    json["max_error"] = summary.errors->max;
    json["rms_error"] = summary.errors->rms;
  }
  json["output"] = summary.output.empty() ? Json() : Json(summary.output);
  json["warnings"] = summary.warnings;
  return json;
}

std::string dumped(const Json& json) { return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n"; }

}  // namespace

std::string as_text(const Summary& summary, const ProblemFile& file) {
  const std::string method =
      summary.direct
          ? direct_lines(summary)
          : line("method", summary.iterated->method + ", " + counted(summary.iterated->iterations, "iteration"));
  return problem_lines(summary, file) +
         line("ranks", fmt::format("{}, with {}{}", summary.ranks, counted(summary.threads, "thread"),
                                   summary.ranks > 1 ? " each" : "")) +
         method + time_lines(summary, file) + accuracy_lines(summary) +
         line("output", summary.output.empty() ? "none; give --output FILE.nc to keep the solution" : summary.output);
}

std::string as_json(const Summary& summary, const ProblemFile& file) { return dumped(to_json(summary, file)); }

std::string as_text(const std::vector<NamedSummary>& summaries) {
  std::vector<std::string> parts;
  for (const auto& [summary, file] : summaries) {
    std::vector<std::string> variables;
    for (const Source& field : file->rhs->fields) variables.push_back(field.variable()->variable);
    parts.push_back(line("solution", fmt::format("{}, from {}", file->output.name, joined(variables, " and "))) +
                    as_text(summary, *file));
  }
  return joined(parts, "\n");
}

std::string as_json(const std::vector<NamedSummary>& summaries) {
  Json json{{"format", format_version}};
  for (const auto& [summary, file] : summaries) json[file->output.name] = to_json(summary, *file);
  return dumped(json);
}

}  // namespace poisson3d::app
