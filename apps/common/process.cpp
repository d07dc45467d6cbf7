#include "common/process.hpp"

#include <fcntl.h>
#include <omp.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <cstdlib>
#include <fstream>
#include <numeric>
#include <thread>

#include "common/machine.hpp"
#include "support/control_groups.hpp"

#ifdef POISSON3D_WITH_MPI
#include "poisson3d/mpi.hpp"
#endif

namespace poisson3d::app {
namespace {

bool is_set(const char* variable) { return std::getenv(variable) != nullptr; }

/// Whether this process descends from the shell of `srun --pty`, with no launcher in between. The tasks of another
/// launcher inherit the shell's variables, but not its terminal.
bool in_interactive_step() { return is_set("SLURM_PTY_PORT") && std::ifstream("/dev/tty").is_open(); }

/// The number of ranks that a launcher says it started, or 0 if none says.
long launched_ranks() {
  const auto count = [](const char* variable) { return std::strtol(std::getenv(variable), nullptr, 10); };
  if (is_set("OMPI_COMM_WORLD_SIZE")) return count("OMPI_COMM_WORLD_SIZE");
  if (in_interactive_step() && !is_set("MPI_LOCALNRANKS")) return 1;  // which MPICH's mpiexec sets
  if (is_set("PMI_SIZE")) return count("PMI_SIZE");
  return is_set("SLURM_STEP_NUM_TASKS") && !is_set("SLURM_PTY_PORT") ? count("SLURM_STEP_NUM_TASKS") : 0;
}

}  // namespace

#ifdef POISSON3D_WITH_MPI

namespace {

/// A launcher lets each of its tasks start MPI once. So a lone task, which may be a shell, does without.
bool needs_mpi() {
  constexpr std::array variables{"PMI_RANK", "PMIX_RANK", "PALS_RANKID", "ALPS_APP_PE"};
  return launched_ranks() > 1 || (launched_ranks() == 0 && std::ranges::any_of(variables, is_set));
}

/// Open MPI 4 aborts in a task's second MPI_Init, with no word of the cause. The mark that tells of the first lies in
/// the launcher's own scratch folder, which ends with the job.
void refuse_second_start() {
  const char* folder = std::getenv("OMPI_MCA_orte_jobfam_session_dir");
  const char* task = std::getenv("PMIX_ID");
  if (folder == nullptr || task == nullptr) return;
  const int mark = open(fmt::format("{}/poisson3d.{}", folder, task).c_str(), O_WRONLY | O_CREAT | O_EXCL, 0600);
  if (mark >= 0) close(mark);
  if (mark < 0 && errno == EEXIST)
    fail("mpirun lets its tasks start MPI only once: give each run an mpirun of its own");
}

double share_of_processors(MPI_Comm node) {
  const std::vector<int> mine = allowed_processors();
  int highest = std::ranges::max(mine);
  MPI_Allreduce(MPI_IN_PLACE, &highest, 1, MPI_INT, MPI_MAX, node);
  std::vector<int> users(highest + 1);
  for (const int processor : mine) users[processor] = 1;
  MPI_Allreduce(MPI_IN_PLACE, users.data(), highest + 1, MPI_INT, MPI_SUM, node);
  double share = 0;
  for (const int processor : mine) share += 1.0 / users[processor];
  int ranks = 1;
  MPI_Comm_size(node, &ranks);
  return std::min(share, detail::processor_quota() / ranks);
}

bool all_arrive(MPI_Comm communicator, std::chrono::seconds patience) {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(communicator, &request);
  const auto deadline = std::chrono::steady_clock::now() + patience;
  for (int done = 0; std::chrono::steady_clock::now() < deadline;) {
    MPI_Test(&request, &done, MPI_STATUS_IGNORE);
    if (done != 0) return true;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return false;
}

}  // namespace

struct Process::World {
  MPI_Comm all = MPI_COMM_NULL;
  MPI_Comm node = MPI_COMM_NULL;
  /// Kept for `report`, since other ranks may then be inside any call on `all`.
  MPI_Comm errors = MPI_COMM_NULL;

  World() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_dup(MPI_COMM_WORLD, &all);
    MPI_Comm_dup(MPI_COMM_WORLD, &errors);
    MPI_Comm_split_type(all, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  }
  World(const World&) = delete;
  World& operator=(const World&) = delete;
  ~World() {
    for (MPI_Comm* communicator : {&node, &errors, &all}) MPI_Comm_free(communicator);
    MPI_Finalize();
  }
};

Process::Process() : processors_(available_processors()) {
  if (!needs_mpi()) return;
  refuse_second_start();
  world_ = std::make_unique<World>();
  MPI_Comm_rank(world_->all, &rank_);
  MPI_Comm_size(world_->all, &size_);
  if (size_ == 1 && launched_ranks() > 1) {
    fail("the launcher started {} processes, but MPI sees one: use this MPI's own mpirun, or srun --mpi=pmix",
         launched_ranks());
  }
  processors_ = share_of_processors(world_->node);
}

Distribution Process::distribute(const Box& box) const {
  return size_ > 1 ? poisson3d::distribute(MPI_COMM_WORLD, box) : Distribution{nullptr, box};
}

void Process::barrier() const {
  if (world_) MPI_Barrier(world_->all);
}

void Process::reduce(Reduction reduction, std::span<double> values) const {
  if (!world_) return;
  const std::array operations{MPI_SUM, MPI_MIN, MPI_MAX};
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE,
                operations.at(static_cast<int>(reduction)), world_->all);
}

double Process::sum_on_node(double value) const {
  if (world_) MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_SUM, world_->node);
  return value;
}

void Process::broadcast(std::string& text, int from) const {
  if (!world_) return;
  int length = static_cast<int>(text.size());
  MPI_Bcast(&length, 1, MPI_INT, from, world_->all);
  text.resize(length);
  MPI_Bcast(text.data(), length, MPI_CHAR, from, world_->all);
}

void Process::gather_bytes(std::span<const std::byte> mine, const std::function<void*(std::size_t)>& room) const {
  const int count = static_cast<int>(mine.size());
  std::vector<int> counts(is_root() ? size_ : 0);
  MPI_Gather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, 0, world_->all);
  std::vector<int> starts(counts.size() + 1);
  std::partial_sum(counts.begin(), counts.end(), starts.begin() + 1);
  MPI_Gatherv(mine.data(), count, MPI_BYTE, room(starts.back()), counts.data(), starts.data(), MPI_BYTE, 0,
              world_->all);
}

void Process::report(const std::string& program, const Failure& failure) const {
  const bool shared = !world_ || all_arrive(world_->errors, std::chrono::seconds(10));
  if (is_root() || !shared) print_error(program, failure);
  if (!shared) MPI_Abort(MPI_COMM_WORLD, static_cast<int>(failure.status()));
  if (world_) MPI_Barrier(world_->errors);  // The launcher kills the root as soon as another rank exits.
}

#else

struct Process::World {};

Process::Process() : processors_(available_processors()) {
  if (launched_ranks() > 1) fail("this build has no MPI, so it cannot run on {} ranks", launched_ranks());
}

Distribution Process::distribute(const Box& box) const { return {nullptr, box}; }
void Process::barrier() const {}
void Process::reduce(Reduction, std::span<double>) const {}
double Process::sum_on_node(double value) const { return value; }
void Process::broadcast(std::string&, int) const {}
void Process::gather_bytes(std::span<const std::byte>, const std::function<void*(std::size_t)>&) const {}
void Process::report(const std::string& program, const Failure& failure) const { print_error(program, failure); }

#endif

Process::~Process() = default;

int Process::default_threads() const {
  if (is_set("OMP_NUM_THREADS")) return omp_get_max_threads();
  constexpr double round_off = 1e-9;
  return std::max(1, static_cast<int>(processors_ + round_off));
}

double Process::reduce(Reduction reduction, double value) const {
  reduce(reduction, std::span(&value, 1));
  return value;
}

void Process::together(const std::function<void()>& work) const {
  ExitStatus status = ExitStatus::success;
  std::string message;
  try {
    work();
  } catch (const std::exception& error) {
    const Failure failure = as_failure(error);
    status = failure.status();
    message = failure.what();
  }
  const int first = static_cast<int>(reduce(Reduction::min, status == ExitStatus::success ? size_ : rank_));
  if (first == size_) return;
  broadcast(message, first);
  throw Failure(static_cast<ExitStatus>(reduce(Reduction::max, rank_ == first ? static_cast<int>(status) : 0)),
                message);
}

void Process::on_root(const std::function<void()>& work) const {
  together([&] {
    if (is_root()) work();
  });
}

}  // namespace poisson3d::app
