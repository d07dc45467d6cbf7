#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "direct/transposing/first_transform/magnitude.hpp"
#include "direct/transposing/first_transform/paired_transform.hpp"
#include "direct/transposing/first_transform/right_side.hpp"
#include "direct/transposing/workspace.hpp"
#include "kernels/transform/transform.hpp"

namespace poisson3d::detail {

/// A box of points to read.
template <class T>
struct Points {
  View<const T> values;
  /// If they are the caller's f, this makes the right side of them. They then start at `origin` in its view.
  const RightSide<T>* right_side = nullptr;
  Indices origin{};
};

/// The first transform of one slice of a pencil, with no communication. Each way reads and writes memory once: a batch
/// is scaled, transformed and turned while it is in the cache.
template <class T>
class SliceTransform {
 public:
  /// Without `exact_modes`, each mode but the constant one may come with a factor.
  SliceTransform(const Workspace<T>& workspace, std::shared_ptr<const Transform<T>> transform, const ModeLanes& lanes,
                 bool exact_modes, const TransformKernels<T>& kernels);

  /// Both add a sample to the gauge, which misses no NaN or infinity, but may be too small.
  void to_tiles(const Points<T>& points, Index slice, MagnitudeGauge<T>& gauge);
  void from_tiles(Index slice, const View<T>& points, MagnitudeGauge<T>& gauge);
  /// Either may be null: the target, and a gauge that is to see every value.
  void copy(const Points<T>& from, const View<T>* to, MagnitudeGauge<T>* gauge);

  /// By which the points must be multiplied before `to_tiles`.
  [[nodiscard]] double gain() const { return paired_ ? paired_->gain() : 1; }
  [[nodiscard]] Index bytes() const { return scratch_.bytes(); }

 private:
  using Tiles = std::vector<TileAddress<T>>;

  void load(const Points<T>& points, const Batch& batch, T* out, Prefetches& ahead) const;
  [[nodiscard]] BatchOrder in_whole_lines(const View<const T>& points) const;
  [[nodiscard]] BatchOrder for_copying(const View<const T>& points) const;
  [[nodiscard]] Index fetching_passes() const {
    return paired_ ? paired_->fetching_passes() : transform_->fetching_passes();
  }
  /// The fetches are spread over so many kernels.
  void plan_tile_fetches(const Tiles& tiles, const BatchOrder& order, Index passes);
  void store_modes(const T* values, const Tiles& tiles, const Batch& batch, Prefetches& ahead) const;
  void load_modes(const Tiles& tiles, const Batch& batch, T* values, Prefetches& ahead) const;
  [[nodiscard]] TileRun<T> run_of(const Tiles& tiles, const Batch& batch, bool backward) const;

  const Workspace<T>& workspace_;
  std::shared_ptr<const Transform<T>> transform_;
  const ModeLanes& lanes_;
  std::optional<PairedTransform<T>> paired_;
  TransformKernels<T> kernels_;
  /// There is one mode, and so nothing to transform.
  bool identity_;
  bool stream_;
  /// For each slice, where its first point stands in each tile.
  std::vector<Tiles> tiles_;
  /// The values in a batch.
  Index batch_size_;
  Scratch<T> scratch_;
  PrefetchPattern point_fetches_;
  PrefetchPattern tile_fetches_;
};

}  // namespace poisson3d::detail
