#include "problem_file/problem_file.hpp"

#include "harness.hpp"
#include "problem_file/setting.hpp"
#include "problem_file/text.hpp"
#include "support/control_groups.hpp"

// In place of control_groups.cpp: a small machine, so that a long axis is refused and not built.
double poisson3d::detail::memory_limit() { return 2e5; }

namespace poisson3d::app {

void try_input(std::string_view bytes) {
  const std::filesystem::path path = as_file(bytes);
  const std::string text = read_problem_text(path);
  const auto has = [&](const char* part) { return text.find(part) != std::string::npos; };
  const bool may_name_another_folder = has("\\") || (has("file") && has("/"));
  if (may_name_another_folder) {
    Setting::parse(path, {});
  } else {
    read_problem_file(path);
  }
}

}  // namespace poisson3d::app
