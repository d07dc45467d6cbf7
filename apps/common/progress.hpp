#pragma once

#include <condition_variable>
#include <mutex>
#include <string>
#include <thread>

#include "common/process.hpp"
#include "support/stopwatch.hpp"

namespace poisson3d::app {

/// A status line on the root's standard error, if that is a terminal. It appears after half a second, keeps time
/// during long calls, and is erased at the end. Calls are local and cheap.
class Progress {
 public:
  explicit Progress(const Process& process);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  /// With a total above 1, the line has a bar.
  void show(const std::string& activity, Index done = 0, Index total = 0);

 private:
  void draw_until_stopped();

  std::mutex mutex_;
  std::condition_variable wake_;
  std::string line_;
  bool stopped_ = false;
  std::thread painter_;
};

/// The wall time that `work` takes.
template <class Work>
double seconds_of(const Work& work) {
  const double start = detail::steady_seconds();
  work();
  return detail::steady_seconds() - start;
}

}  // namespace poisson3d::app
