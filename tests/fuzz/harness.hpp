#pragma once

// What the libFuzzer harnesses share. scripts/fuzz.sh builds and runs them. Any input may be refused with an Error:
// another exception, a crash or a hang is a finding.

#include <unistd.h>

#include <cstdint>
#include <filesystem>
#include <fstream>
#include <string_view>

#include "common/errors.hpp"

namespace poisson3d::app {

/// The harness itself.
void try_input(std::string_view bytes);

/// A file in the working folder that holds the bytes.
inline std::filesystem::path as_file(std::string_view bytes) {
  std::filesystem::path path = "input-" + std::to_string(getpid());
  std::filesystem::remove(path);
  std::ofstream(path, std::ios::binary) << bytes;
  return path;
}

}  // namespace poisson3d::app
