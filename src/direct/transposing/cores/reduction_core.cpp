#include <optional>

#include "direct/transposing/cores/core.hpp"
#include "direct/transposing/cores/upper_levels.hpp"
#include "kernels/transform/tiles/strided_transform.hpp"

namespace poisson3d::detail {
namespace {

/// FACR's middle: the lines that remain after the halvings.
template <class T>
class CoarseLines {
 public:
  CoarseLines(const SecondDifference& fine, const Workspace<T>& workspace, const Toolkit& toolkit,
              TileRunner<T>& runner)
      : spacing_(Index{1} << workspace.layout.algorithm.levels),
        first_(fine.periodic || fine.ends[0].odd ? spacing_ - 1 : 0),
        line_values_(workspace.layout.sizes[along_line] * workspace.layout.width),
        threads_(runner.threads_in_tile()),
        transform_(coarse(fine), spacing_ * workspace.share.strides[along_reduction], toolkit.target, toolkit.planning,
                   workspace.threads),
        executor_(runner.executor_for(coarse_schedule(coarse(fine), transform_.order(), first_, spacing_))) {}

  /// The trees of the lines between the coarse ones.
  void add_trees(Index size, Direction direction, ScheduleBuilder& builder) const {
    builder.add_tree(0, first_, direction);
    for (Index line = first_; line < size; line += spacing_) {
      builder.add_tree(line + 1, std::min(line + spacing_, size), direction);
    }
  }

  void solve(const LineMatrix<T>& matrix, const ModeTile<T>& tile, T* work, int thread) const {
    transform(tile, &StridedTransform<T>::to_modes, thread);
    executor_->run(matrix, tile, work);
    transform(tile, &StridedTransform<T>::to_points, thread);
  }

  [[nodiscard]] Index bytes() const { return transform_.bytes(); }

 private:
  [[nodiscard]] SecondDifference coarse(SecondDifference axis) const {
    axis.size = ceil_div(axis.size - first_, spacing_);
    return axis;
  }

  void transform(const ModeTile<T>& tile, void (StridedTransform<T>::*way)(T*, Index, int) const,
                 int outer_thread) const {
    constexpr Index width = entry_width<T>;
    parallel_for(ceil_div(line_values_, width), threads_, [&](Index item, int inner_thread) {
      (transform_.*way)(tile.data + first_ * tile.stride + item * width, std::min(width, line_values_ - item * width),
                        outer_thread + inner_thread);  // One of the two is 0.
    });
  }

  Index spacing_;
  Index first_;
  Index line_values_;
  int threads_;
  StridedTransform<T> transform_;
  std::unique_ptr<Executor<T>> executor_;
};

template <class T>
class ReductionCore final : public Core<T> {
 public:
  ReductionCore(const System& system, const Workspace<T>& workspace, const Toolkit& toolkit)
      : workspace_(workspace), runner_(workspace, system.line.cyclic, toolkit.target) {
    const Tridiagonal& axis = system.reduced;
    const Box& box = workspace.share.box;
    if (box.empty()) return;
    const UpperRounds plan = upper_rounds(workspace.layout, workspace.rank);
    if (!plan.rounds.empty()) upper_.emplace(plan, axis, workspace, runner_);
    if (workspace.layout.algorithm.core == CoreKind::coarse)
      coarse_.emplace(*axis.uniform, workspace, toolkit, runner_);

    const Index begin = box.begin[along_reduction];
    const Index lines = box.extent(along_reduction);
    ScheduleBuilder builder(axis);
    for (const Direction direction : {Direction::up, Direction::down}) {
      if (coarse_) {
        coarse_->add_trees(lines, direction, builder);
      } else {
        builder.add_tree(begin, begin + lines - (plan.after ? 1 : 0), direction);
      }
      const Schedule schedule = renumbered(builder.take(), begin, upper_ ? lines : lines - 1);
      (direction == Direction::up ? up_ : down_) = runner_.executor_for(schedule);
    }
    runner_.allocate();
  }

  double solve(const Coefficients<T>& coefficients, Stopwatch& watch) override {
    const Storage& share = workspace_.share;
    const LineMatrix<T>& matrix = coefficients.line();
    const auto each_tile = [&](const auto& body) {
      runner_.for_each_tile(share.box.extent(along_modes), [&](Index tile, T* work, int thread) {
        T* data = workspace_.tiles.data() + tile * share.strides[along_modes];
        body(ModeTile<T>{data, share.strides[along_reduction], coefficients.modes(share.box.begin[along_modes] + tile)},
             work, thread);
      });
    };
    if (!upper_) {
      each_tile([&](const ModeTile<T>& tile, T* work, int thread) {
        up_->run(matrix, tile, work);
        if (coarse_) coarse_->solve(matrix, tile, work, thread);
        down_->run(matrix, tile, work);
      });
      return 0;
    }
    each_tile([&](const ModeTile<T>& tile, T* work, int /*thread*/) {
      std::fill_n(tile.data + share.box.extent(along_reduction) * tile.stride, tile.stride, T{0});
      up_->run(matrix, tile, work);
    });
    upper_->solve(coefficients, watch);
    each_tile([&](const ModeTile<T>& tile, T* work, int /*thread*/) { down_->run(matrix, tile, work); });
    return 0;
  }

  [[nodiscard]] Index bytes() const override {
    return runner_.bytes() + (upper_ ? upper_->bytes() : 0) + (coarse_ ? coarse_->bytes() : 0);
  }
  [[nodiscard]] Traffic sent() const override { return upper_ ? upper_->sent() : Traffic{}; }

 private:
  const Workspace<T>& workspace_;
  TileRunner<T> runner_;
  std::unique_ptr<Executor<T>> up_;
  std::unique_ptr<Executor<T>> down_;
  std::optional<CoarseLines<T>> coarse_;
  std::optional<UpperLevels<T>> upper_;
};

}  // namespace

template <class T>
std::unique_ptr<Core<T>> reduction_core(const System& system, const Workspace<T>& workspace, const Toolkit& toolkit) {
  return std::make_unique<ReductionCore<T>>(system, workspace, toolkit);
}

template std::unique_ptr<Core<double>> reduction_core(const System&, const Workspace<double>&, const Toolkit&);
template std::unique_ptr<Core<float>> reduction_core(const System&, const Workspace<float>&, const Toolkit&);

}  // namespace poisson3d::detail
