// Keeps OpenMP from exiting or hanging as it starts a team.
#include "support/teams.hpp"

#include <omp.h>
#include <pthread.h>

#include <algorithm>
#include <cctype>
#include <cstdlib>
#include <limits>
#include <mutex>
#include <string_view>

namespace poisson3d::detail {
namespace {

// Each of the host's threads has workers of its own, so each makes its own trial.
thread_local int most_tried = 1;
thread_local int most_granted = 1;

/// A child has none of the workers, and libgomp would wait for them for ever. Both processes start new ones.
void dismiss_workers() {
  omp_pause_resource_all(omp_pause_soft);
  most_tried = most_granted = 1;
}

[[maybe_unused]] const int fork_handler = pthread_atfork(dismiss_workers, nullptr, nullptr);

/// The bytes of stack that the environment gives OpenMP's workers, or 0.
std::size_t worker_stack() {
  for (const char* variable : {"OMP_STACKSIZE", "GOMP_STACKSIZE", "KMP_STACKSIZE"}) {
    const char* text = std::getenv(variable);
    if (text == nullptr) continue;
    char* unit = nullptr;
    const std::size_t count = std::strtoull(text, &unit, 10);
    while (*unit == ' ') ++unit;
    const std::size_t power = std::string_view("bkmg").find(static_cast<char>(std::tolower(*unit)));
    const std::size_t bits = 10 * (power == std::string_view::npos ? 1 : power);
    return std::min(count, std::numeric_limits<std::size_t>::max() >> (bits + 1)) << bits;
  }
  return 0;
}

/// How many of `count` threads like OpenMP's workers can live at once.
int try_threads(int count) {
  auto* const waiters = static_cast<pthread_t*>(std::calloc(count, sizeof(pthread_t)));  // This must not throw.
  if (waiters == nullptr) return 0;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  if (const std::size_t bytes = worker_stack(); bytes > 0) pthread_attr_setstacksize(&attributes, bytes);
  const auto wait = [](void* gate) -> void* {
    const std::lock_guard passed(*static_cast<std::mutex*>(gate));
    return nullptr;
  };
  std::mutex gate;
  int started = 0;
  gate.lock();
  while (started < count && pthread_create(&waiters[started], &attributes, wait, &gate) == 0) ++started;
  gate.unlock();
  for (int n = 0; n < started; ++n) pthread_join(waiters[n], nullptr);
  pthread_attr_destroy(&attributes);
  std::free(waiters);
  return started;
}

}  // namespace

int startable_threads(int threads) {
  threads = std::min(threads, most_threads);
  if (threads > most_tried) {
    if (omp_get_active_level() >= omp_get_max_active_levels()) return 1;  // OpenMP would start none.
    // Half of the room is left to the host, and to the threads of the trial that are still on their way out. Near a
    // limit, none goes to threads without a processor.
    const int room = 1 + try_threads(2 * (threads - 1)) / 2;
    most_granted = std::max(most_granted, room == threads ? threads : std::min(room, omp_get_num_procs()));
    most_tried = threads;
  }
  return std::min(threads, most_granted);
}

}  // namespace poisson3d::detail
