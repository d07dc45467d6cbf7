// On its own, since it needs the first solver of a process.
#include <fftw3.h>
#include <gtest/gtest.h>

#include "host/round_trip.hpp"

extern "C" void fftw_set_planner_hooks(void (*before)(), void (*after)());

namespace poisson3d::test {
namespace {

// A lock that came only with some later solver would replace the host's while its other threads hold that.
TEST(Host, TheFirstSolverGivesFftwItsLockEvenIfItNeedsNoFftw) {
  static int hosts_locks = 0;
  fftw_set_planner_hooks([] { ++hosts_locks; }, [] {});
  std::array<fftw_complex, 4> data{};
  const auto locks_of_a_plan = [&] {
    hosts_locks = 0;
    fftw_destroy_plan(fftw_plan_dft_1d(4, data.data(), data.data(), FFTW_FORWARD, FFTW_ESTIMATE));
    return hosts_locks;
  };
  EXPECT_GT(locks_of_a_plan(), 0);
  const Solver<double> solver(channel(16, 16, 4));
  EXPECT_EQ(locks_of_a_plan(), 0);
}

}  // namespace
}  // namespace poisson3d::test
