#include "common/command.hpp"

#include <CLI/CLI.hpp>
#include <cstdio>
#include <cstdlib>
#include <type_traits>

namespace poisson3d::app {
namespace {

/// Whole numbers are rewritten, because CLI11 would read one with a leading zero as octal.
CLI::Validator within_range(const Flag& flag, bool whole) {
  const auto complaint = [&flag, whole](std::string& text) -> std::string {
    char* end = nullptr;
    const double value = std::strtod(text.c_str(), &end);
    if (text.empty() || *end != '\0' || !std::isfinite(value)) return fmt::format("'{}' is not a number", text);
    if (value < flag.least) return fmt::format("{} is less than {}", text, flag.least);
    if (value > flag.most) return fmt::format("{} is more than {}", text, flag.most);
    if (whole && value != std::floor(value)) return fmt::format("{} is not a whole number", text);
    if (whole) text = fmt::format("{:.0f}", value);
    return "";
  };
  return {complaint, ""};
}

template <class T>
void add_flag(CLI::App& app, const Flag& flag, T& target) {
  if constexpr (std::is_same_v<T, bool>) {
    app.add_flag(flag.names, target, flag.help);
  } else {
    CLI::Option* option = app.add_option(flag.names, target, flag.help)->required(flag.required);
    if (!flag.choices.empty()) option->transform(CLI::IsMember(flag.choices, CLI::ignore_case));
    if constexpr (std::is_arithmetic_v<T>) {
      option->transform(within_range(flag, std::is_integral_v<T>));
      const auto value = static_cast<double>(target);
      if (value >= flag.least && value <= flag.most) option->capture_default_str();
    } else {
      option->check([](const std::string& text) -> std::string {
        if (text.starts_with("--")) return fmt::format("the value is missing before {}", text);
        return text.empty() ? "the value is empty" : "";
      });
      if (!target.empty()) option->capture_default_str();
    }
  }
}

void describe(CLI::App& app, const Command& command) {
  for (const Flag& flag : command.flags) std::visit([&](auto* target) { add_flag(app, flag, *target); }, flag.target);
  for (const Command& child : command.subcommands) describe(*app.add_subcommand(child.name, child.help), child);
  app.require_subcommand(0, 1);
}

void run_chosen(const CLI::App& app, const Command& command, const std::string& typed, const Process& process) {
  std::string names;
  for (const Command& child : command.subcommands) {
    const CLI::App& child_app = *app.get_subcommand(child.name);
    if (child_app.parsed()) return run_chosen(child_app, child, typed + " " + child.name, process);
    names += (names.empty() ? "" : ", ") + child.name;
  }
  if (!command.run) refuse("give a command: {} (see {} --help)", names, typed);
  command.run(process);
}

void parse_and_run(const Command& program, int argc, const char* const* argv, const Process& process) {
  CLI::App app(program.help, program.name);
  app.set_version_flag("--version", program.name + " " POISSON3D_VERSION);
  describe(app, program);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    if (process.is_root()) app.exit(request);
    return;
  } catch (const CLI::ParseError& error) {
    refuse("{} (see --help)", error.what());
  }
  run_chosen(app, program, program.name, process);
  if (std::fflush(stdout) != 0) fail("cannot write to standard output");
}

}  // namespace

int run_program(const Command& program, int argc, const char* const* argv) {
  std::unique_ptr<Process> process;
  try {
    process = std::make_unique<Process>();
    parse_and_run(program, argc, argv, *process);
    return static_cast<int>(ExitStatus::success);
  } catch (const std::exception& error) {
    const Error failure = as_error(error);
    if (process) {
      process->report(program.name, failure);
    } else {
      print_error(program.name, failure);
    }
    if (exit_status(failure) == ExitStatus::failure) {
      // HDF5's exit handler crashes on a file that could not be flushed, as on a full disk.
      process.reset();
      std::fflush(nullptr);
      std::_Exit(static_cast<int>(exit_status(failure)));
    }
    return static_cast<int>(exit_status(failure));
  }
}

}  // namespace poisson3d::app
