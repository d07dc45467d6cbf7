#pragma once

namespace poisson3d::detail {

constexpr int most_threads = 4096;

/// The size of team that this thread may ask OpenMP for: `threads`, or fewer if the process's limits are near.
/// An OpenMP runtime exits when it cannot start a worker.
int startable_threads(int threads);

}  // namespace poisson3d::detail
