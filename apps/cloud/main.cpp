#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "cloud/output.hpp"
#include "cloud/summary.hpp"
#include "common/command.hpp"
#include "common/method_names.hpp"
#include "common/progress.hpp"

namespace poisson3d::cloud {
namespace {

/// The command line. A zero leaves the choice to the case or the program.
struct Settings {
  std::string name;
  Indices cells{0, 0, 0};
  double time = 0;
  Index steps = 0;
  std::string output;
  double interval = 300;
  std::string precision = "double";
  std::string method = "auto";
  int tiles_x = 0;
  bool json = false;
};

Case chosen_case(const Settings& settings) {
  const std::vector<Case> cases = all_cases();
  Case setup = *std::ranges::find(cases, settings.name, &Case::name);
  for (int axis = 0; axis < 3; ++axis) {
    if (settings.cells[axis] > 0) setup.cells[axis] = settings.cells[axis];
  }
  if (settings.steps > 0) setup.duration = std::numeric_limits<double>::infinity();
  if (settings.time > 0) setup.duration = settings.time;
  return setup;
}

template <class T>
void check_memory(const app::Process& process, const Case& setup, const Patch& patch) {
  const int solver_arrays = setup.roof == nullptr ? 2 : 18 * sizeof(double) / sizeof(T);
  const double bytes = static_cast<double>(patch.padded().count()) * sizeof(T) * (Model<T>::arrays + solver_arrays);
  process.require_memory(bytes, "the grid needs about");
}

/// One step towards `goal`. Equal steps remain, so that the last is not a sliver.
template <class T>
void step_towards(double goal, Model<T>& model, Elapsed& elapsed) {
  const double steps_left = std::ceil((goal - elapsed.time) / model.time_step());
  const double dt = (goal - elapsed.time) / steps_left;
  elapsed.step_seconds += app::seconds_of([&] { model.step(dt); });
  elapsed.time = steps_left == 1 ? goal : elapsed.time + dt;
  ++elapsed.steps;
}

template <class T>
Elapsed integrate(const app::Process& process, const Settings& settings, double duration, Model<T>& model,
                  std::optional<Output<T>>& output) {
  Elapsed elapsed;
  const auto finished = [&] {
    return elapsed.time >= duration || (settings.steps > 0 && elapsed.steps >= settings.steps);
  };
  app::Progress progress(process);
  if (output) output->append(0, model);
  for (double record = 1; !finished(); ++record) {
    const double due = record * settings.interval;
    const double goal = due > duration * (1 - 1e-12) ? duration : due;
    while (elapsed.time < goal && !finished()) {
      step_towards(goal, model, elapsed);
      const double by_steps =
          settings.steps > 0 ? static_cast<double>(elapsed.steps) / static_cast<double>(settings.steps) : 0;
      const double percent = 100 * std::max(elapsed.time / duration, by_steps);
      progress.show(fmt::format("t = {:.0f} s, step {}", elapsed.time, elapsed.steps), static_cast<Index>(percent),
                    100);
    }
    if (output) output->append(elapsed.time, model);
  }
  return elapsed;
}

template <class T>
app::Record simulate(const app::Process& process, const Settings& settings) {
  const Case setup = chosen_case(settings);
  const Patch patch(setup, process.size(), process.rank(), settings.tiles_x);
  check_memory<T>(process, setup, patch);
  const Grid grid(setup);
  std::optional<Output<T>> output;
  if (!settings.output.empty()) output.emplace(process, settings.output, setup, grid, patch);

  Options options;
  options.method = app::method_named(settings.method);
  options.threads = 1;  // As the model has, or the solver's share of the time would be flattered.
  Model<T> model(process, setup, grid, patch, options);

  const Elapsed elapsed = integrate(process, settings, setup.duration, model, output);
  if (output) output->commit();
  return summarise(process, setup, grid, patch, model, elapsed);
}

void run(const app::Process& process, const Settings& settings) {
  const app::Record summary =
      settings.precision == "single" ? simulate<float>(process, settings) : simulate<double>(process, settings);
  process.on_root([&] {
    app::print({"", {{"", "", summary}}}, settings.json ? app::Format::json : app::Format::text);
  });
}

std::vector<app::Flag> flags(Settings& settings) {
  constexpr double most_cells = 1 << 20;
  constexpr double shortest_time = 1e-3;
  std::vector<std::string> case_names;
  for (const Case& setup : all_cases()) case_names.push_back(setup.name);
  return {
      {.names = "CASE", .help = "What to simulate", .target = &settings.name, .choices = case_names, .required = true},
      {"--nx", "Cells along x (default: the case's)", &settings.cells[0], {}, 1, most_cells},
      {"--ny", "Cells along y; 1 makes the flow two-dimensional", &settings.cells[1], {}, 1, most_cells},
      {"--nz", "Cells along z", &settings.cells[2], {}, 1, most_cells},
      {"--time",
       "Stop after this many seconds (default: the case's, or no limit with --steps)",
       &settings.time,
       {},
       shortest_time},
      {"--steps", "Stop after this many steps", &settings.steps, {}, 1},
      {"-o,--output", "The NetCDF file to write (default: none)", &settings.output},
      {"--interval", "Seconds between its records", &settings.interval, {}, shortest_time},
      {"--precision", "Of the model and the solver", &settings.precision, {"double", "single"}},
      {"--method", "How to solve for the pressure", &settings.method, app::method_names()},
      {"--tiles-x", "Tiles along x (default: equal if they can be, and near square)", &settings.tiles_x, {}, 1},
      {"--json", "Print the summary as one JSON object", &settings.json},
  };
}

}  // namespace
}  // namespace poisson3d::cloud

int main(int argc, char** argv) {
  using namespace poisson3d;
  cloud::Settings settings;
  const app::Command program{"poisson3d-cloud", "A small anelastic cloud model whose pressure poisson3d solves for",
                             cloud::flags(settings), [&](const app::Process& process) { run(process, settings); }};
  return app::run_program(program, argc, argv);
}
