#include "support/processors.hpp"

#include <omp.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>

#include "support/control_groups.hpp"
#include "support/hash.hpp"

namespace poisson3d::detail {
namespace {

/// The job's ranks on this node, as its launcher says. They include those outside a solver's communicator.
long launched_on_node() {
  for (const char* variable :
       {"OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS", "PALS_LOCAL_SIZE", "SLURM_STEP_TASKS_PER_NODE"}) {
    if (const char* value = std::getenv(variable)) return std::max(1L, std::strtol(value, nullptr, 10));
  }
  return 1;
}

}  // namespace

std::uint64_t processors_fingerprint() {
  Hash hash;
#ifdef __linux__
  cpu_set_t mask;
  if (sched_getaffinity(0, sizeof mask, &mask) != 0) return 0;
  for (int processor = 0; processor < CPU_SETSIZE; ++processor) {
    if (CPU_ISSET(processor, &mask)) hash.add(processor);
  }
#endif
  return hash.value();
}

int default_threads(int sharers, double quota) {
  const int offered = omp_get_max_threads();
  if (std::getenv("OMP_NUM_THREADS") != nullptr || offered != omp_get_num_procs()) return offered;
  const long on_node = std::max<long>(offered, sysconf(_SC_NPROCESSORS_ONLN));
  const long launched = launched_on_node();
  const long paid = static_cast<long>(std::min(quota, 1e9)) / std::max<long>(sharers, launched);
  return static_cast<int>(std::max(1L, std::min<long>({offered / sharers, on_node / launched, paid})));
}

int default_threads(int sharers) {
  static constinit std::atomic<double> quota = 0;  // No guard of a static, which a fork could leave locked.
  if (quota == 0) quota = processor_quota();
  return default_threads(sharers, quota);
}

}  // namespace poisson3d::detail
