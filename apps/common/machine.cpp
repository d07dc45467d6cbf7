#include "common/machine.hpp"

#include <fmt/format.h>
#include <omp.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <numeric>
#include <set>

#include "support/control_groups.hpp"

namespace poisson3d::app {
namespace {

std::vector<int> processors_of_openmp_places() {
  std::set<int> all;
  for (int place = 0; place < omp_get_num_places(); ++place) {
    std::vector<int> ids(omp_get_place_num_procs(place));
    omp_get_place_proc_ids(place, ids.data());
    all.insert(ids.begin(), ids.end());
  }
  return {all.begin(), all.end()};
}

}  // namespace

std::vector<int> allowed_processors() {
  // With places, OpenMP has already narrowed this thread's own mask to the first.
  std::vector<int> processors = processors_of_openmp_places();
#ifdef __linux__
  cpu_set_t mask;
  if (processors.empty() && sched_getaffinity(0, sizeof mask, &mask) == 0) {
    for (int processor = 0; processor < CPU_SETSIZE; ++processor) {
      if (CPU_ISSET(processor, &mask)) processors.push_back(processor);
    }
  }
#endif
  if (processors.empty()) {
    processors.resize(omp_get_num_procs());
    std::iota(processors.begin(), processors.end(), 0);
  }
  return processors;
}

double available_processors() {
  return std::min(static_cast<double>(allowed_processors().size()), detail::processor_quota());
}

double memory_limit() {
  const double physical = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  return std::min(physical, detail::memory_quota());
}

std::string format_bytes(double bytes) {
  constexpr std::array units{"bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
  std::size_t unit = 0;
  for (; bytes >= 1024 && unit + 1 < units.size(); ++unit) bytes /= 1024;
  return fmt::format("{:.{}f} {}", bytes, unit == 0 ? 0 : 1, units.at(unit));
}

}  // namespace poisson3d::app
