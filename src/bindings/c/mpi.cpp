#include "poisson3d/mpi.hpp"

#include <cstring>

#include "arguments.hpp"
#include "poisson3d/poisson3d_mpi.h"

/// For the Fortran module: poisson3d_distribute with a Fortran handle.
extern "C" void poisson3d_internal_distribute(int communicator, const poisson3d_box* box,
                                              poisson3d_distribution* distribution);

using namespace poisson3d;
using namespace poisson3d::c;

namespace {

/// MPI_Comm is a pointer in some MPI libraries and an int in others.
constexpr std::size_t handle_bytes = sizeof(MPI_Comm);  // NOLINT(bugprone-sizeof-expression)
static_assert(handle_bytes <= sizeof(std::int64_t));

Distribution connect_c(std::int64_t bits, const Box& box) {
  MPI_Comm communicator{};
  std::memcpy(&communicator, &bits, handle_bytes);
  return distribute(communicator, box);
}

Distribution connect_fortran(std::int64_t handle, const Box& box) {
  distribute(MPI_COMM_SELF, box);  // Throws if MPI is not running, where MPI_Comm_f2c would abort.
  MPI_Comm communicator = MPI_Comm_f2c(static_cast<MPI_Fint>(handle));
  if (communicator == MPI_Comm{}) {  // The core library does not export `refuse`.
    throw Error(ErrorCode::invalid_argument, std::to_string(handle) + " is not the handle of a communicator");
  }
  return distribute(communicator, box);
}

constexpr Connector c_connector{connect_c};
constexpr Connector fortran_connector{connect_fortran};

}  // namespace

poisson3d_distribution poisson3d_distribute(MPI_Comm communicator, poisson3d_box box) {
  poisson3d_distribution distribution{box, &c_connector, 0};
  std::memcpy(&distribution.communicator, &communicator, handle_bytes);
  return distribution;
}

void poisson3d_internal_distribute(int communicator, const poisson3d_box* box, poisson3d_distribution* distribution) {
  *distribution = {*box, &fortran_connector, communicator};
}
