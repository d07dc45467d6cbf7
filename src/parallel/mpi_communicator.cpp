// The only file of the libraries that communicates through MPI.
#include <array>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "parallel/communicator.hpp"
#include "poisson3d/error.hpp"
#include "poisson3d/mpi.hpp"

namespace poisson3d {
namespace {

using detail::Message;

std::string describe(int status) {
  std::array<char, MPI_MAX_ERROR_STRING> text{};
  int length = 0;
  MPI_Error_string(status, text.data(), &length);
  return {text.data(), static_cast<std::size_t>(length)};
}

void check(int status) {
  if (status != MPI_SUCCESS) throw Error(ErrorCode::internal, "MPI failed: " + describe(status));
}

bool mpi_is_running() {
  int initialized = 0;
  int finalized = 0;
  MPI_Initialized(&initialized);
  MPI_Finalized(&finalized);
  return initialized != 0 && finalized == 0;
}

void require_running() {
  if (mpi_is_running()) return;
  throw Error(ErrorCode::invalid_argument, "MPI is not running: the call must come between MPI_Init and MPI_Finalize");
}

/// While it lives, errors on one of the host's communicators are returned. MPI's default is to abort the job.
class ErrorsReturn {
 public:
  explicit ErrorsReturn(MPI_Comm communicator) : communicator_(communicator) {
    check(MPI_Comm_get_errhandler(communicator_, &saved_));
    if (changes_handler()) MPI_Comm_set_errhandler(communicator_, MPI_ERRORS_RETURN);
  }
  ErrorsReturn(const ErrorsReturn&) = delete;
  ErrorsReturn& operator=(const ErrorsReturn&) = delete;
  ~ErrorsReturn() {
    if (changes_handler()) MPI_Comm_set_errhandler(communicator_, saved_);
    MPI_Errhandler_free(&saved_);
  }

 private:
  /// One that finds errors returned already leaves them so, or two threads could leave the host without its handler.
  [[nodiscard]] bool changes_handler() const { return saved_ != MPI_ERRORS_RETURN; }

  MPI_Comm communicator_;
  MPI_Errhandler saved_ = MPI_ERRHANDLER_NULL;
};

void require_usable(MPI_Comm communicator) {
  require_running();
  if (communicator == MPI_COMM_NULL) throw Error(ErrorCode::invalid_argument, "the communicator is MPI_COMM_NULL");
  // A bad handle is reported on the first of these until MPI 4, and on the second from then.
  const ErrorsReturn on_world(MPI_COMM_WORLD);
  const ErrorsReturn on_self(MPI_COMM_SELF);
  int joins_two_groups = 0;
  if (const int status = MPI_Comm_test_inter(communicator, &joins_two_groups); status != MPI_SUCCESS) {
    throw Error(ErrorCode::invalid_argument, "the communicator was never set, or has been freed: " + describe(status));
  }
  if (joins_two_groups != 0) throw Error(ErrorCode::invalid_argument, "an intercommunicator cannot share a grid");
}

/// A message with its datatype. Packing the gaps out ourselves is no quicker, and within a node it is slower.
class TypedMessage {
 public:
  explicit TypedMessage(const Message& message) : peer_(message.peer), offset_(message.offset) {
    if (!message.has_gaps()) {
      count_ = static_cast<int>(message.bytes());
      return;
    }
    MPI_Datatype plane = MPI_DATATYPE_NULL;
    check(MPI_Type_create_hvector(static_cast<int>(message.counts[0]), static_cast<int>(message.run),
                                  message.strides[0], MPI_BYTE, &plane));
    check(MPI_Type_create_hvector(static_cast<int>(message.counts[1]), 1, message.strides[1], plane, &type_));
    check(MPI_Type_commit(&type_));
    MPI_Type_free(&plane);
  }
  TypedMessage(const TypedMessage&) = delete;
  TypedMessage& operator=(const TypedMessage&) = delete;
  ~TypedMessage() {
    if (type_ != MPI_BYTE && mpi_is_running()) MPI_Type_free(&type_);
  }

  void send(const void* base, MPI_Comm communicator, MPI_Request* request) const {
    check(MPI_Isend(static_cast<const std::byte*>(base) + offset_, count_, type_, peer_, 0, communicator, request));
  }
  void receive(void* base, MPI_Comm communicator, MPI_Request* request) const {
    check(MPI_Irecv(static_cast<std::byte*>(base) + offset_, count_, type_, peer_, 0, communicator, request));
  }

 private:
  int peer_;
  Index offset_;
  int count_ = 1;
  MPI_Datatype type_ = MPI_BYTE;
};

class MpiExchange final : public detail::Exchange {
 public:
  MpiExchange(MPI_Comm communicator, std::span<const Message> sends, std::span<const Message> receives)
      : communicator_(communicator),
        sends_(sends.begin(), sends.end()),
        receives_(receives.begin(), receives.end()),
        requests_(sends.size() + receives.size(), MPI_REQUEST_NULL) {}

  void start_forward(const void* source, void* target) override { start(sends_, source, receives_, target); }
  void start_backward(const void* target, void* source) override { start(receives_, target, sends_, source); }

  void finish() override {
    if (!std::exchange(under_way_, false)) return;
    check(MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE));
  }

 private:
  void start(const std::vector<TypedMessage>& outgoing, const void* from, const std::vector<TypedMessage>& incoming,
             void* to) {
    require_running();
    MPI_Request* request = requests_.data();
    for (const TypedMessage& message : incoming) message.receive(to, communicator_, request++);
    for (const TypedMessage& message : outgoing) message.send(from, communicator_, request++);
    under_way_ = true;
  }

  MPI_Comm communicator_;
  std::vector<TypedMessage> sends_;
  std::vector<TypedMessage> receives_;
  std::vector<MPI_Request> requests_;
  bool under_way_ = false;
};

class MpiCommunicator final : public detail::Communicator, public std::enable_shared_from_this<MpiCommunicator> {
 public:
  MpiCommunicator(MPI_Comm communicator, bool owned) : communicator_(communicator), owned_(owned) {
    check(MPI_Comm_rank(communicator_, &rank_));
    check(MPI_Comm_size(communicator_, &size_));
  }
  MpiCommunicator(const MpiCommunicator&) = delete;
  MpiCommunicator& operator=(const MpiCommunicator&) = delete;
  ~MpiCommunicator() override {
    if (owned_ && mpi_is_running()) MPI_Comm_free(&communicator_);
  }

  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] int size() const override { return size_; }

  [[nodiscard]] std::string node_name() const override {
    std::array<char, MPI_MAX_PROCESSOR_NAME> name{};
    int length = 0;
    check(MPI_Get_processor_name(name.data(), &length));
    return name.data();
  }

  [[nodiscard]] detail::Clock clock() const override {
    return [] { return mpi_is_running() ? MPI_Wtime() : 0.0; };
  }

  [[nodiscard]] std::shared_ptr<const Communicator> duplicate() const override {
    if (owned_) return shared_from_this();
    require_usable(communicator_);
    const ErrorsReturn also_on_the_copy(communicator_);
    MPI_Comm copy = MPI_COMM_NULL;
    const int status = MPI_Comm_dup(communicator_, &copy);
    const auto made = status == MPI_SUCCESS ? std::make_shared<MpiCommunicator>(copy, true) : nullptr;
    int failed = made ? 0 : 1;
    check(MPI_Allreduce(MPI_IN_PLACE, &failed, 1, MPI_INT, MPI_MAX, communicator_));
    if (failed == 0) return made;
    throw Error(ErrorCode::internal,
                "MPI cannot duplicate the communicator, and may have none left: destroy solvers that are not needed");
  }

  void sum(std::span<double> values) const override { reduce(values, MPI_SUM); }
  void max(std::span<double> values) const override { reduce(values, MPI_MAX); }

  void broadcast(std::span<std::byte> bytes, int root) const override {
    require_running();
    check(MPI_Bcast(bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE, root, communicator_));
  }

  void all_gather(std::span<const std::byte> mine, std::span<std::byte> all) const override {
    require_running();
    const int count = static_cast<int>(mine.size());
    // A plain MPI_Allgather, such as SimGrid's, sends a message between every two ranks.
    check(MPI_Gather(mine.data(), count, MPI_BYTE, all.data(), count, MPI_BYTE, 0, communicator_));
    broadcast(all, 0);
  }

  [[nodiscard]] std::unique_ptr<detail::Exchange> plan_exchange(std::span<const Message> sends,
                                                                std::span<const Message> receives) const override {
    return std::make_unique<MpiExchange>(communicator_, sends, receives);
  }

 private:
  void reduce(std::span<double> values, MPI_Op operation) const {
    require_running();
    const int count = static_cast<int>(values.size());
    check(MPI_Allreduce(MPI_IN_PLACE, values.data(), count, MPI_DOUBLE, operation, communicator_));
  }

  MPI_Comm communicator_;
  bool owned_;
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace

Distribution distribute(MPI_Comm communicator, const Box& box) {
  require_usable(communicator);
  return {std::make_shared<MpiCommunicator>(communicator, false), box};
}

}  // namespace poisson3d
