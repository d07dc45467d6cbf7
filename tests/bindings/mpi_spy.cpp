#include "mpi_spy.hpp"

#include <mpi.h>

#include <thread>

MpiCalls mpi_calls;

namespace {

const std::thread::id main_thread = std::this_thread::get_id();

void record(std::atomic<int>& count) {
  ++count;
  if (std::this_thread::get_id() != main_thread) ++mpi_calls.off_the_main_thread;
}

}  // namespace

int MPI_Isend(const void* data, int count, MPI_Datatype type, int peer, int tag, MPI_Comm comm, MPI_Request* request) {
  record(mpi_calls.sends_and_sums);
  return PMPI_Isend(data, count, type, peer, tag, comm, request);
}

int MPI_Allreduce(const void* mine, void* result, int count, MPI_Datatype type, MPI_Op operation, MPI_Comm comm) {
  record(mpi_calls.sends_and_sums);
  return PMPI_Allreduce(mine, result, count, type, operation, comm);
}

int MPI_Type_commit(MPI_Datatype* type) {
  record(mpi_calls.commits);
  return PMPI_Type_commit(type);
}

int MPI_Comm_dup(MPI_Comm comm, MPI_Comm* copy) {
  record(mpi_calls.communicators);
  return PMPI_Comm_dup(comm, copy);
}

int MPI_Comm_split(MPI_Comm comm, int colour, int key, MPI_Comm* part) {
  if (colour != MPI_UNDEFINED) record(mpi_calls.communicators);
  return PMPI_Comm_split(comm, colour, key, part);
}

int MPI_Comm_free(MPI_Comm* comm) {
  --mpi_calls.communicators;
  return PMPI_Comm_free(comm);
}
