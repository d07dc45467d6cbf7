#include "common/errors.hpp"

#include <cstdio>
#include <new>

namespace poisson3d::app {

Error as_error(const std::exception& error, const std::string& prefix) {
  if (dynamic_cast<const std::bad_alloc*>(&error) != nullptr) {
    return {ErrorCode::out_of_memory, prefix + "the problem is too large for the memory that is left"};
  }
  const auto* ours = dynamic_cast<const Error*>(&error);
  return {ours != nullptr ? ours->code() : ErrorCode::internal, prefix + error.what()};
}

void print_error(const std::string& program, const Error& error) {
  std::fprintf(stderr, "%s: error: %s\n", program.c_str(), error.what());
}

}  // namespace poisson3d::app
