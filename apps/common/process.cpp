#include "common/process.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <cstdlib>
#include <fstream>
#include <numeric>
#include <thread>

#include "common/words.hpp"
#include "support/control_groups.hpp"
#include "support/processors.hpp"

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
  /// Kept for `report`, since other ranks may then be inside any call on another communicator.
  MPI_Comm errors = MPI_COMM_NULL;

  World() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_dup(MPI_COMM_WORLD, &errors);
  }
  World(const World&) = delete;
  World& operator=(const World&) = delete;
  ~World() {
    MPI_Comm_free(&errors);
    MPI_Finalize();
  }
};

Process::Process() {
  if (needs_mpi()) {
    refuse_second_start();
    world_ = std::make_unique<World>();
    ranks_ = detail::Ranks(poisson3d::distribute(MPI_COMM_WORLD, {}));
    if (size() == 1 && launched_ranks() > 1) {
      fail("the launcher started {} processes, but MPI sees one: use this MPI's own mpirun, or srun --mpi=pmix",
           launched_ranks());
    }
    MPI_Comm node = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    node_ = detail::Ranks(poisson3d::distribute(node, {}));
    MPI_Comm_free(&node);
  }
  default_threads_ = detail::default_threads(ranks_.processor_sharers());
}

Distribution Process::distribute(const Box& box) const {
  return size() > 1 ? poisson3d::distribute(MPI_COMM_WORLD, box) : Distribution{nullptr, box};
}

void Process::barrier() const {
  if (world_) MPI_Barrier(MPI_COMM_WORLD);
}

void Process::broadcast(std::string& text) const {
  if (!world_) return;
  text.resize(max(is_root() ? text.size() : 0));
  MPI_Bcast(text.data(), static_cast<int>(text.size()), MPI_CHAR, 0, MPI_COMM_WORLD);
}

void Process::gather_bytes(std::span<const std::byte> mine, const std::function<void*(std::size_t)>& room) const {
  const int count = static_cast<int>(mine.size());
  std::vector<int> counts(is_root() ? size() : 0);
  MPI_Gather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, 0, MPI_COMM_WORLD);
  std::vector<int> starts(counts.size() + 1);
  std::partial_sum(counts.begin(), counts.end(), starts.begin() + 1);
  MPI_Gatherv(mine.data(), count, MPI_BYTE, room(starts.back()), counts.data(), starts.data(), MPI_BYTE, 0,
              MPI_COMM_WORLD);
}

void Process::report(const std::string& program, const Error& error) const {
  const bool shared = !world_ || all_arrive(world_->errors, std::chrono::seconds(10));
  if (is_root() || !shared) print_error(program, error);
  if (!shared) MPI_Abort(MPI_COMM_WORLD, static_cast<int>(exit_status(error)));
  if (world_) MPI_Barrier(world_->errors);  // The launcher kills the root as soon as another rank exits.
}

#else

struct Process::World {};

Process::Process() : default_threads_(detail::default_threads()) {
  if (launched_ranks() > 1) fail("this build has no MPI, so it cannot run on {} ranks", launched_ranks());
}

Distribution Process::distribute(const Box& box) const { return {nullptr, box}; }
void Process::barrier() const {}
void Process::broadcast(std::string&) const {}
void Process::gather_bytes(std::span<const std::byte>, const std::function<void*(std::size_t)>&) const {}
void Process::report(const std::string& program, const Error& error) const { print_error(program, error); }

#endif

Process::~Process() = default;

double Process::sum_on_node(double value) const {
  node_.sum({&value, 1});
  return value;
}

void Process::require_memory(double bytes, const std::string& subject) const {
  const double needed = sum_on_node(bytes);
  together([&] {
    const double limit = detail::memory_limit();
    if (needed <= limit) return;
    refuse("{} {} of memory on a node that has {}: use a smaller grid, or more nodes", subject, format_bytes(needed),
           format_bytes(limit));
  });
}

void Process::together(const std::function<void()>& work) const {
  ranks_.together([&] {
    try {
      work();
    } catch (const std::exception& error) {
      throw as_error(error);
    }
  });
}

void Process::on_root(const std::function<void()>& work) const {
  together([&] {
    if (is_root()) work();
  });
}

}  // namespace poisson3d::app
