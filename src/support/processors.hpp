#pragma once

#include <cstdint>
#include <vector>

#include "support/ieee.hpp"

namespace poisson3d::detail {

/// The numbers of the processors that this thread may run on: all of them, if the system does not say.
std::vector<int> allowed_processors();

/// A hash of those.
std::uint64_t processors_fingerprint();

/// The count of threads that the host has given OpenMP. If it has given none, this process's share of its processors,
/// which `sharers` ranks are known to use, itself among them, and of a `quota` of processors' time.
int default_threads(int sharers, double quota);

/// The same, under the quota that this process's control groups had at the first call.
int default_threads(int sharers = 1);

}  // namespace poisson3d::detail
