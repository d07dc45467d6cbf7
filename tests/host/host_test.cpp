#include <fftw3.h>
#include <gtest/gtest.h>
#include <hwy/targets.h>
#include <omp.h>

#include <atomic>
#include <cfenv>
#include <cstdlib>
#include <limits>
#include <thread>

#include "host/round_trip.hpp"
#include "support/floating_point.hpp"
#include "support/processors.hpp"

namespace poisson3d::test {
namespace {

bool keeps_denormals() {
  volatile double tiny = std::numeric_limits<double>::min();
  tiny = tiny / 4;
  return tiny > 0;
}

// First, since Highway's choice may be spoilt only when the library first asks what the processor has.
TEST(Host, KeepsItsHighwayTarget) {
  hwy::DisableTargets(~HWY_STATIC_TARGET);
  hwy::GetChosenTarget().Update(hwy::SupportedTargets());
  const std::size_t before = hwy::GetChosenTarget().GetIndex();
  const Solver<double> solver(channel(8, 8, 8));
  EXPECT_EQ(hwy::GetChosenTarget().GetIndex(), before);
  hwy::DisableTargets(0);
}

TEST(Host, ANanIsRefusedWhateverTheCompilersDefaults) {
  const Problem problem = channel(20, 12, 9);
  for (const std::string& simd : simd_targets()) {
    std::vector<double> field(problem.box().count(), 1.0);
    field[100] = std::numeric_limits<double>::quiet_NaN();
    EXPECT_THROW(Solver<double>(problem, {.simd = simd}).solve(packed_view(field.data(), problem.extents())), Error);
    EXPECT_EQ(field[0], 1) << simd;
  }
  EXPECT_THROW(Solver<double>(problem.with_lambda(NAN)), Error);
}

// This is the check of the kernels on toolchains that run no other.
TEST(Host, EveryMethodAndInstructionSetSolves) {
  for (const std::string& simd : simd_targets()) {
    for (const Method method : {Method::cyclic_reduction, Method::fourier, Method::facr}) {
      for (const Problem& problem : {channel(64, 40, 9), channel(31, 14, 12), channel(1, 24, 20)}) {
        Solver<double> twice(problem, {.method = method, .threads = 2, .simd = simd});
        Solver<float> single(problem, {.method = method, .threads = 1, .simd = simd});
        EXPECT_LT(round_trip_error(twice), 1e-12) << simd << ' ' << name(method);
        EXPECT_LT(round_trip_error(single), 1e-4) << simd << ' ' << name(method);
      }
    }
  }
}

TEST(Host, WorkersThatTheLibraryStartsHaveTheHostsFloatingPointMode) {
  // A new thread has no OpenMP workers yet.
  std::thread([] {
    std::fesetround(FE_UPWARD);
    Solver<double> solver(channel(48, 48, 48), {.threads = 3});
    EXPECT_LT(round_trip_error(solver), 1e-11);
    int unchanged = 0;
#pragma omp parallel num_threads(3) reduction(+ : unchanged)
    unchanged += keeps_denormals() && std::fegetround() == FE_UPWARD ? 1 : 0;
    EXPECT_EQ(unchanged, 3);
  }).join();
}

TEST(Host, TheGuardSetsTheKernelsModeAndRestoresTheHosts) {
  const int threads = omp_get_max_threads();
  omp_set_num_threads(5);
  std::fesetround(FE_DOWNWARD);
  std::feclearexcept(FE_ALL_EXCEPT);
  {
    const detail::KernelFloatingPoint kernel;
    EXPECT_EQ(std::fegetround(), FE_TONEAREST);
    EXPECT_EQ(omp_get_max_threads(), 1);
#if defined(__SSE2__) || defined(__aarch64__)
    EXPECT_FALSE(keeps_denormals());
#endif
    std::feraiseexcept(FE_INVALID);
    const detail::HostFloatingPoint host;
    EXPECT_EQ(std::fegetround(), FE_DOWNWARD);
    EXPECT_TRUE(keeps_denormals());
  }
  EXPECT_EQ(std::fetestexcept(FE_INVALID), 0);
  EXPECT_EQ(std::fegetround(), FE_DOWNWARD);
  EXPECT_EQ(omp_get_max_threads(), 5);
  std::fesetround(FE_TONEAREST);
  omp_set_num_threads(threads);
}

TEST(Host, DefaultThreadsAreAShareUnlessTheHostHasSetACount) {
  const int processors = omp_get_num_procs();
  unsetenv("OMP_NUM_THREADS");
  omp_set_num_threads(processors);
  EXPECT_EQ(detail::default_threads(processors), 1);
  setenv("MPI_LOCALNRANKS", "100000", 1);
  EXPECT_EQ(Solver<double>(channel(4, 4, 4)).info().threads, 1);
  EXPECT_EQ(Solver<double>(channel(4, 4, 4), {.threads = 7}).info().threads, 7);
  setenv("OMP_NUM_THREADS", std::to_string(processors).c_str(), 1);
  EXPECT_EQ(detail::default_threads(processors), processors);
  unsetenv("OMP_NUM_THREADS");
  omp_set_num_threads(processors + 1);
  EXPECT_EQ(detail::default_threads(processors), processors + 1);
  unsetenv("MPI_LOCALNRANKS");
  omp_set_num_threads(processors);
}

TEST(Host, PlansItsOwnThreadedTransformsAtTheSameTime) {
  fftw_init_threads();
  fftw_plan_with_nthreads(6);
  const Solver<double> first(channel(6, 6, 2), {.method = Method::fourier});
  std::atomic<bool> done = false;
  std::thread host([&] {
    constexpr int longest = 6000;
    fftw_complex* data = fftw_alloc_complex(std::size_t{2} * longest);
    for (int n = 0; !done; n = (n + 60) % longest) {
      fftw_destroy_plan(fftw_plan_dft_2d(2, n + 60, data, data, FFTW_FORWARD, FFTW_ESTIMATE));
      std::this_thread::yield();
    }
    fftw_free(data);
  });
  for (Index n = 2; n < 60; ++n) {
    Solver<double> solver(channel(n, 5, 2), {.method = Method::fourier, .threads = 1});
    EXPECT_LT(round_trip_error(solver), 1e-12);
    EXPECT_NO_THROW(import_wisdom(export_wisdom()));
  }
  done = true;
  host.join();
  EXPECT_EQ(fftw_planner_nthreads(), 6);
  fftw_plan_with_nthreads(1);
}

}  // namespace
}  // namespace poisson3d::test
