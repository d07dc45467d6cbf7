#pragma once

#include <cstdint>
#include <vector>

#include "kernels/transform/tiles/mode_lanes.hpp"
#include "kernels/transform/tiles/mode_moves.hpp"

namespace poisson3d::detail {

/// The part of a Transform that is made in the batch, between its LineMoves and its ModeMoves. Those take over what
/// they can: the first reorder the points, and the second untangle the tiles that hold only Pairs.
/// A mode may then come with a factor. The constant mode's is 1 if the points were multiplied by gain().
template <class T>
class BatchTransform {
 public:
  /// With `exact_modes`, no mode has a factor. The transform and the lanes must outlive this.
  BatchTransform(const Transform<T>& transform, const ModeLanes& lanes, bool exact_modes, const SimdTarget& target)
      : transform_(transform), stage_(transform.paired_stage()), kernels_(transform_kernels<T>(target)) {
    const bool has_factors = stage_ != nullptr && stage_->periodic();
    if (stage_ == nullptr || lanes.width() == 1 || (exact_modes && has_factors)) {
      paired_tiles_.resize(lanes.entries().size() / lanes.width());
    } else {
      part_ = stage_->point_entries().empty() ? Part::stage : Part::fft;
      if (has_factors) gain_ = 0.5 / static_cast<double>(stage_->length());
      find_paired_tiles(lanes);
    }
    for (Way* way : {&forward_, &backward_}) {
      way->form =
          lanes.pairs_in_halves() ? form_of<Partners::halves>(lanes, *way) : form_of<Partners::neighbours>(lanes, *way);
    }
  }
  BatchTransform(const BatchTransform&) = delete;
  BatchTransform& operator=(const BatchTransform&) = delete;

  /// For StridedLines::entries.
  [[nodiscard]] const std::int32_t* point_entries() const {
    return part_ == Part::fft ? stage_->point_entries().data() : nullptr;
  }

  void forward(T* batch, T* work, Prefetches& ahead) const {
    if (part_ == Part::whole) return transform_.forward(batch, batch, work, ahead);
    part_ == Part::fft ? stage_->fft().apply(batch, batch, work, ahead) : stage_->forward(batch, batch, work, ahead);
    if (!forward_.in_batch.empty()) kernels_.untangle(forward_.in_batch, batch, batch);
  }
  void backward(T* batch, T* work, Prefetches& ahead) const {
    if (part_ == Part::whole) return transform_.backward(batch, batch, work, ahead);
    if (!backward_.in_batch.empty()) kernels_.tangle(backward_.in_batch, batch, batch);
    part_ == Part::fft ? stage_->fft().apply_transposed(batch, batch, work, ahead)
                       : stage_->backward(batch, batch, work, ahead);
  }

  [[nodiscard]] const BatchForm<T>& after_forward() const { return forward_.form; }
  [[nodiscard]] const BatchForm<T>& before_backward() const { return backward_.form; }
  [[nodiscard]] double gain() const { return gain_; }
  [[nodiscard]] Index fetching_passes() const {
    return part_ == Part::whole ? transform_.fetching_passes() : stage_->fft().fetching_passes();
  }

 private:
  /// What is made in the batch: the whole Transform, its FourierStage, or only that stage's BatchFft.
  enum class Part { whole, stage, fft };

  struct Way {
    std::vector<Pair<T>> in_batch;
    std::vector<Untangling<T>> in_tiles;
    BatchForm<T> form;
  };

  template <Partners Lanes>
  [[nodiscard]] BatchForm<T> form_of(const ModeLanes& lanes, const Way& way) const {
    const bool walled = part_ != Part::whole && !stage_->periodic();
    if (walled) return WalledRows<T>{lanes.entries().data(), paired_tiles_.data(), way.in_tiles.data()};
    return PeriodicRows<Lanes>{lanes.entries().data(), paired_tiles_.data()};
  }

  /// The Pairs of the other tiles are untangled in the batch.
  void find_paired_tiles(const ModeLanes& lanes) {
    constexpr Index width = entry_width<T>;
    const std::vector<Pair<T>>& pairs = stage_->to_modes().pairs();
    std::vector<Index> pair_at(stage_->length() + 1, -1);  // for the first entry of each
    for (Index n = 0; n < std::ssize(pairs); ++n) pair_at[pairs[n].to[0]] = n;
    for (auto rows = lanes.entries().begin(); rows != lanes.entries().end(); rows += width) {
      bool paired = true;
      for (Index j = 0; j < width; j += 2) {
        const Index n = pair_at[rows[lanes.lane(j)]];
        paired = paired && n >= 0 && pairs[n].to[1] == rows[lanes.lane(j + 1)];
        if (stage_->periodic()) continue;
        forward_.in_tiles.push_back(paired ? pairs[n].factors : Untangling<T>{});
        backward_.in_tiles.push_back(paired ? stage_->from_modes().pairs()[n].factors : Untangling<T>{});
      }
      paired_tiles_.push_back(paired);
      for (Index lane = 0; lane < width && !paired; ++lane) {
        if (pair_at[rows[lane]] >= 0) add_pair(pair_at[rows[lane]]);
      }
    }
  }

  void add_pair(Index n) {
    Pair<T>& there = forward_.in_batch.emplace_back(stage_->to_modes().pairs()[n]);
    Pair<T>& back = backward_.in_batch.emplace_back(stage_->from_modes().pairs()[n]);
    if (!stage_->periodic()) return;
    // The same factors as in a paired tile, so that the bits do not depend on which tiles are paired.
    const bool lone = there.to[0] == there.to[1];
    there.factors = lone ? Untangling<T>{{1, 1}, {0, 0}} : Untangling<T>{{1, 0}, {0, 1}};
    if (!lone) back.factors = there.factors;
  }

  const Transform<T>& transform_;
  const FourierStage<T>* stage_;
  TransformKernels<T> kernels_;
  Part part_ = Part::whole;
  double gain_ = 1;
  std::vector<std::uint8_t> paired_tiles_;
  Way forward_;
  Way backward_;
};

}  // namespace poisson3d::detail
