#pragma once

#include <span>

#include "common/document.hpp"
#include "problem_file/problem_file.hpp"

namespace poisson3d::app::bench {

/// What the solver would do on ranks that own `boxes`, beside a six-transpose solver.
Document describe_plan(const ProblemFile& file, std::span<const Box> boxes, const Options& options);

}  // namespace poisson3d::app::bench
