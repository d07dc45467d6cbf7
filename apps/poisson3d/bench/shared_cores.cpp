#include "bench/shared_cores.hpp"

#include <omp.h>

#include <fstream>
#include <map>
#include <set>

#include "support/control_groups.hpp"
#include "support/processors.hpp"

namespace poisson3d::app::bench {
namespace {

/// A core goes by the number of its first hardware thread.
int core_of(int processor) {
  std::ifstream siblings(fmt::format("/sys/devices/system/cpu/cpu{}/topology/thread_siblings_list", processor));
  int first = 0;
  return siblings >> first ? first : processor;
}

std::set<int> cores_of_place(int place) {
  const bool bound = place >= 0;
  std::vector<int> processors = bound ? std::vector<int>(omp_get_place_num_procs(place)) : detail::allowed_processors();
  if (bound) omp_get_place_proc_ids(place, processors.data());
  std::set<int> cores;
  for (const int processor : processors) cores.insert(core_of(processor));
  return cores;
}

/// Each thread counts as 1/k on each of the k cores that it may run on.
std::map<int, double> load_by_core(int threads) {
  std::vector<int> places(threads, -1);
#pragma omp parallel num_threads(threads)
  places[omp_get_thread_num()] = omp_get_place_num();
  std::map<int, double> load;
  for (const int place : places) {
    const std::set<int> cores = cores_of_place(place);
    for (const int core : cores) load[core] += 1.0 / static_cast<double>(cores.size());
  }
  return load;
}

}  // namespace

bool cores_are_shared(const Process& process, int threads) {
  constexpr double round_off = 1e-9;
  std::map<int, double> load = load_by_core(threads);
  const int last_core = process.max(load.rbegin()->first);
  double heaviest = process.sum_on_node(threads) / detail::processor_quota();
  for (int core = 0; core <= last_core; ++core) heaviest = std::max(heaviest, process.sum_on_node(load[core]));
  return process.max(heaviest) > 1 + round_off;
}

}  // namespace poisson3d::app::bench
