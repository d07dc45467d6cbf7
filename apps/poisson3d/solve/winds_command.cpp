#include "solve/winds_command.hpp"

#include <omp.h>

#include <cmath>
#include <cstdlib>

#include "common/words.hpp"
#include "labelled/spacing.hpp"
#include "solve/command_files.hpp"
#include "solve/solve_fields.hpp"

namespace poisson3d::app {
namespace {

constexpr double earth_radius = 6371200;

struct Request {
  /// The file of u, and that of v if it is another.
  std::array<std::string, 2> inputs;
  std::array<std::string, 2> names;
  std::string output;
  std::vector<std::string> select;
  std::string missing = "error";
  double radius = 0;
  bool json = false;
  SolverFlags solver;
};

Selection parse_selection(const std::vector<std::string>& items) {
  Selection selection;
  for (const std::string& item : items) {
    const std::size_t sign = item.rfind('=');
    const std::string number = sign == std::string::npos ? "" : item.substr(sign + 1);
    char* end = nullptr;
    const double value = std::strtod(number.c_str(), &end);
    if (number.empty() || *end != '\0' || !std::isfinite(value)) {
      refuse("--select: '{}' is not a coordinate and a number, such as level=500", item);
    }
    selection.emplace_back(item.substr(0, sign), value);
  }
  return selection;
}

std::string find_component(const std::string& path, const char* component) {
  std::vector<std::string> best;
  std::vector<std::string> fields;
  int best_score = 1;
  for (const InputVariable& variable : InputVariable::all_in(path)) {
    if (variable.dimensions().size() < 2) continue;
    fields.push_back(variable.path());
    const int score = labelled::wind_score(variable.labels(), component);
    if (score > best_score) best.clear();
    if (score >= best_score) best.push_back(variable.path());
    best_score = std::max(score, best_score);
  }
  if (best.size() == 1) return best[0];
  refuse("{0} has {1} that CF's names mark as the wind's {2}: name one with --{2} ({3})", path,
         best.empty() ? "no variable" : "several variables", component, excerpt(joined(best.empty() ? fields : best)));
}

double radius_of(const VariableName& name) {
  const InputVariable wind(name.file, name.variable);
  const std::optional<InputVariable> mapping = wind.neighbour(wind.text_attribute("grid_mapping"));
  const std::vector<double> radius = mapping ? mapping->numeric_attribute("earth_radius") : std::vector<double>();
  return radius.empty() ? earth_radius : radius[0];
}

std::array<ProblemFile, 2> describe_problems(const Request& request) {
  RightSideSource rhs{{}, labelled::WindDerivative::curl, request.missing == "zero" ? Missing::zero : Missing::error};
  for (const int c : {0, 1}) {
    const char* component = c == 0 ? "u" : "v";
    const std::string& path = request.inputs.at(c).empty() ? request.inputs[0] : request.inputs.at(c);
    const std::string name = request.names.at(c).empty() ? find_component(path, component) : request.names.at(c);
    rhs.fields.push_back(
        {VariableName{path, name, parse_selection(request.select)}, fmt::format("the wind's {}", component)});
  }
  ProblemFile psi;
  try {
    psi = global_problem(rhs, request.radius > 0 ? request.radius : radius_of(*rhs.fields[0].variable()));
  } catch (const labelled::RegionalGrid& error) {
    refuse("{}; that takes a problem file and `poisson3d solve`, with `curl` or `divergence` in [rhs]", error.what());
  }
  protect_inputs(psi, "--output", request.output);
  const InputVariable u(rhs.fields[0].variable()->file, rhs.fields[0].variable()->variable);
  const bool is_air = u.text_attribute("standard_name").find("sea_water") == std::string::npos;
  const auto described = [&](const std::string& name, const char* long_name) {
    return OutputVariable{name, name + "_perturbation", long_name, "m2 s-1",
                          is_air ? "atmosphere_horizontal_" + name : ""};
  };
  ProblemFile chi = psi;
  psi.output = described("streamfunction", "streamfunction");
  chi.output = described("velocity_potential", "velocity potential");
  chi.rhs->derivative = labelled::WindDerivative::divergence;
  return {psi, chi};
}

const std::string& component_name(const ProblemFile& file, int c) { return file.rhs->fields[c].variable()->variable; }

std::string command_line(const Request& request, const ProblemFile& file) {
  std::vector<std::string> words{"poisson3d winds", request.inputs[0]};
  if (!request.inputs[1].empty()) words.push_back(request.inputs[1]);
  words.push_back(
      fmt::format("--u {} --v {} --radius {}", component_name(file, 0), component_name(file, 1), file.problem.radius));
  for (const std::string& item : request.select) words.push_back("--select " + item);
  if (request.missing != "error") words.push_back("--missing " + request.missing);
  return joined(words, " ");
}

void invert(const Request& request, const Process& process) {
  const Options options = request.solver.options(process);
  omp_set_num_threads(options.threads);
  std::array<ProblemFile, 2> files;
  process.together([&] { files = describe_problems(request); });
  SolutionFile output(process, request.output, command_line(request, files[0]));
  Document document{"", {{"", "", Record{{"format", "", summary_version}}}}};
  Summary all;
  for (const ProblemFile& file : files) {
    Summary summary = solve_fields(process, file, request.solver, options, 1, &output);
    summary.output = request.output;
    for (const std::string& warning : summary.warnings) all.warn(warning);
    Record record{
        {"", "solution",
         fmt::format("{}, from {} and {}", file.output.name, component_name(file, 0), component_name(file, 1))}};
    append(record, describe(summary, file));
    document.sections.push_back({file.output.name, "", record});
  }
  output.commit();
  document.warnings = all.warnings;
  process.on_root([&] { print(document, request.json ? Format::json : Format::text); });
}

}  // namespace

Command winds_command() {
  const auto request = std::make_shared<Request>();
  std::vector<Flag> flags{
      {.names = "FILE", .help = "A NetCDF file of global winds", .target = &request->inputs[0], .required = true},
      {"V_FILE", "The file of v, if that is another", &request->inputs[1]},
      {.names = "-o,--output", .help = "The NetCDF file for the results", .target = &request->output, .required = true},
      {"--u", "The eastward wind's variable (default: by its CF name, or a usual one)", &request->names[0]},
      {"--v", "The northward wind's variable", &request->names[1]},
      {"--select", "Take one value of a coordinate, as in level=500", &request->select},
      {"--missing", "What a missing wind is", &request->missing, {"error", "zero"}},
      {"--radius", "In metres (default: the file's earth_radius, or 6371200)", &request->radius, {}, 1e-300},
      {"--json", "Print the report as one JSON object", &request->json},
  };
  for (Flag& flag : request->solver.flags()) {
    if (labelled::is_one_of(flag.names, {"--threads", "--reproducible", "--layout"})) flags.push_back(std::move(flag));
  }
  return {"winds", "Find the streamfunction and the velocity potential of global winds", std::move(flags),
          [request](const Process& process) { invert(*request, process); }};
}

}  // namespace poisson3d::app
