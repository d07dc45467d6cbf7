#include <algorithm>
#include <map>

#include "kernels/reduction/executor.hpp"
#include "support/entry.hpp"

namespace poisson3d::detail {
namespace {

/// Steps with the same terms share their pivots if there are this many, and the pivots fit the second-level cache.
constexpr Index least_sharing_steps = 4;
constexpr Index most_shared_entries = 4096;

/// The steps at the bottom of a tree, which are the first to read most lines, in order.
bool is_leaf(const Step& step) { return step.source_count > 1 && step.term_count <= 4; }

/// Fetches a tile ahead of the leaves. They are too quick to hide that alone, so every step takes a part.
class ReadAhead {
 public:
  ReadAhead(const Schedule& schedule, const TileLines& lines)
      : lead_(std::max<Index>(4096, 8 * lines.size)), pattern_(lines.cached ? 0 : lead_) {
    Index terms = 0;
    for (const Step& step : schedule.steps) terms += step.term_count;
    const Index leaves = std::ranges::count_if(schedule.steps, is_leaf);
    if (leaves == 0) return;
    // A term passes twice over its line, and a leaf has four lines. Twice that pace makes up for the pauses.
    pattern_.clear(terms * lead_ / (4 * leaves));
    pattern_.add(0, lead_);
  }

  /// Calls run(its Prefetches) for one step. `fetched` and `reached` count the entries from the tile's start.
  template <class T, class Run>
  void during(const ModeTile<T>& tile, Index reached, Index& fetched, const Run& run) const {
    fetched = std::max(fetched, reached);
    Prefetches ahead = pattern_.at(tile.data, fetched * entry_bytes);
    const Index* first = ahead.next;
    ahead.end = first + std::clamp<Index>((reached + lead_ - fetched) / Prefetches::group, 0, ahead.end - first);
    run(ahead);
    fetched += Prefetches::group * (ahead.next - first);
  }

 private:
  /// In entries.
  Index lead_;
  PrefetchPattern pattern_;
};

template <class T>
class WideExecutor final : public Executor<T> {
 public:
  WideExecutor(const Schedule& schedule, const TileLines& lines, const SimdTarget& target)
      : sum_terms_(lines.periodic ? ring_sum_kernel<T>(target) : open_sum_kernel<T>(target)),
        read_ahead_(schedule, lines) {
    const Index line = (lines.size + 1) * entry_width<T>;
    for (const Term& term : schedule.terms) terms_.insert(terms_.end(), term.begin(), term.end());
    std::map<Index, Index> uses;
    for (const Step& step : schedule.steps) {
      work_size_ = std::max(work_size_, term_sum_lines(step.term_count) * line);
      ++uses[step.first_term];
    }
    std::map<Index, Index> places;
    for (const Step& step : schedule.steps) {
      Task& task = tasks_.emplace_back(Task{step, shape_of(step.source_count, step.target_count, step.quartered)});
      if (uses[step.first_term] < least_sharing_steps || step.term_count * lines.size > most_shared_entries) continue;
      const auto [place, fresh] = places.try_emplace(step.first_term, work_size_);
      if (fresh) work_size_ += shared_pivot_lines(step.term_count, lines.periodic) * line;
      task.shared_pivots = place->second;
      task.pivot_use = fresh ? PivotUse::save : PivotUse::reuse;
    }
  }

  void run(const LineMatrix<T>& matrix, const ModeTile<T>& tile, T* work) const override {
    constexpr Index half = entry_width<T> / 2;
    TermSum<T> sum{};
    sum.modes = tile.modes;
    sum.equal_halves = std::equal(tile.modes, tile.modes + half, tile.modes + half);
    sum.work = work;
    Index reached = 0;
    Index fetched = 0;
    for (const auto& [step, shape, pivot_use, shared_pivots] : tasks_) {
      for (int s = 0; s < step.source_count; ++s) sum.sources[s] = tile.data + step.sources[s] * tile.stride;
      for (int t = 0; t < step.target_count; ++t) sum.targets[t] = tile.data + step.targets[t] * tile.stride;
      sum.source_count = step.source_count;
      sum.target_count = step.target_count;
      sum.accumulate = step.accumulate;
      sum.terms = terms_.data() + step.first_term * term_size;
      sum.term_count = step.term_count;
      sum.shape = shape;
      sum.pivot_use = pivot_use;
      sum.shared_pivots = work + shared_pivots;
      if (is_leaf(step)) reached = step.sources[0] * tile.stride / entry_width<T>;
      read_ahead_.during(tile, reached, fetched, [&](Prefetches& ahead) { sum_terms_(matrix, sum, ahead); });
    }
  }

  [[nodiscard]] Index work_size() const override { return work_size_; }

 private:
  struct Task {
    Step step;
    SumShape shape;
    PivotUse pivot_use = PivotUse::discard;
    /// Their place in the work array.
    Index shared_pivots = 0;
  };

  std::vector<Task> tasks_;
  std::vector<T> terms_;
  TermSumKernel<T> sum_terms_;
  ReadAhead read_ahead_;
  Index work_size_ = 0;
};

}  // namespace

template <class T>
std::unique_ptr<Executor<T>> wide_executor(const Schedule& schedule, const TileLines& lines, const SimdTarget& target) {
  return std::make_unique<WideExecutor<T>>(schedule, lines, target);
}

template std::unique_ptr<Executor<double>> wide_executor(const Schedule&, const TileLines&, const SimdTarget&);
template std::unique_ptr<Executor<float>> wide_executor(const Schedule&, const TileLines&, const SimdTarget&);

}  // namespace poisson3d::detail
