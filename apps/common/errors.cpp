#include "common/errors.hpp"

#include <cstdio>

namespace poisson3d::app {

void print_error(const std::string& program, const Error& error) {
  std::fprintf(stderr, "%s: error: %s\n", program.c_str(), error.what());
}

}  // namespace poisson3d::app
