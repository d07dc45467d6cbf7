#include "bench/all_to_all.hpp"

#include <cstring>

#include "support/stopwatch.hpp"

#ifdef POISSON3D_WITH_MPI
#include <mpi.h>
#endif

namespace poisson3d::app::bench {

#ifdef POISSON3D_WITH_MPI

struct AllToAll::Group {
  MPI_Comm ranks = MPI_COMM_NULL;

  explicit Group(Index group) { MPI_Comm_split(MPI_COMM_WORLD, static_cast<int>(group), 0, &ranks); }
  Group(const Group&) = delete;
  Group& operator=(const Group&) = delete;
  ~Group() { MPI_Comm_free(&ranks); }

  void run(const void* from, void* to, int bytes) const {
    MPI_Alltoall(from, bytes, MPI_BYTE, to, bytes, MPI_BYTE, ranks);
  }
};

#else

struct AllToAll::Group {
  explicit Group(Index /*group*/) {}
  void run(const void* from, void* to, int bytes) const { std::memcpy(to, from, bytes); }
};

#endif

AllToAll::AllToAll(Index size, Index group)
    : size_(size), group_(size > 1 ? std::make_shared<Group>(group) : nullptr) {}

void AllToAll::run(const void* from, void* to, Index total_bytes) const {
  if (group_) return group_->run(from, to, static_cast<int>(total_bytes / size_));
  std::memcpy(to, from, total_bytes);
}

double cluster_seconds() {
#ifdef POISSON3D_WITH_MPI
  if (int running = 0; MPI_Initialized(&running) == MPI_SUCCESS && running != 0) return MPI_Wtime();
#endif
  return detail::steady_seconds();
}

}  // namespace poisson3d::app::bench
