#include "parallel/ranks.hpp"

#include <gtest/gtest.h>
#include <omp.h>

#include <array>
#include <cstdlib>
#include <vector>

#include "host/round_trip.hpp"
#include "poisson3d/mpi.hpp"
#include "support/control_groups.hpp"

namespace {

/// The rank on which MPI_Comm_dup fails, as it does when no communicator is left.
int exhausted_rank = -1;
int duplicates = 0;
int global_sums = 0;

int world_rank() {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  return rank;
}

}  // namespace

int MPI_Comm_dup(MPI_Comm communicator, MPI_Comm* copy) {
  ++duplicates;
  const int status = PMPI_Comm_dup(communicator, copy);
  if (world_rank() != exhausted_rank) return status;
  MPI_Comm_free(copy);
  MPI_Comm_call_errhandler(communicator, MPI_ERR_INTERN);
  return MPI_ERR_INTERN;
}

int MPI_Allreduce(const void* from, void* to, int count, MPI_Datatype type, MPI_Op operation, MPI_Comm communicator) {
  ++global_sums;
  return PMPI_Allreduce(from, to, count, type, operation, communicator);
}

namespace poisson3d::test {
namespace {

Distribution halves(MPI_Comm communicator = MPI_COMM_WORLD) {
  return distribute(communicator, split_evenly({4, 4, 4}, {1, 2, 1}).at(world_rank()));
}

bool errors_are_fatal(MPI_Comm communicator) {
  MPI_Errhandler handler = MPI_ERRHANDLER_NULL;
  MPI_Comm_get_errhandler(communicator, &handler);
  const bool fatal = handler == MPI_ERRORS_ARE_FATAL;
  MPI_Errhandler_free(&handler);
  return fatal;
}

TEST(HostRanks, ABadCommunicatorIsAnError) {
  EXPECT_THROW(halves(MPI_Comm{}), Error);
  EXPECT_THROW(halves(MPI_COMM_NULL), Error);
  EXPECT_TRUE(errors_are_fatal(MPI_COMM_WORLD) && errors_are_fatal(MPI_COMM_SELF));
}

TEST(HostRanks, OneRankWithNoCommunicatorLeftIsAnErrorOnAll) {
  exhausted_rank = 1;
  EXPECT_THROW(Solver<double>(channel(4, 4, 4), halves()), Error);
  exhausted_rank = -1;
  EXPECT_NO_THROW(Solver<double>(channel(4, 4, 4), halves()));
  EXPECT_TRUE(errors_are_fatal(MPI_COMM_WORLD));
}

TEST(HostRanks, AProjectionWithAMediumDuplicatesOneCommunicator) {
  duplicates = 0;
  Projection<double> projection(channel(4, 4, 4), halves());
  const std::vector k(32, 2.0);
  projection.set_medium({.k = packed_view(k.data(), projection.box().extents())});
  EXPECT_EQ(duplicates, 1);
}

TEST(HostRanks, AnIterationMakesOnlyTheGlobalSumsOfConjugateGradients) {
  VariableSolver<double> solver(channel(4, 4, 4), halves());
  std::vector<double> k(32);
  for (int n = 0; n < 32; ++n) k[n] = 1 + n * n % 7;
  const View<double> field = packed_view(k.data(), solver.box().extents());
  solver.set_coefficient(field);
  const auto sums_of = [&](int iterations) {
    std::vector<double> u(32);
    global_sums = 0;
    solver.solve(field, packed_view(u.data(), field.extents), {}, {.fixed_iterations = iterations});
    return global_sums;
  };
  EXPECT_EQ(sums_of(4) - sums_of(3), 3);
}

#ifdef __linux__
TEST(HostRanks, RanksOnTheSameProcessorsShareThem) {
  cpu_set_t own;
  ASSERT_EQ(sched_getaffinity(0, sizeof own, &own), 0);
  cpu_set_t common = own;
  MPI_Allreduce(MPI_IN_PLACE, &common, sizeof common, MPI_BYTE, MPI_BOR, MPI_COMM_WORLD);
  ASSERT_EQ(sched_setaffinity(0, sizeof common, &common), 0);
  unsetenv("OMP_NUM_THREADS");
  omp_set_num_threads(omp_get_num_procs());
  EXPECT_EQ(detail::Ranks(halves()).processor_sharers(), 2);
  EXPECT_EQ(Solver<double>(channel(4, 4, 4), halves()).info().threads,
            std::max(1, static_cast<int>(std::min<double>(omp_get_num_procs(), detail::processor_quota())) / 2));
  sched_setaffinity(0, sizeof own, &own);
}
#endif

TEST(HostRanks, TwoExchangesMayBeUnderWayAndFinishInEitherOrder) {
  const detail::Ranks ranks(halves());
  const int peer = 1 - ranks.rank();
  const std::array message{detail::Message{peer, 0, sizeof(int)}};
  const auto first = ranks.plan_exchange(message, message);
  const auto second = ranks.plan_exchange(message, message);
  const std::array sent{10 + ranks.rank(), 20 + ranks.rank()};
  std::array received{0, 0};
  first->start_forward(&sent[0], &received[0]);
  second->start_backward(&sent[1], &received[1]);
  second->finish();
  EXPECT_EQ(received[1], 20 + peer);
  first->finish();
  EXPECT_EQ(received[0], 10 + peer);
}

}  // namespace
}  // namespace poisson3d::test
