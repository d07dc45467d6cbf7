#pragma once

#include <span>
#include <vector>

#include "direct/transposing/first_transform/right_side.hpp"
#include "direct/transposing/workspace.hpp"

namespace poisson3d::detail {

ModeLanes::Setup lanes_setup(const Layout& layout);

/// Takes the field from the caller's array to the tiles of modes on the ranks that solve them, and back. While one
/// slice is transformed, the next is on its way to the pencils, and the one before on its way to the modes.
template <class T>
class FirstTransform {
 public:
  /// Without `exact_modes`, each mode but the constant one may come with a factor. All but the target must outlive
  /// this.
  FirstTransform(const Workspace<T>& workspace, const Transform<T>& transform, const ModeLanes& lanes, bool exact_modes,
                 const SimdTarget& target);

  /// Both exchange with other ranks. They return the Magnitude of what this rank transformed, from a sample that misses
  /// no NaN or infinity, but may be too small.
  Magnitude forward(const RightSide<T>& source, Stopwatch& watch);
  Magnitude backward(const View<T>& unknowns, Stopwatch& watch);
  /// The Magnitude of all of the rank's right side, which must be finite, and bound with the magnification.
  Magnitude measure(const RightSide<T>& source);

  /// The right side of `forward` must be bound with this factor, which its scaling applies at no cost.
  [[nodiscard]] double gain() const { return transform_.gain(); }
  [[nodiscard]] Index bytes() const { return transform_.bytes(); }

 private:
  /// A part of the rank's unknowns, counted from their corner.
  [[nodiscard]] Box in_box(const Box& part) const;
  [[nodiscard]] InputBox<T> part_of(const RightSide<T>& source, const Box& part) const;
  void to_tiles(std::span<const InputBox<T>> pieces, Index slice);
  void from_tiles(Index slice, std::span<const View<T>> pieces);
  /// Either may be null: the target, and a gauge that is to see every value.
  void copy(const InputBox<T>& from, const View<T>* to, MagnitudeGauge<T>* gauge);
  [[nodiscard]] BatchOrder in_whole_lines(const View<const T>& points) const;
  [[nodiscard]] BatchOrder for_copying(const View<const T>& points) const;

  const Workspace<T>& workspace_;
  TileTransform<T> transform_;
  /// There is one mode, and so nothing to transform.
  bool identity_;
  /// For each slice, where its first point stands in each tile.
  std::vector<std::vector<TileAddress<T>>> tiles_;
  /// For each slice, its staged pieces: to be read, and to be written.
  std::vector<std::vector<InputBox<T>>> inputs_;
  std::vector<std::vector<View<T>>> outputs_;
  MagnitudeGauge<T> gauge_;
};

}  // namespace poisson3d::detail
