#pragma once

#include <omp.h>
#include <pthread.h>

#include <algorithm>
#include <list>
#include <mutex>

#include "poisson3d/solver.hpp"
#include "support/processors.hpp"
#include "support/teams.hpp"

namespace poisson3d::fishpack {

/// A fork waits for it, since another thread would never let go of it in the child.
inline std::mutex cache_mutex;
inline const int fork_handler =
    pthread_atfork([] { cache_mutex.lock(); }, [] { cache_mutex.unlock(); }, [] { cache_mutex.unlock(); });

/// Plans for callers who never plan. A plan leaves the cache while it is used, so threads plan and solve without
/// holding the lock, and two that solve the same problem at once get a plan each.
template <class T>
class PlanCache {
  struct Plan {
    Plan(const Problem& problem, const Options& options) : solver(problem, options), threads(options.threads) {}

    Solver<T> solver;
    int threads;
  };
  /// The most recently used first. Splicing moves a plan between lists, and cannot fail.
  using Plans = std::list<Plan>;

 public:
  struct Limits {
    /// For each thread, of the most that have called at once.
    Index plans = 8;
    /// With this many plans of one grid, a new lambda or new coefficients update the oldest. A loop over modes then
    /// keeps its transforms and spares other grids' plans, and a few equations on one grid still get a plan each.
    Index plans_of_one_grid = 3;
    /// Of work arrays. One plan for each thread stays, whatever its size.
    Index bytes = Index{1} << 30;
  };

  /// The sole use of a solver, which goes back to the cache afterwards.
  class Loan {
   public:
    Loan(PlanCache& cache, const Problem& problem, const Options& options) : Loan(cache) {
      // The delegation makes the destructor run if planning throws.
      cache.lend(problem, options.threads, plan_);
      if (plan_.empty()) {
        plan_.emplace_front(problem, options);
      } else if (plan_.front().solver.problem() != problem) {
        plan_.front().solver.update(problem);
      }
    }
    Loan(const Loan&) = delete;
    Loan& operator=(const Loan&) = delete;
    ~Loan() { cache_.take_back(plan_); }

    Solver<T>* operator->() const { return &plan_.front().solver; }

   private:
    explicit Loan(PlanCache& cache) : cache_(cache) {}

    PlanCache& cache_;
    mutable Plans plan_;
  };

  explicit PlanCache(const Limits& limits) : limits_(limits) {}

  /// Never destroyed: at exit the host may have shut FFTW down, or may still be solving on another thread.
  static PlanCache& shared() {
    const std::lock_guard lock(cache_mutex);
    static auto* const cache = new PlanCache(Limits{});
    return *cache;
  }

  Loan borrow(const Problem& problem, int contiguous_axis = 0) {
    Options options;
    options.threads = threads_for(problem);
    options.contiguous_axis = contiguous_axis;
    return {*this, problem, options};
  }

  /// The plans that are not on loan.
  [[nodiscard]] Index size() const {
    const std::lock_guard lock(cache_mutex);
    return std::ssize(idle_);
  }

 private:
  /// Waking a team costs more than it saves on a small grid, and inside the host's team the cores are taken.
  static int threads_for(const Problem& problem) {
    constexpr double points_a_thread = 32768;
    if (omp_in_parallel() != 0) return 1;
    double points = 1;
    for (const Index extent : problem.extents()) points *= static_cast<double>(extent);
    if (points < 2 * points_a_thread) return 1;
    const int most = std::clamp(detail::default_threads(), 1, detail::most_threads);
    return static_cast<int>(std::min<double>(points / points_a_thread, most));
  }

  static bool same_grid(const Problem& one, const Problem& other) {
    const auto same_axis = [](const Axis& a, const Axis& b) {
      return a.size() == b.size() && a.definition().points == b.definition().points &&
             a.definition().ends == b.definition().ends;
    };
    return one.geometry == other.geometry && std::ranges::equal(one.axes, other.axes, same_axis);
  }

  [[nodiscard]] Index idle_bytes() const {
    Index bytes = 0;
    for (const Plan& plan : idle_) bytes += plan.solver.info().work_bytes;
    return bytes;
  }

  /// The plan of this problem, or else one to update, or else the end.
  typename Plans::iterator choose(const Problem& problem, int threads) {
    auto oldest = idle_.end();
    Index count = 0;
    for (auto plan = idle_.begin(); plan != idle_.end(); ++plan) {
      if (plan->threads != threads || !same_grid(plan->solver.problem(), problem)) continue;
      if (plan->solver.problem() == problem) return plan;
      oldest = plan;
      ++count;
    }
    if (count == 0) return idle_.end();
    const bool room = idle_bytes() + oldest->solver.info().work_bytes <= limits_.bytes;
    return room && count < limits_.plans_of_one_grid ? idle_.end() : oldest;
  }

  void lend(const Problem& problem, int threads, Plans& loan) {
    const std::lock_guard lock(cache_mutex);
    most_callers_ = std::max(most_callers_, ++callers_);
    const auto plan = choose(problem, threads);
    if (plan != idle_.end()) loan.splice(loan.begin(), idle_, plan);
  }

  /// Leaves the evicted plans in `loan`, to be freed outside the lock.
  void take_back(Plans& loan) {
    const std::lock_guard lock(cache_mutex);
    --callers_;
    idle_.splice(idle_.begin(), loan);
    while (std::ssize(idle_) > limits_.plans * most_callers_ ||
           (std::ssize(idle_) > most_callers_ && idle_bytes() > limits_.bytes)) {
      loan.splice(loan.begin(), idle_, std::prev(idle_.end()));
    }
  }

  Limits limits_;
  Plans idle_;
  Index callers_ = 0;
  Index most_callers_ = 0;
};

}  // namespace poisson3d::fishpack
