#pragma once

#include <array>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "parallel/grid_of_ranks.hpp"
#include "parallel/storage.hpp"
#include "planner/transposing/algorithm.hpp"
#include "poisson3d/report.hpp"

namespace poisson3d::detail {

/// A move of the field between ranks. A solve makes it on the way in, and undoes it on the way out.
enum class Transpose { to_pencils, to_modes, to_lines };
inline constexpr std::array all_transposes{Transpose::to_pencils, Transpose::to_modes, Transpose::to_lines};

/// The values that one slice takes in the staging array, at each stage through which it passes.
struct SliceSizes {
  Index packed = 0;
  Index pencil = 0;
  Index transformed = 0;
  Index lines = 0;
};

/// The slices that are under way at once: at each stage of the first transform, and in Layout::lines.
constexpr Index first_slices_in_flight = 2;
constexpr Index line_slices_in_flight = 3;

/// Which rank holds what at each stage of a solve. Boxes count unknowns, in the directions of algorithm.hpp.
///
///   the caller's boxes -> [pencils] -> first transform -> modes -> [lines] -> 2-D solves
struct Layout {
  Algorithm algorithm;
  Indices sizes{};
  Index value_bytes = 8;
  Index max_message_bytes = 0;
  bool ring = false;  ///< The reduction axis is cyclic.
  /// The modes in a tile: a whole entry, or 1 where a rank has too few to fill one.
  Index width = 1;
  /// The first transform takes lines that are neighbours in this direction together, two as one complex line.
  int across = along_reduction;
  /// Options::reproducible: every value meets the same arithmetic as it would on one rank.
  bool reproducible = false;

  std::shared_ptr<const std::vector<Box>> owned;
  /// Only if the caller splits the transform axis.
  std::optional<GridOfRanks> pencils;
  /// The modes of each part of modes.cuts[0]. A part's last tile may have lanes to spare.
  Cuts mode_cuts;
  /// Cyclic reduction splits the reduction axis here, and a second transform splits the lines.
  GridOfRanks modes;
  /// Only if `modes` splits the lines and there is no pipeline: the second transform's modes are split instead.
  std::optional<GridOfRanks> lines;
  /// The field travels in slices, so that one is on its way while the next is transformed. Each pencil is cut into
  /// `slices` along `sliced`, and for `lines` each rank's tiles into `line_slices`.
  Index slices = 1;
  int sliced = along_line;
  Index line_slices = 1;

  [[nodiscard]] Index tile_count() const { return modes.cuts[along_modes].back(); }
  [[nodiscard]] Index reduction_groups() const { return part_count(modes.cuts[along_reduction]); }
  /// Whether the sweeps pass from rank to rank. See pipeline.hpp.
  [[nodiscard]] bool pipelined() const { return !lines && part_count(modes.cuts[along_line]) > 1; }
  /// The points whose first transform the rank does.
  [[nodiscard]] Box pencil_of(int rank) const { return pencils ? pencils->box_of(rank) : (*owned)[rank]; }

  [[nodiscard]] Box pencil_slice(int rank, Index slice) const;
  /// The same after the first transform, counted in tiles.
  [[nodiscard]] Box transformed_slice(int rank, Index slice) const;
  /// Those tiles of a box of `modes` or `lines` that are in a slice.
  [[nodiscard]] Box line_slice(Box box, Index slice) const;

  [[nodiscard]] Storage point_storage(const Box& box) const;
  /// For tiles that are only on their way.
  [[nodiscard]] Storage staged_storage(const Box& box) const;
  /// The rank's share of `modes`, on which the 2-D solves work.
  [[nodiscard]] Storage share_of(int rank) const;
  /// Whether the first transform can write the rank's own tiles where the 2-D solves read them.
  [[nodiscard]] bool writes_in_place(int rank) const;
  [[nodiscard]] SliceSizes slice_sizes(int rank) const;
  /// The values in the staging array.
  [[nodiscard]] Index staging_size(int rank) const;

  /// 0 if the layout lacks the transpose.
  [[nodiscard]] Index slices_of(Transpose transpose) const;
  /// All that the rank holds before a transpose, and the grid whose parts the ranks hold after it.
  [[nodiscard]] Box source_of(Transpose transpose, int rank) const;
  [[nodiscard]] const GridOfRanks& target_of(Transpose transpose) const;
  /// What one slice holds of a part that goes from one rank to another.
  [[nodiscard]] Box in_slice(Transpose transpose, Box part, int sender, int receiver, Index slice) const;

  /// Calls visit(receiver, slice, box) for what the rank sends in a transpose, to itself too.
  template <class Visit>
  void for_each_part(Transpose transpose, int rank, const Visit& visit) const {
    if (slices_of(transpose) == 0) return;
    target_of(transpose).for_each_overlap(source_of(transpose, rank), [&](int peer, const Box& whole) {
      for (Index slice = 0; slice < slices_of(transpose); ++slice) {
        const Box part = in_slice(transpose, whole, rank, peer, slice);
        if (!part.empty()) visit(peer, slice, part);
      }
    });
  }

  /// Calls visit(sender, slice, box) for what comes to the rank in a transpose, from itself too. It looks at every
  /// rank.
  template <class Visit>
  void for_each_arrival(Transpose transpose, int rank, const Visit& visit) const {
    const Box mine = slices_of(transpose) > 0 ? target_of(transpose).box_of(rank) : Box{};
    for (int peer = 0; peer < std::ssize(*owned) && !mine.empty(); ++peer) {
      const Box whole = source_of(transpose, peer).intersection(mine);
      for (Index slice = 0; slice < slices_of(transpose) && !whole.empty(); ++slice) {
        const Box part = in_slice(transpose, whole, peer, rank, slice);
        if (!part.empty()) visit(peer, slice, part);
      }
    }
  }

  /// Calls visit(peer, traffic) for what the rank sends to each other rank, on the way in, in every transpose.
  void for_each_send(int rank, const std::function<void(int, const Traffic&)>& visit) const;
  /// The same for what it receives. This looks at every rank.
  void for_each_receive(int rank, const std::function<void(int, const Traffic&)>& visit) const;

  bool operator==(const Layout& other) const;

 private:
  [[nodiscard]] Traffic traffic_of(Transpose transpose, const Box& part) const;
};

}  // namespace poisson3d::detail
