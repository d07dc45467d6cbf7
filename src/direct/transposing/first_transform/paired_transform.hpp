#pragma once

#include <vector>

#include "direct/transposing/first_transform/mode_lanes.hpp"
#include "kernels/transform/fourier_stage.hpp"
#include "support/entry.hpp"

namespace poisson3d::detail {

/// A transform that leaves the untangling of opposite frequencies to the tile kernels, where it costs almost nothing.
/// It untangles only those that do not fill a tile in pairs. The modes are those of the Transform, but each may come
/// with a factor. The constant mode's is 1 if the points were multiplied by gain().
template <class T>
class PairedTransform {
 public:
  /// Whether no mode has a factor.
  static bool has_exact_modes(const FourierStage<T>& stage, const ModeLanes& lanes) {
    return !stage.periodic() && !lanes.in_tails();
  }

  /// `stage` must outlive this.
  PairedTransform(const FourierStage<T>& stage, const ModeLanes& lanes, const TransformKernels<T>& kernels)
      : stage_(stage),
        kernels_(kernels),
        exact_(has_exact_modes(stage, lanes)),
        passes_(lanes.in_tails() ? Passes::before_tails : Passes::all) {
    if (lanes.in_tails()) return;
    constexpr Index width = entry_width<T>;
    const std::vector<Pair<T>>& pairs = stage.to_modes().pairs();
    std::vector<Index> pair_at(stage.length() + 1, -1);  // for the first entry of each
    for (Index n = 0; n < std::ssize(pairs); ++n) pair_at[pairs[n].to[0]] = n;
    for (auto rows = lanes.entries().begin(); rows != lanes.entries().end(); rows += width) {
      bool paired = true;
      for (Index j = 0; j < width; j += 2) {
        const Index n = pair_at[rows[lanes.lane(j)]];
        paired = paired && n >= 0 && pairs[n].to[1] == rows[lanes.lane(j + 1)];
        if (stage.periodic()) continue;
        forward_.in_tiles.push_back(paired ? pairs[n].factors : Untangling<T>{});
        backward_.in_tiles.push_back(paired ? stage.from_modes().pairs()[n].factors : Untangling<T>{});
      }
      paired_tiles_.push_back(paired);
      for (Index lane = 0; lane < width && !paired; ++lane) {
        if (pair_at[rows[lane]] >= 0) add_pair(pair_at[rows[lane]]);
      }
    }
  }

  /// If not null, the batch holds its points in these entries, which spares it a pass.
  [[nodiscard]] const std::int32_t* point_entries() const {
    return stage_.point_entries().empty() ? nullptr : stage_.point_entries().data();
  }

  void forward(T* batch, T* work, Prefetches& ahead) const {
    point_entries() ? stage_.fft().apply(batch, batch, work, ahead, passes_)
                    : stage_.forward(batch, batch, work, ahead, passes_);
    if (!forward_.in_batch.empty()) kernels_.untangle(forward_.in_batch, batch, batch);
  }
  void backward(T* batch, T* work, Prefetches& ahead) const {
    if (!backward_.in_batch.empty()) kernels_.tangle(backward_.in_batch, batch, batch);
    point_entries() ? stage_.fft().apply_transposed(batch, batch, work, ahead, passes_)
                    : stage_.backward(batch, batch, work, ahead, passes_);
  }

  [[nodiscard]] double gain() const { return exact_ ? 1 : 0.5 / static_cast<double>(stage_.length()); }
  [[nodiscard]] bool is_paired(Index tile) const { return passes_ != Passes::all || paired_tiles_[tile]; }
  [[nodiscard]] Index fetching_passes() const { return stage_.fft().fetching_passes(passes_); }

  /// For a TileRun.
  [[nodiscard]] const Tail<T>* tails() const { return passes_ == Passes::all ? nullptr : stage_.tails().passes.data(); }
  [[nodiscard]] const Untangling<T>* untanglings(bool backward) const {
    return exact_ ? (backward ? backward_ : forward_).in_tiles.data() : nullptr;
  }
  [[nodiscard]] const Rotation<T>* rotations() const {
    return exact_ || stage_.periodic() ? nullptr : stage_.tails().rotations.data();
  }

 private:
  struct Way {
    std::vector<Pair<T>> in_batch;
    std::vector<Untangling<T>> in_tiles;
  };

  void add_pair(Index n) {
    Pair<T>& there = forward_.in_batch.emplace_back(stage_.to_modes().pairs()[n]);
    Pair<T>& back = backward_.in_batch.emplace_back(stage_.from_modes().pairs()[n]);
    if (!stage_.periodic()) return;
    // As the tile kernels do it, since the ranks decide which tiles have pairs.
    const bool lone = there.to[0] == there.to[1];
    there.factors = lone ? Untangling<T>{{1, 1}, {0, 0}} : Untangling<T>{{1, 0}, {0, 1}};
    if (!lone) back.factors = there.factors;
  }

  const FourierStage<T>& stage_;
  TransformKernels<T> kernels_;
  bool exact_;
  Passes passes_;
  std::vector<bool> paired_tiles_;
  Way forward_;
  Way backward_;
};

}  // namespace poisson3d::detail
