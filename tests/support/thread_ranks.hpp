#pragma once

// Ranks that are threads of one process, so that a thousand fit on one machine.

#include <barrier>
#include <condition_variable>
#include <cstring>
#include <ctime>
#include <functional>
#include <list>
#include <map>
#include <mutex>
#include <thread>

#include "parallel/communicator.hpp"

namespace poisson3d::testing {

using detail::Message;

class ThreadRank final : public detail::Communicator, public std::enable_shared_from_this<ThreadRank> {
 public:
  /// What a rank has done so far. The seconds are the processor's, without those of its messages and sums.
  struct Effort {
    double seconds;
    Index global_sums;
    Index values_summed;
  };

  /// Calls work(rank) on so many threads.
  static void run(int count, const std::function<void(const std::shared_ptr<ThreadRank>&)>& work) {
    World world(count);
    std::vector<std::jthread> threads(count);
    for (int rank = 0; rank < count; ++rank) {
      threads[rank] = std::jthread(work, std::shared_ptr<ThreadRank>(new ThreadRank(world, rank)));
    }
  }

  [[nodiscard]] Effort effort() const { return {processor_seconds() - waited_, global_sums_, values_summed_}; }

  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] int size() const override { return static_cast<int>(world_.given.size()); }
  [[nodiscard]] std::string node_name() const override { return "node"; }
  [[nodiscard]] detail::Clock clock() const override { return detail::steady_seconds; }
  [[nodiscard]] std::shared_ptr<const Communicator> duplicate() const override { return shared_from_this(); }

  void sum(std::span<double> values) const override { reduce(values, std::plus()); }
  void max(std::span<double> values) const override { reduce(values, std::ranges::max); }
  void broadcast(std::span<std::byte> bytes, int root) const override {
    meet(bytes, bytes, [&] { world_.result.assign(world_.given[root].begin(), world_.given[root].end()); });
  }
  void all_gather(std::span<const std::byte> mine, std::span<std::byte> all) const override {
    meet(mine, all, [&] {
      world_.result.clear();
      for (const auto& part : world_.given) world_.result.insert(world_.result.end(), part.begin(), part.end());
    });
  }
  [[nodiscard]] std::unique_ptr<detail::Exchange> plan_exchange(std::span<const Message> sends,
                                                                std::span<const Message> receives) const override {
    return std::make_unique<Post>(*this, sends, receives);
  }

 private:
  using Bytes = std::vector<std::byte>;

  struct Mailbox {
    std::mutex mutex;
    std::condition_variable arrival;
    /// The sender for whose letter the owner last waited.
    int awaited = -1;
    /// By sender.
    std::map<int, std::list<Bytes>> letters;
  };
  struct World {
    explicit World(int count) : barrier(count), given(count), mailboxes(count) {}
    std::barrier<> barrier;
    std::vector<std::span<const std::byte>> given;
    Bytes result;
    std::vector<Mailbox> mailboxes;
  };

  /// It receives as soon as it has sent, so exchanges match in the order in which they start.
  class Post final : public detail::Exchange {
   public:
    Post(const ThreadRank& rank, std::span<const Message> sends, std::span<const Message> receives)
        : rank_(rank), sends_(sends.begin(), sends.end()), receives_(receives.begin(), receives.end()) {}
    void start_forward(const void* source, void* target) override { rank_.exchange(sends_, source, receives_, target); }
    void start_backward(const void* target, void* source) override {
      rank_.exchange(receives_, target, sends_, source);
    }
    void finish() override {}

   private:
    const ThreadRank& rank_;
    std::vector<Message> sends_;
    std::vector<Message> receives_;
  };

  ThreadRank(World& world, int rank) : world_(world), rank_(rank) {}

  static double processor_seconds() {
    timespec now{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
  }
  static Index offset_of(const Message& message, Index run) {
    return message.offset + run % message.counts[0] * message.strides[0] + run / message.counts[0] * message.strides[1];
  }

  void exchange(const std::vector<Message>& sends, const void* source, const std::vector<Message>& receives,
                void* target) const {
    waited_ -= processor_seconds();
    for (const Message& message : sends) {
      Bytes letter(message.bytes());
      for (Index n = 0; n * message.run < message.bytes(); ++n) {
        std::memcpy(&letter[n * message.run], static_cast<const char*>(source) + offset_of(message, n), message.run);
      }
      Mailbox& theirs = world_.mailboxes[message.peer];
      const std::lock_guard lock(theirs.mutex);
      theirs.letters[rank_].push_back(std::move(letter));
      if (theirs.awaited == rank_) theirs.arrival.notify_one();
    }
    Mailbox& mine = world_.mailboxes[rank_];
    for (const Message& message : receives) {
      std::unique_lock lock(mine.mutex);
      std::list<Bytes>& letters = mine.letters[message.peer];
      mine.awaited = message.peer;
      mine.arrival.wait(lock, [&] { return !letters.empty(); });
      for (Index n = 0; n * message.run < message.bytes(); ++n) {
        std::memcpy(static_cast<char*>(target) + offset_of(message, n), &letters.front()[n * message.run], message.run);
      }
      letters.pop_front();
    }
    waited_ += processor_seconds();
  }

  /// Rank 0 makes the world's result out of what all have given.
  void meet(std::span<const std::byte> given, std::span<std::byte> taken, const std::function<void()>& combine) const {
    waited_ -= processor_seconds();
    world_.given[rank_] = given;
    world_.barrier.arrive_and_wait();
    if (rank_ == 0) combine();
    world_.barrier.arrive_and_wait();
    std::ranges::copy(world_.result, taken.begin());
    waited_ += processor_seconds();
  }

  template <class Operation>
  void reduce(std::span<double> values, const Operation& operation) const {
    ++global_sums_;
    values_summed_ += std::ssize(values);
    meet(std::as_bytes(values), std::as_writable_bytes(values), [&] {
      for (int rank = 1; rank < size(); ++rank) {
        const auto* theirs = reinterpret_cast<const double*>(world_.given[rank].data());
        std::transform(values.begin(), values.end(), theirs, values.begin(), operation);
      }
      world_.result.assign(world_.given[0].begin(), world_.given[0].end());
    });
  }

  World& world_;
  int rank_;
  mutable double waited_ = 0;
  mutable Index global_sums_ = 0;
  mutable Index values_summed_ = 0;
};

}  // namespace poisson3d::testing
