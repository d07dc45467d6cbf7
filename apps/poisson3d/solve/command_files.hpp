#pragma once

#include <filesystem>
#include <string>

#include "problem_file/problem_file.hpp"

namespace poisson3d::app {

/// Whether two paths lead to one file, which need not exist.
bool same_file(const std::filesystem::path& first, const std::filesystem::path& second);

/// Refuses a flag's path if it is one of the problem's inputs. An empty path passes.
void protect_inputs(const ProblemFile& file, const char* flag, const std::string& path);

}  // namespace poisson3d::app
