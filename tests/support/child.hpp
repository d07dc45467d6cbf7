#pragma once

#include <sys/wait.h>
#include <unistd.h>

namespace poisson3d::testing {

/// Whether check() returns true in a forked child. An alarm ends a child that hangs.
template <class Check>
bool holds_in_child(const Check& check) {
  const pid_t child = fork();
  if (child == 0) {
    alarm(120);
    try {
      _exit(check() ? 0 : 1);
    } catch (...) {
      _exit(2);
    }
  }
  int status = -1;
  return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

}  // namespace poisson3d::testing
