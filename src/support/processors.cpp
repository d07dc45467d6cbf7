#include "support/processors.hpp"

#include <omp.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <numeric>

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

/// OpenMP's threads run only on its places, if it has any.
int usable_processors() {
  int in_places = 0;
  for (int place = 0; place < omp_get_num_places(); ++place) in_places += omp_get_place_num_procs(place);
  return in_places > 0 ? std::min(in_places, omp_get_num_procs()) : omp_get_num_procs();
}

}  // namespace

std::vector<int> allowed_processors() {
  std::vector<int> processors;
#ifdef __linux__
  if (cpu_set_t mask; sched_getaffinity(0, sizeof mask, &mask) == 0) {
    for (int processor = 0; processor < CPU_SETSIZE; ++processor) {
      if (CPU_ISSET(processor, &mask)) processors.push_back(processor);
    }
    return processors;
  }
#endif
  processors.resize(omp_get_num_procs());
  std::iota(processors.begin(), processors.end(), 0);
  return processors;
}

std::uint64_t processors_fingerprint() {
  Hash hash;
  hash.add(allowed_processors());
  return hash.value();
}

int default_threads(int sharers, double quota) {
  const int offered = omp_get_max_threads();
  if (std::getenv("OMP_NUM_THREADS") != nullptr || offered != omp_get_num_procs()) return offered;
  const long on_node = std::max<long>(offered, sysconf(_SC_NPROCESSORS_ONLN));
  const long launched = launched_on_node();
  const long paid = static_cast<long>(std::min(quota, 1e9)) / std::max<long>(sharers, launched);
  return static_cast<int>(std::max(1L, std::min<long>({usable_processors() / sharers, on_node / launched, paid})));
}

int default_threads(int sharers) {
  static constinit std::atomic<double> quota = 0;  // No guard of a static, which a fork could leave locked.
  if (quota == 0) quota = processor_quota();
  return default_threads(sharers, quota);
}

}  // namespace poisson3d::detail
