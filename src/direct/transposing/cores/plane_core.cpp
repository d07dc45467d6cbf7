#include <algorithm>
#include <optional>

#include "direct/transposing/cores/core.hpp"
#include "direct/transposing/cores/line_solves.hpp"
#include "kernels/sweep/sweeps.hpp"
#include "support/threads.hpp"

namespace poisson3d::detail {
namespace {

template <class T>
class PlaneCore final : public Core<T> {
 public:
  PlaneCore(const System& system, const Workspace<T>& workspace, const Toolkit& toolkit)
      : workspace_(workspace), tiles_(workspace.share.box.extent(along_modes)), results_(tiles_) {
    if (tiles_ == 0) return;
    const Layout& layout = workspace.layout;
    const auto workers = static_cast<int>(std::min<Index>(workspace.threads, tiles_));
    transform_ = toolkit.transform<T>(layout.algorithm, along_reduction, system.reduced);
    if (layout.algorithm.core == CoreKind::sweep && !layout.lines) {
      fused_.emplace(
          typename Sweeps<T>::Setup{0, system.line.size(), system.line.cyclic, transform_->eigenvalues(),
                                    transform_.get(), workers, workers, workspace.stays_cached(), toolkit.reproducible},
          toolkit.target);
      return;
    }
    const Box box = layout.lines ? layout.lines->box_of(workspace.rank) : workspace.share.box;
    const auto shifts =
        std::span(transform_->eigenvalues()).subspan(box.begin[along_reduction], box.extent(along_reduction));
    if (!shifts.empty()) lines_ = line_solves<T>(layout.algorithm.core, system, shifts, toolkit, workers);
    work_ = Scratch<T>(transform_->work_entries() * entry_width<T>, workspace.threads);
  }

  double solve(const Coefficients<T>& coefficients, Stopwatch& watch) override {
    if (workspace_.layout.lines) return solve_on_other_ranks(coefficients, watch);
    return largest_over_tiles(tiles_, [&](Index tile, int thread) {
      const Planes<T> planes = planes_of(workspace_.share, workspace_.tiles.data(), tile);
      if (fused_) {
        fused_->solve(coefficients.line(), planes.with_modes(coefficients), thread);
        return 0.0;
      }
      for (Index l = 0; l < planes_in_tile(); ++l) transform(&Transform<T>::to_modes, tile, l, thread);
      const double error = lines_->solve(coefficients, planes, thread);
      for (Index l = 0; l < planes_in_tile(); ++l) transform(&Transform<T>::to_points, tile, l, thread);
      return error;
    });
  }

  double least_eigenvalue(const Coefficients<T>& coefficients) override {
    if (!lines_) return Core<T>::least_eigenvalue(coefficients);
    parallel_for(tiles_, workspace_.threads, [&](Index tile, int thread) {
      results_[tile] = lines_->least_eigenvalue(coefficients, workspace_.share.box.begin[along_modes] + tile, thread);
    });
    return std::ranges::min(results_);
  }

  [[nodiscard]] Index bytes() const override {
    return work_.bytes() + (fused_ ? fused_->bytes() : 0) + (lines_ ? lines_->bytes() : 0);
  }

 private:
  using Way = void (Transform<T>::*)(T*, T*) const;

  /// While the lines of one slice are solved, the next is on its way there, and the one before on its way back.
  double solve_on_other_ranks(const Coefficients<T>& coefficients, Stopwatch& watch) {
    constexpr auto stage = &StageSeconds::modes;
    const std::vector<LineSlice>& slices = workspace_.line_slices;
    const Index count = std::ssize(slices);
    T* tiles = workspace_.tiles.data();
    T* staging = workspace_.staging.data();
    double error = 0;
    for (Index n = -1; n <= count; ++n) {
      if (n + 1 < count) {
        transform_slice(&Transform<T>::to_modes, n + 1);
        slices[n + 1].to_lines.start_forward(tiles, staging, watch, stage);
      }
      if (n >= 0 && n < count) {
        const LineSlice& slice = slices[n];
        slice.to_lines.finish(watch, stage);
        error = std::max(error, largest_over_tiles(slice.lines.box.extent(along_modes), [&](Index tile, int thread) {
                           return lines_->solve(coefficients, planes_of(slice.lines, staging, tile), thread);
                         }));
        slice.to_lines.start_backward(staging, tiles, watch, stage);
      }
      if (n < 1) continue;
      slices[n - 1].to_lines.finish(watch, stage);
      transform_slice(&Transform<T>::to_points, n - 1);
    }
    return error;
  }

  template <class Body>
  double largest_over_tiles(Index count, const Body& body) {
    parallel_for(count, workspace_.threads, [&](Index tile, int thread) { results_[tile] = body(tile, thread); });
    return count == 0 ? 0 : std::ranges::max(std::span(results_).first(count));
  }

  [[nodiscard]] Index planes_in_tile() const { return workspace_.share.box.extent(along_line); }

  void transform_slice(Way way, Index slice) const {
    const Box box = workspace_.layout.line_slice(workspace_.share.box, slice);
    const Index first = box.begin[along_modes] - workspace_.share.box.begin[along_modes];
    parallel_for(box.extent(along_modes) * planes_in_tile(), workspace_.threads, [&](Index item, int thread) {
      transform(way, first + item / planes_in_tile(), item % planes_in_tile(), thread);
    });
  }

  void transform(Way way, Index tile, Index l, int thread) const {
    if (workspace_.layout.sizes[along_reduction] == 1) return;
    const Planes<T> planes = planes_of(workspace_.share, workspace_.tiles.data(), tile);
    ((*transform_).*way)(planes.data + l * planes.stride, work_.of(thread));
  }

  const Workspace<T>& workspace_;
  Index tiles_;
  std::vector<double> results_;
  std::unique_ptr<const Transform<T>> transform_;
  std::optional<Sweeps<T>> fused_;
  std::unique_ptr<LineSolves<T>> lines_;
  Scratch<T> work_;
};

}  // namespace

template <class T>
std::unique_ptr<Core<T>> plane_core(const System& system, const Workspace<T>& workspace, const Toolkit& toolkit) {
  return std::make_unique<PlaneCore<T>>(system, workspace, toolkit);
}

template std::unique_ptr<Core<double>> plane_core(const System&, const Workspace<double>&, const Toolkit&);
template std::unique_ptr<Core<float>> plane_core(const System&, const Workspace<float>&, const Toolkit&);

}  // namespace poisson3d::detail
