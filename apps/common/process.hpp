#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "common/errors.hpp"
#include "parallel/ranks.hpp"

namespace poisson3d::app {

/// This process among the ranks of MPI_COMM_WORLD. MPI starts only if a launcher such as srun started several.
/// Otherwise, and in a build without MPI, there is one rank. The members from `barrier` on are collective.
class Process {
 public:
  Process();
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  [[nodiscard]] int rank() const { return ranks_.rank(); }
  [[nodiscard]] int size() const { return ranks_.size(); }
  [[nodiscard]] bool is_root() const { return rank() == 0; }
  [[nodiscard]] const detail::Ranks& ranks() const { return ranks_; }
  [[nodiscard]] Distribution distribute(const Box& box) const;
  /// As many as the library would take on these ranks.
  [[nodiscard]] int default_threads() const { return default_threads_; }

  void barrier() const;
  void sum_each(std::span<double> values) const { ranks_.sum(values); }
  void max_each(std::span<double> values) const { ranks_.max(values); }
  template <class T>
  [[nodiscard]] T sum(T mine) const {
    auto value = static_cast<double>(mine);
    sum_each({&value, 1});
    return static_cast<T>(value);
  }
  template <class T>
  [[nodiscard]] T max(T mine) const {
    auto value = static_cast<double>(mine);
    max_each({&value, 1});
    return static_cast<T>(value);
  }
  /// The sum over the ranks that share this one's memory.
  [[nodiscard]] double sum_on_node(double value) const;
  /// Refuses at once what the kernel would otherwise end by killing a process. `bytes` is this rank's part. The message
  /// opens with `subject`, such as "the grid needs about".
  void require_memory(double bytes, const std::string& subject) const;
  /// From the root.
  void broadcast(std::string& text) const;
  /// On the root, the values of all ranks in their order, which must be under 2 GiB. Elsewhere it is empty.
  template <class T>
  [[nodiscard]] std::vector<T> gather(const std::vector<T>& mine) const {
    if (size() == 1) return mine;
    std::vector<T> all;
    gather_bytes(std::as_bytes(std::span(mine)), [&](std::size_t bytes) {
      all.resize(bytes / sizeof(T));
      return all.data();
    });
    return all;
  }
  /// Runs `work`, which must not communicate. If it throws on any rank, all throw the Error of the lowest.
  void together(const std::function<void()>& work) const;
  /// The same, with `work` on the root alone.
  void on_root(const std::function<void()>& work) const;
  /// Prints the last error of a run once. If the other ranks do not arrive within seconds, it aborts them.
  void report(const std::string& program, const Error& error) const;

 private:
  struct World;
  /// On the root, `room` is given the total and returns where to put it.
  void gather_bytes(std::span<const std::byte> mine, const std::function<void*(std::size_t)>& room) const;

  /// It ends MPI, so it must outlive the ranks below.
  std::unique_ptr<World> world_;
  detail::Ranks ranks_;
  detail::Ranks node_;
  int default_threads_ = 1;
};

}  // namespace poisson3d::app
