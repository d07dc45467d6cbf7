// The library in a process that forks, or that has limits.
#include <gtest/gtest.h>
#include <omp.h>
#include <sys/resource.h>
#include <unistd.h>

#include <atomic>
#include <cmath>
#include <fstream>
#include <thread>

#include "host/round_trip.hpp"
#include "support/child.hpp"
#include "support/control_groups.hpp"
#include "support/processors.hpp"

namespace poisson3d::test {
namespace {

namespace fs = std::filesystem;
using detail::memory_quota;
using detail::processor_quota;
using testing::holds_in_child;

int hosts_team() {
  int team = 0;
#pragma omp parallel num_threads(3) reduction(+ : team)
  ++team;
  return team;
}

TEST(Fork, ParentAndChildGoOnSolvingOnThreads) {
  Solver<double> planned(channel(48, 48, 48), {.threads = 3});
  EXPECT_LT(round_trip_error(planned), 1e-11);
  EXPECT_TRUE(holds_in_child([&] {
    Solver<double> fresh(channel(40, 48, 48), {.threads = 2});
    const auto solves = [&] { return round_trip_error(planned) < 1e-11 && round_trip_error(fresh) < 1e-11; };
    return hosts_team() == 3 && solves() && holds_in_child(solves);
  }));
  EXPECT_LT(round_trip_error(planned), 1e-11);
}

TEST(Fork, AChildPlansThoughAnotherThreadWasPlanning) {
#ifdef __SANITIZE_ADDRESS__
  GTEST_SKIP() << "The sanitizer's own allocator may stay locked in a child.";
#endif
  const std::string wisdom = export_wisdom();
  std::atomic<bool> done = false;
  std::thread other([&] {
    for (; !done; usleep(100)) import_wisdom(wisdom);
  });
  for (int n = 0; n < 20 && !HasFailure(); ++n) {
    EXPECT_TRUE(holds_in_child([] {
      Solver<double> solver(channel(37, 5, 2), {.method = Method::fourier, .threads = 1});
      return !export_wisdom().empty() && round_trip_error(solver) < 1e-12;
    }));
  }
  done = true;
  other.join();
}

TEST(Limits, AnAbsurdCountOfOpenMpsIsRefused) {
  const int threads = omp_get_max_threads();
  omp_set_num_threads(5000);
  EXPECT_THROW(Solver<double>(channel(48, 48, 48)), Error);
  EXPECT_EQ(Solver<double>(channel(48, 48, 48), {.threads = 2}).info().threads, 2);
  omp_set_num_threads(threads);
}

TEST(Limits, ThreadsThatCannotStartAreDoneWithout) {
#ifdef __SANITIZE_ADDRESS__
  GTEST_SKIP() << "The sanitizer cannot work under a limit on addresses.";
#endif
  Solver<double> solver(channel(48, 48, 48), {.threads = 200});
  EXPECT_TRUE(holds_in_child([&] {
    rlim_t pages = 0;
    std::ifstream("/proc/self/statm") >> pages;
    const rlim_t bytes = pages * sysconf(_SC_PAGESIZE) + (rlim_t{200} << 20U);  // Too little for 200 stacks.
    const rlimit limit{bytes, bytes};
    return setrlimit(RLIMIT_AS, &limit) == 0 && round_trip_error(solver) < 1e-11;
  }));
}

/// Stand-ins for /proc and /sys in a scratch folder.
class ControlGroups : public ::testing::Test {
 protected:
  void TearDown() override { fs::remove_all(root); }

  void put(const fs::path& file, const char* text) const {
    fs::create_directories((root / file).parent_path());
    std::ofstream(root / file) << text;
  }

  fs::path root = fs::path(::testing::TempDir()) / ("poisson3d-groups-" + std::to_string(getpid()));
};

TEST_F(ControlGroups, Version1TakesTheLeastLimitAboveTheProcess) {
  put("proc/self/cgroup", "7:cpuset:/other\n5:memory:/slurm/job_1/step_0\n3:cpu,cpuacct:/slurm\n0::/\n");
  put("sys/fs/cgroup/memory/slurm/job_1/step_0/memory.limit_in_bytes", "9223372036854771712\n");
  put("sys/fs/cgroup/memory/slurm/job_1/memory.limit_in_bytes", "3000000\n");
  put("sys/fs/cgroup/memory/other/memory.limit_in_bytes", "5\n");
  put("sys/fs/cgroup/cpu/slurm/cpu.cfs_quota_us", "150000\n");
  put("sys/fs/cgroup/cpu/slurm/cpu.cfs_period_us", "100000\n");
  put("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n");
  EXPECT_EQ(memory_quota(root), 3e6);
  EXPECT_EQ(processor_quota(root), 1.5);
}

TEST_F(ControlGroups, AContainerSeesItsOwnGroupAsTheTop) {
  put("proc/self/cgroup", "5:memory:/docker/0123\n");
  put("sys/fs/cgroup/memory/memory.limit_in_bytes", "2000000\n");
  EXPECT_EQ(memory_quota(root), 2e6);
}

TEST_F(ControlGroups, Version2) {
  put("proc/self/cgroup", "0::/job/task\n");
  put("sys/fs/cgroup/job/task/memory.max", "max\n");
  put("sys/fs/cgroup/job/memory.max", "4000000\n");
  put("sys/fs/cgroup/job/task/cpu.max", "max 100000\n");
  EXPECT_EQ(memory_quota(root), 4e6);
  EXPECT_TRUE(std::isinf(processor_quota(root)));
  put("sys/fs/cgroup/job/cpu.max", "50000 100000\n");
  EXPECT_EQ(processor_quota(root), 0.5);
}

TEST_F(ControlGroups, AGroupInsideAContainerIsFoundBelowItsMount) {
  put("proc/self/cgroup", "3:cpu,cpuacct:/docker/0123/worker\n");
  put("proc/self/mountinfo",
      "30 25 0:26 /docker/0123 /groups/cpu,cpuacct ro,nosuid master:11 - cgroup cgroup rw,cpu,cpuacct\n"
      "31 25 0:27 /docker/0123 /groups/cpuset ro - cgroup cgroup rw,cpuset\n");
  put("groups/cpu,cpuacct/cpu.cfs_quota_us", "800000\n");
  put("groups/cpu,cpuacct/cpu.cfs_period_us", "100000\n");
  EXPECT_EQ(processor_quota(root), 8);
  put("groups/cpu,cpuacct/worker/cpu.cfs_quota_us", "150000\n");
  put("groups/cpu,cpuacct/worker/cpu.cfs_period_us", "50000\n");
  EXPECT_EQ(processor_quota(root), 3);
}

TEST(Limits, DefaultThreadsAreAShareOfTheQuota) {
  const int processors = omp_get_num_procs();
  unsetenv("OMP_NUM_THREADS");
  omp_set_num_threads(processors);
  EXPECT_EQ(detail::default_threads(1, INFINITY), processors);
  EXPECT_EQ(detail::default_threads(1, 2.5), std::min(2, processors));
  EXPECT_EQ(detail::default_threads(1, 1.5), 1);
  EXPECT_EQ(detail::default_threads(1, 0.2), 1);
  EXPECT_EQ(detail::default_threads(2, 3), 1);
  omp_set_num_threads(processors + 1);
  EXPECT_EQ(detail::default_threads(1, 1), processors + 1);
  omp_set_num_threads(processors);
}

}  // namespace
}  // namespace poisson3d::test
