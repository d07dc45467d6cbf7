// One run of `poisson3d bench scaling` for SimGrid's smpirun. simulate.py starts it, and reads the line that it prints.
// Arguments: SOLVER GRID LAYOUT METHOD REPRODUCIBLE REPEAT LATENCY BANDWIDTH RANKS_A_NODE COPY_BANDWIDTH
#include <mpi.h>

#include <cmath>
#include <string>

#include "bench/layout.hpp"
#include "bench/scaling_solve.hpp"
#include "solver_flags.hpp"

namespace {

using namespace poisson3d;
using namespace poisson3d::app;

/// Bytes a second.
double copy_bandwidth = 0;

/// A real MPI copies a message with gaps through a buffer, and SMPI would do that for nothing.
void charge_for_gaps(MPI_Datatype type) {
  constexpr double flops_a_second = 1e9;  // of simulate.py's hosts
  int bytes = 0;
  MPI_Aint first = 0;
  MPI_Aint span = 0;
  MPI_Type_size(type, &bytes);
  MPI_Type_get_extent(type, &first, &span);
  if (span != bytes && std::isfinite(copy_bandwidth))
    smpi_execute_flops_benched(flops_a_second * bytes / copy_bandwidth);
}

void run(const Process& process, const std::vector<std::string>& words) {
  const bool compares = words.at(0) == bench::six_transpose_name;
  const std::vector<Index> sizes = parse_sizes(words.at(1), "GRID");
  const Problem problem = bench::scaling_problem({sizes.at(0), sizes.at(1), sizes.at(2)});
  SolverFlags flags;
  flags.layout = words.at(2);
  flags.method = words.at(3);
  flags.threads = 1;
  Options options = flags.options(process);
  options.reproducible = words.at(4) == "1";
  options.latency = std::stod(words.at(6));
  options.bandwidth = std::stod(words.at(7));
  options.ranks_a_node = std::stoi(words.at(8));
  copy_bandwidth = std::stod(words.at(9));

  // All ranks share one real processor, so the root alone searches for a layout.
  std::string layout;
  process.on_root([&] {
    layout = bench::join_sizes(bench::parts_of(flags.boxes(problem, process.size(), options, Precision::float64)));
  });
  process.broadcast(layout);
  const std::vector<Index> parts = parse_sizes(layout, "LAYOUT");
  const std::vector<Box> boxes = split_evenly(problem.extents(), {parts[0], parts[1], parts[2]});

  const bench::ScalingResult result =
      bench::time_solves(process, problem, boxes, options, Precision::float64, std::stoi(words.at(5)), compares);
  if (result.error > result.error_limit) fail("the solution is wrong by {:.1e}", result.error);
  if (!process.is_root()) return;
  const Prediction predicted = compares ? Prediction{} : predict(problem, boxes, options);
  fmt::print(R"({{"parts": "{}", "method": "{}", "seconds": {}, "communication_seconds": {}, "bytes_sent": {}, )"
             R"("messages_sent": {}, "error": {}, "predicted_seconds": {}, "predicted_communication_seconds": {}}})"
             "\n",
             layout, result.method, result.seconds.total, result.seconds.communication, result.largest_sent.bytes,
             result.largest_sent.messages, result.error, predicted.compute_seconds + predicted.communication_seconds,
             predicted.communication_seconds);
}

}  // namespace

int MPI_Isend(const void* data, int count, MPI_Datatype type, int peer, int tag, MPI_Comm ranks, MPI_Request* request) {
  charge_for_gaps(type);
  return PMPI_Isend(data, count, type, peer, tag, ranks, request);
}

int MPI_Irecv(void* data, int count, MPI_Datatype type, int peer, int tag, MPI_Comm ranks, MPI_Request* request) {
  int rank = 0;
  MPI_Comm_rank(ranks, &rank);
  if (peer != rank) charge_for_gaps(type);  // A rank's message to itself is copied once.
  return PMPI_Irecv(data, count, type, peer, tag, ranks, request);
}

int main(int argc, char** argv) {
  const Process process;
  try {
    run(process, {argv + 1, argv + argc});
    return 0;
  } catch (const std::exception& error) {
    if (process.is_root()) print_error("simulation", as_error(error));
    return 1;
  }
}
