#pragma once

#include <fmt/format.h>

#include <exception>
#include <string>
#include <utility>

#include "poisson3d/error.hpp"

// The programs throw the library's Error too. Its code gives the exit status.
namespace poisson3d::app {

/// What any exception means to the user, with `prefix` before its message.
Error as_error(const std::exception& error, const std::string& prefix = "");

enum class ExitStatus { success = 0, failure = 1, wrong_input = 2 };

inline ExitStatus exit_status(const Error& error) {
  const bool input_is_to_blame = error.code() != ErrorCode::internal && error.code() != ErrorCode::not_converged;
  return input_is_to_blame ? ExitStatus::wrong_input : ExitStatus::failure;
}

void print_error(const std::string& program, const Error& error);

/// The input is wrong: exit status 2.
template <class... Args>
[[noreturn]] void refuse(fmt::format_string<Args...> format, Args&&... args) {
  throw Error(ErrorCode::invalid_argument, fmt::format(format, std::forward<Args>(args)...));
}

/// Anything else went wrong: exit status 1.
template <class... Args>
[[noreturn]] void fail(fmt::format_string<Args...> format, Args&&... args) {
  throw Error(ErrorCode::internal, fmt::format(format, std::forward<Args>(args)...));
}

/// Calls `work`, and puts "context: " before the message of any error. A kind of Error keeps its type.
template <class Work>
decltype(auto) in_context(const std::string& context, const Work& work) {
  try {
    return work();
  } catch (Error& error) {
    error = as_error(error, context + ": ");
    throw;
  } catch (const std::exception& error) {
    throw as_error(error, context + ": ");
  }
}

}  // namespace poisson3d::app
