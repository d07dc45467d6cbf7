#pragma once

#include <fmt/format.h>

#include <cstdio>
#include <string>
#include <utility>

#include "labelled/refusals.hpp"

// The programs throw the library's Error too. Its code gives the exit status.
namespace poisson3d::app {

// The programs speak of variables, grids and refusals as that library does.
using namespace labelled;

enum class ExitStatus { success = 0, failure = 1, wrong_input = 2 };

inline ExitStatus exit_status(const Error& error) {
  const bool input_is_to_blame = error.code() != ErrorCode::internal && error.code() != ErrorCode::not_converged;
  return input_is_to_blame ? ExitStatus::wrong_input : ExitStatus::failure;
}

inline void print_error(const std::string& program, const Error& error) {
  std::fprintf(stderr, "%s: error: %s\n", program.c_str(), error.what());
}

/// Something went wrong that the input is not to blame for: exit status 1.
template <class... Args>
[[noreturn]] void fail(fmt::format_string<Args...> format, Args&&... args) {
  throw Error(ErrorCode::internal, fmt::format(format, std::forward<Args>(args)...));
}

}  // namespace poisson3d::app
