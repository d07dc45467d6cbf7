#include "bench/commands.hpp"

#include <algorithm>
#include <memory>

#include "bench/layout.hpp"
#include "bench/plan.hpp"
#include "bench/published/cdc7600.hpp"
#include "bench/published/methods.hpp"
#include "bench/scaling.hpp"

namespace poisson3d::app {
namespace {

/// What every command here has.
struct CommonFlags {
  SolverFlags solver;
  std::string format = "text";
  bool json = false;
};

Format format_of(const CommonFlags& flags) {
  if (flags.json && flags.format == "markdown") refuse("give --json or --format markdown, not both");
  if (flags.json || flags.format == "json") return Format::json;
  return flags.format == "markdown" ? Format::markdown : Format::text;
}

/// Adds the named solver flags and the output flags to `command`, and has it print what `work` returns.
Command reporting(Command command, const std::shared_ptr<CommonFlags>& common,
                  const std::vector<std::string>& solver_flags, const std::function<Document(const Process&)>& work) {
  for (const Flag& flag : common->solver.flags()) {
    if (std::ranges::count(solver_flags, flag.names) > 0) command.flags.push_back(flag);
  }
  command.flags.push_back({"--format", "How to print the results", &common->format, {"text", "json", "markdown"}});
  command.flags.push_back({"--json", "The same as --format json", &common->json});
  command.run = [common, work](const Process& process) {
    const Format format = format_of(*common);
    const Document document = work(process);
    process.on_root([&] { print(document, format); });
  };
  return command;
}

void require_one_rank(const Process& process, const char* command) {
  if (process.size() > 1) refuse("{} runs on one rank, not {}: start it without a launcher", command, process.size());
}

Flag repeat_flag(int& repeat) { return {"--repeat", "Timed solves, of which the median counts", &repeat, {}, 1, 1e6}; }

Command cdc7600_command() {
  struct Flags : CommonFlags {
    int repeat = 51;
  };
  const auto flags = std::make_shared<Flags>();
  flags->solver.threads = 1;
  // The other methods cannot solve every table.
  const Flag method{"--method", "How to solve", &flags->solver.method, {"auto", "cyclic-reduction"}};
  return reporting({"cdc7600",
                    "Repeat the timing and accuracy tables of the 1975 FISHPACK manual",
                    {repeat_flag(flags->repeat), method}},
                   flags, {"--threads", "--simd"}, [flags](const Process& process) {
                     require_one_rank(process, "bench cdc7600");
                     return bench::run_cdc7600(flags->solver.options(process), flags->repeat);
                   });
}

Command methods_command() {
  struct Flags : CommonFlags {
    int largest = 512;
    int repeat = 21;
  };
  const auto flags = std::make_shared<Flags>();
  const Flag largest{"--largest", "The most intervals a side; sizes double from 16", &flags->largest, {}, 16, 1024};
  return reporting({"methods",
                    "Compare SOR, textbook cyclic reduction and the library's methods",
                    {largest, repeat_flag(flags->repeat)}},
                   flags, {}, [flags](const Process& process) {
                     require_one_rank(process, "bench methods");
                     return bench::run_methods(flags->largest, flags->repeat);
                   });
}

Command scaling_command() {
  struct Flags : CommonFlags, bench::ScalingFlags {};
  const auto flags = std::make_shared<Flags>();
  const std::vector<Flag> own{
      {"--solver",
       "This library, or the usual FFT solver to compare it with",
       &flags->contender,
       {"poisson3d", "six-transpose"}},
      {"--mode", "strong keeps the grid; weak grows it with the ranks", &flags->mode, {"strong", "weak"}},
      {"--grid", "Cells, as N or NXxNYxNZ: of the whole grid (strong) or of each rank (weak)", &flags->grid},
      {"--precision", "Of the fields", &flags->precision, {"double", "single"}},
      {"--csv", "The file that gets a row", &flags->csv},
      repeat_flag(flags->repeat)};
  return reporting({"scaling", "Time a verified solve on these ranks, and append a row to a CSV file", own}, flags,
                   {"--method", "--threads", "--facr-levels", "--planning", "--simd", "--layout", "--reproducible",
                    "--latency", "--bandwidth", "--ranks-a-node"},
                   [flags](const Process& process) { return run_scaling(process, *flags, flags->solver); });
}

struct PlanFlags : CommonFlags {
  std::string problem;
  int ranks = 0;
};

Document run_plan(const Process& process, const PlanFlags& flags) {
  require_one_rank(process, "plan");
  const ProblemFile file = read_problem_file(flags.problem);
  if (file.general) refuse("{}: the general equation is solved by one rank, so it has no layout to plan", file.name);
  const Options options = flags.solver.options(process);
  return bench::describe_plan(file, flags.solver.boxes(file.problem, flags.ranks, options, file.precision), options);
}

}  // namespace

Command bench_command() {
  return {.name = "bench",
          .help = "Run a benchmark",
          .subcommands = {cdc7600_command(), methods_command(), scaling_command()}};
}

Command plan_command() {
  constexpr double most_ranks = 1 << 20;
  const auto flags = std::make_shared<PlanFlags>();
  flags->solver.threads = 1;
  const std::vector<Flag> own{
      {.names = "PROBLEM", .help = "The problem file", .target = &flags->problem, .required = true},
      {"--ranks", "The ranks to plan for", &flags->ranks, {}, 1, most_ranks, true}};
  return reporting(
      {"plan", "Show the layout, memory and traffic of a solve on many ranks, without running it", own}, flags,
      {"--method", "--facr-levels", "--layout", "--reproducible", "--latency", "--bandwidth", "--ranks-a-node"},
      [flags](const Process& process) { return run_plan(process, *flags); });
}

}  // namespace poisson3d::app
