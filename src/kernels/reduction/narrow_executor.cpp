#include <algorithm>

#include "kernels/reduction/executor.hpp"
#include "kernels/reduction/lanes.hpp"
#include "support/entry.hpp"
#include "support/threads.hpp"

// A tile of one mode has nothing to fill the lanes with. So the steps of a stage, or pieces of their terms, are copied
// side by side into lanes, solved in one TermSum, and copied back.
namespace poisson3d::detail {
namespace {

/// The work is cut up in the same way for any number of threads, so that the sums' order is the same.
constexpr Index jobs_in_round = 8;
constexpr Index least_terms_in_piece = 12;

/// Some of a step's terms, for one lane.
struct Piece {
  Step step;
  /// An earlier piece of the step has already replaced the targets.
  bool follows;
};

template <class T>
class NarrowExecutor final : public Executor<T> {
 public:
  NarrowExecutor(const Schedule& schedule, const TileLines& lines, const SimdTarget& target, int threads)
      : line_size_(lines.size),
        line_((lines.size + 1) * width),
        sum_terms_(lines.periodic ? ring_sum_kernel<T>(target) : open_sum_kernel<T>(target)),
        moves_(lane_moves<T>(target)),
        threads_(threads) {
    std::vector<Step> steps = schedule.steps;
    std::ranges::stable_sort(steps, {}, &Step::stage);
    for (auto begin = steps.begin(); begin != steps.end();) {
      const auto end = std::find_if(begin, steps.end(), [&](const Step& step) { return step.stage != begin->stage; });
      add_stage({begin, end}, schedule.terms);
      begin = end;
    }
  }

  void run(const LineMatrix<T>& matrix, const ModeTile<T>& tile, T* work) const override {
    constexpr Index points_in_item = 512;
    T* results = work + workers() * thread_lines_ * line_;
    for (const std::vector<Job>& round : rounds_) {
      parallel_for(std::ssize(round), threads_, [&](Index job, int thread) {
        solve(round[job], matrix, tile, work + thread * thread_lines_ * line_, results + job * job_lines_ * line_);
      });
      parallel_for(ceil_div(line_size_, points_in_item), threads_, [&](Index item, int /*thread*/) {
        const Index begin = item * points_in_item;
        const Index end = std::min(begin + points_in_item, line_size_);
        for (Index job = 0; job < std::ssize(round); ++job) {
          deliver(round[job], results + job * job_lines_ * line_, tile, begin, end);
        }
      });
    }
  }

  [[nodiscard]] Index work_size() const override {
    return (workers() * thread_lines_ + most_jobs_ * job_lines_) * line_;
  }

 private:
  static constexpr Index width = entry_width<T>;

  /// One call of the kernel, with a piece in each lane.
  struct Job {
    std::vector<Piece> pieces;
    int source_count = 0;
    int target_count = 0;
    Index term_count = 0;
    std::vector<T> terms;
  };

  [[nodiscard]] Index workers() const { return std::min<Index>(threads_, most_jobs_); }

  /// A step's pieces all fall in one round, since its targets may be its sources.
  void add_stage(std::span<const Step> steps, const std::vector<Term>& terms) {
    const Index lanes_each = std::max<Index>(1, jobs_in_round * width / std::ssize(steps));
    const Index lanes_to_fill = std::max<Index>(1, width / std::ssize(steps));
    std::vector<Piece> pieces;
    for (const Step& step : steps) {
      const Index wanted = std::clamp(step.term_count / least_terms_in_piece, lanes_to_fill, lanes_each);
      const Index parts = std::min(wanted, step.term_count);
      for (Index part = 0; part < parts; ++part) {
        Piece piece{step, part > 0};
        piece.step.first_term += step.term_count * part / parts;
        piece.step.term_count = step.term_count * (part + 1) / parts - step.term_count * part / parts;
        pieces.push_back(piece);
      }
    }
    for (Index first = 0; first < std::ssize(pieces); first += width) {
      if (first % (jobs_in_round * width) == 0) rounds_.emplace_back();
      const Index count = std::min(width, std::ssize(pieces) - first);
      const Job& job = rounds_.back().emplace_back(make_job(std::span(pieces).subspan(first, count), terms));
      most_jobs_ = std::max(most_jobs_, std::ssize(rounds_.back()));
      job_lines_ = std::max<Index>(job_lines_, job.target_count);
      thread_lines_ = std::max(thread_lines_, job.source_count + term_sum_lines(job.term_count));
    }
  }

  static Job make_job(std::span<const Piece> pieces, const std::vector<Term>& terms) {
    Job job;
    job.pieces.assign(pieces.begin(), pieces.end());
    for (const Piece& piece : pieces) {
      job.source_count = std::max(job.source_count, piece.step.source_count);
      job.target_count = std::max(job.target_count, piece.step.target_count);
      job.term_count = std::max(job.term_count, piece.step.term_count);
    }
    constexpr Term idle{1};
    for (Index k = 0; k < job.term_count; ++k) {
      for (Index number = 0; number < term_size; ++number) {
        for (Index lane = 0; lane < width; ++lane) {
          const bool busy = lane < std::ssize(pieces) && k < pieces[lane].step.term_count;
          job.terms.push_back(static_cast<T>((busy ? terms[pieces[lane].step.first_term + k] : idle)[number]));
        }
      }
    }
    return job;
  }

  void solve(const Job& job, const LineMatrix<T>& matrix, const ModeTile<T>& tile, T* work, T* results) const {
    TermSum<T> sum{};
    sum.shape = shape_of(job.source_count, job.target_count, false);
    sum.source_count = job.source_count;
    sum.target_count = job.target_count;
    sum.terms = job.terms.data();
    sum.term_count = job.term_count;
    sum.per_lane = true;
    sum.modes = tile.modes;
    sum.work = work + job.source_count * line_;
    for (int s = 0; s < job.source_count; ++s) {
      std::array<const T*, width> lines{};
      for (Index lane = 0; lane < width; ++lane) {
        const Step& step = job.pieces[std::min(lane, std::ssize(job.pieces) - 1)].step;
        lines[lane] = tile.data + step.sources[std::min(s, step.source_count - 1)] * tile.stride;
      }
      moves_.to_lanes(lines, line_size_, work + s * line_);
      sum.sources[s] = work + s * line_;
    }
    for (int t = 0; t < job.target_count; ++t) sum.targets[t] = results + t * line_;
    Prefetches none;
    sum_terms_(matrix, sum, none);
  }

  void deliver(const Job& job, const T* results, const ModeTile<T>& tile, Index begin, Index end) const {
    for (int t = 0; t < job.target_count; ++t) {
      std::array<LaneTarget<T>, width> targets{};
      for (Index lane = 0; lane < std::ssize(job.pieces); ++lane) {
        const auto& [step, follows] = job.pieces[lane];
        if (t < step.target_count)
          targets[lane] = {tile.data + step.targets[t] * tile.stride, follows || step.accumulate};
      }
      moves_.from_lanes(results + t * line_, begin, end, targets);
    }
  }

  Index line_size_;
  /// The values in a line of entries.
  Index line_;
  TermSumKernel<T> sum_terms_;
  LaneMoves<T> moves_;
  int threads_;
  std::vector<std::vector<Job>> rounds_;
  Index most_jobs_ = 0;
  Index job_lines_ = 0;
  Index thread_lines_ = 0;
};

}  // namespace

template <class T>
std::unique_ptr<Executor<T>> narrow_executor(const Schedule& schedule, const TileLines& lines, const SimdTarget& target,
                                             int threads) {
  return std::make_unique<NarrowExecutor<T>>(schedule, lines, target, threads);
}

template std::unique_ptr<Executor<double>> narrow_executor(const Schedule&, const TileLines&, const SimdTarget&, int);
template std::unique_ptr<Executor<float>> narrow_executor(const Schedule&, const TileLines&, const SimdTarget&, int);

}  // namespace poisson3d::detail
