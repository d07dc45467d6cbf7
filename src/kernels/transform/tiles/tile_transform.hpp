#pragma once

#include <span>

#include "kernels/simd/magnitude.hpp"
#include "kernels/transform/tiles/batch_transform.hpp"
#include "kernels/transform/tiles/batches.hpp"
#include "support/buffer.hpp"

namespace poisson3d::detail {

/// Changes the values of a batch as they are read: point i of line j is multiplied by point_scale[i] line_scale[j], and
/// terms are added.
template <class T>
class BatchEditor {
 public:
  virtual ~BatchEditor() = default;
  /// Fills an entry with the line_scale. Returns the point_scale, or null if that is all ones.
  virtual const T* scales(const Batch& batch, T* line_scale) const = 0;
  [[nodiscard]] virtual bool has_terms(const Batch& batch) const = 0;
  virtual void add_terms(const Batch& batch, T* values) const = 0;
};

/// A box of values to read, and what edits them, if anything. The editor knows the box's corner as `origin`.
template <class T>
struct InputBox {
  View<const T> values;
  const BatchEditor<T>* editor = nullptr;
  Indices origin{};
};

/// Transforms a box along its direction 0 and leaves the modes in tiles, or the reverse. Point (i, r, l) of the box
/// has a part in entry (r, l) of every tile. Each way reads and writes memory once, a batch at a time:
///
///   box -> LineMoves -> BatchTransform -> ModeMoves -> tiles
template <class T>
class TileTransform {
 public:
  using Tiles = std::span<const TileAddress<T>>;

  struct Setup {
    /// Without this, each mode but the constant one may come with a factor, which the way back takes out.
    bool exact_modes;
    /// Of all the rank's tiles, and whether they stay in the caches.
    Index tile_bytes;
    bool cached;
    int threads;
  };

  /// BatchOrder::longest for a copy.
  static constexpr Index longest_copied_line = 256;

  /// The transform and the lanes must outlive this.
  TileTransform(const Transform<T>& transform, const ModeLanes& lanes, const Setup& setup, const SimdTarget& target);

  /// The box comes in pieces that follow each other along direction 0, and the order must take whole lines through
  /// them all. Both add a sample to the gauge, which misses no NaN or
  /// infinity, but may be too small.
  void to_tiles(std::span<const InputBox<T>> pieces, BatchOrder order, Tiles tiles, MagnitudeGauge<T>& gauge);
  void from_tiles(Tiles tiles, std::span<const View<T>> pieces, BatchOrder order, MagnitudeGauge<T>& gauge);
  /// With no transform. Either may be null: the target, and a gauge that is to see every value.
  void copy(const InputBox<T>& from, const BatchOrder& order, const View<T>* to, MagnitudeGauge<T>* gauge);

  /// By which the points must be multiplied before `to_tiles`.
  [[nodiscard]] double gain() const { return in_batch_.gain(); }
  [[nodiscard]] Index bytes() const { return scratch_.bytes(); }

 private:
  void load(const InputBox<T>& points, const Batch& batch, T* out, Prefetches& ahead) const;
  /// Where no term is added and both have adjacent points, no transposition is needed. Returns whether it has copied.
  bool copy_lines(const InputBox<T>& from, const Batch& batch, const View<T>& to, Prefetches& ahead,
                  Prefetches& target) const;
  /// The fetches are spread over so many kernels.
  void plan_tile_fetches(Tiles tiles, const BatchOrder& order, Index passes);
  void store_modes(const T* values, Tiles tiles, const Batch& batch, Prefetches& ahead) const;
  void load_modes(Tiles tiles, const Batch& batch, T* values, Prefetches& ahead) const;
  [[nodiscard]] TileRun<T> run_of(Tiles tiles, const Batch& batch) const {
    return {tiles, {batch.at[1], batch.at[2]}, batch.across - 1, batch.count, stream_};
  }

  const ModeLanes& lanes_;
  BatchTransform<T> in_batch_;
  LineMoves<T> line_moves_;
  ModeMoves<T> mode_moves_;
  bool stream_;
  int threads_;
  /// The values in a batch.
  Index batch_size_;
  Scratch<T> scratch_;
  PrefetchPattern point_fetches_;
  PrefetchPattern tile_fetches_;
};

}  // namespace poisson3d::detail
