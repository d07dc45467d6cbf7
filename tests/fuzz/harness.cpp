#include "harness.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    poisson3d::app::try_input({reinterpret_cast<const char*>(data), size});
  } catch (const poisson3d::Error& failure) {
    if (poisson3d::app::exit_status(failure) != poisson3d::app::ExitStatus::wrong_input) throw;
  }
  return 0;
}
