#pragma once

#include <fmt/format.h>

#include <exception>
#include <new>
#include <string>
#include <utility>

#include "poisson3d/error.hpp"

namespace poisson3d::labelled {

/// What any exception means to the user, with `prefix` before its message.
inline Error as_error(const std::exception& error, const std::string& prefix = "") {
  if (dynamic_cast<const std::bad_alloc*>(&error) != nullptr) {
    return {ErrorCode::out_of_memory, prefix + "the problem is too large for the memory that is left"};
  }
  const auto* ours = dynamic_cast<const Error*>(&error);
  return {ours != nullptr ? ours->code() : ErrorCode::internal, prefix + error.what()};
}

template <class... Args>
[[noreturn]] void refuse_as(ErrorCode code, fmt::format_string<Args...> format, Args&&... args) {
  throw Error(code, fmt::format(format, std::forward<Args>(args)...));
}

/// The input is wrong.
template <class... Args>
[[noreturn]] void refuse(fmt::format_string<Args...> format, Args&&... args) {
  throw Error(ErrorCode::invalid_argument, fmt::format(format, std::forward<Args>(args)...));
}

/// Calls `work`, and puts "context: " before the message of any error. An empty context adds nothing.
template <class Work>
decltype(auto) in_context(const std::string& context, const Work& work) {
  try {
    return work();
  } catch (const std::exception& error) {
    throw as_error(error, context.empty() ? "" : context + ": ");
  }
}

/// What a user can do about a refusal. Each interface has its own keyword or flag for it.
enum class Remedy {
  missing_field,    ///< Say what the right side's missing values mean.
  missing_wind,     ///< The same for a wind's.
  undeclared_fill,  ///< Name a fill value, or say that there is none.
  dimension,        ///< Name an axis's dimension or coordinate.
  spacing,          ///< Describe an axis in place of its coordinate.
  ends,             ///< Give an axis's boundary conditions.
  select,           ///< Take one value of a further dimension.
  absent_variable,  ///< Supply a variable that an attribute names.
  radius,           ///< Give the sphere's radius.
  coast,            ///< Choose the condition at solids.
};

}  // namespace poisson3d::labelled
