#include "solve/solve_command.hpp"

#include <omp.h>

#include <fstream>
#include <sstream>

#include "common/progress.hpp"
#include "common/staged_file.hpp"
#include "solve/command_files.hpp"
#include "solve/solve_fields.hpp"

namespace poisson3d::app {
namespace {

struct Request {
  std::string problem;
  std::string output;
  std::string wisdom;
  bool json = false;
  int repeat = 1;
  SolverFlags solver;
};

void load_wisdom(const std::string& path) {
  std::ostringstream text;
  text << std::ifstream(path).rdbuf();
  if (!text.str().empty()) in_context("--wisdom " + path, [&] { import_wisdom(text.str()); });
}

void solve(const Request& request, const Process& process) {
  Options options = request.solver.options(process);
  omp_set_num_threads(options.threads);
  ProblemFile file;
  process.together([&] {
    file = read_problem_file(request.problem);
    if (!file.rhs) refuse("{}: the table [rhs] is missing", file.name);
    protect_inputs(file, "--output", request.output);
    if (request.wisdom.empty()) return;
    protect_inputs(file, "--wisdom", request.wisdom);
    if (!request.output.empty() && same_file(request.output, request.wisdom))
      refuse("--output and --wisdom name the same file");
    options.planning = Planning::measure;
    if (process.is_root()) StagedFile{request.wisdom};  // finds out now whether it can be written
    load_wisdom(request.wisdom);
  });

  std::optional<SolutionFile> output;
  if (!request.output.empty()) output.emplace(process, request.output, "poisson3d solve " + request.problem);
  Summary summary = solve_fields(process, file, request.solver, options, request.repeat, output ? &*output : nullptr);
  if (output) summary.write_seconds += seconds_of([&] { output->commit(); });
  summary.output = request.output;
  process.on_root([&] {
    if (!request.wisdom.empty()) replace_file(request.wisdom, export_wisdom());
    print({"", {{"", "", describe(summary, file)}}, "", summary.warnings}, request.json ? Format::json : Format::text);
  });
}

}  // namespace

Command solve_command() {
  const auto request = std::make_shared<Request>();
  std::vector<Flag> flags{
      {.names = "PROBLEM", .help = "The problem file (TOML)", .target = &request->problem, .required = true},
      {"-o,--output", "The NetCDF file for the solution", &request->output},
      {"--json", "Print the report as one JSON object", &request->json},
      {"--repeat", "Solve each field this often, and report the median time", &request->repeat, {}, 1, 1e6},
  };
  for (Flag& flag : request->solver.flags()) flags.push_back(std::move(flag));
  flags.push_back({"--wisdom", "Plan by measurement, and keep FFTW's wisdom in this file", &request->wisdom});
  return {"solve", "Solve the problem that a file describes", std::move(flags),
          [request](const Process& process) { solve(*request, process); }};
}

}  // namespace poisson3d::app
