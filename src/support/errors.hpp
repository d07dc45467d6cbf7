#pragma once

#include <locale>
#include <memory>
#include <sstream>
#include <string>

#include "poisson3d/error.hpp"
#include "support/ieee.hpp"

namespace poisson3d::detail {

template <class... Parts>
std::string concatenate(const Parts&... parts) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text.precision(10);
  (text << ... << parts);
  return text.str();
}

template <class... Parts>
[[noreturn]] void fail(ErrorCode code, const Parts&... parts) {
  throw Error(code, concatenate(parts...));
}

/// The message is built only on failure, so a solve may call this.
template <class... Parts>
void require(bool condition, const Parts&... parts) {
  if (!condition) fail(ErrorCode::invalid_argument, parts...);
}

/// The implementation behind a public class.
template <class Implementation>
Implementation& held(const std::unique_ptr<Implementation>& implementation) {
  require(implementation != nullptr, "the object has been moved from, and can only be assigned to or destroyed");
  return *implementation;
}

}  // namespace poisson3d::detail
