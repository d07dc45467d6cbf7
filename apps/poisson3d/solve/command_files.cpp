#include "solve/command_files.hpp"

namespace poisson3d::app {

namespace fs = std::filesystem;

bool same_file(const fs::path& first, const fs::path& second) {
  std::error_code error;
  if (fs::equivalent(first, second, error)) return true;
  const fs::path resolved = fs::weakly_canonical(fs::absolute(first), error);
  return !error && resolved == fs::weakly_canonical(fs::absolute(second), error);
}

void protect_inputs(const ProblemFile& file, const char* flag, const std::string& path) {
  for (const fs::path& input : file.inputs) {
    if (!path.empty() && same_file(path, input)) refuse("{} {} would overwrite an input of {}", flag, path, file.name);
  }
}

}  // namespace poisson3d::app
