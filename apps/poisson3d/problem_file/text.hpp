#pragma once

#include <filesystem>
#include <string>

namespace poisson3d::app {

/// A problem file's text, with LF line ends. It is refused if it is not UTF-8, or is too long or too deeply nested to
/// parse safely.
std::string read_problem_text(const std::filesystem::path& path);

}  // namespace poisson3d::app
