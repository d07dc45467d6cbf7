#pragma once

#include <atomic>

/// Counts of the library's calls, taken through MPI's profiling interface.
struct MpiCalls {
  std::atomic<int> sends_and_sums = 0;
  std::atomic<int> off_the_main_thread = 0;
  /// Planning an exchange commits a datatype for each message.
  std::atomic<int> commits = 0;
  /// Those made by duplicating or splitting, less those freed.
  std::atomic<int> communicators = 0;
};

extern MpiCalls mpi_calls;
