#pragma once

#include <array>
#include <compare>
#include <memory>
#include <vector>

#include "poisson3d/report.hpp"
#include "support/entry.hpp"

// How the seams' values travel from the boxes to the classes. That is a transform across the grid of ranks, first along
// one direction and then along the other, so it takes three rounds of messages:
//
//   stage 0           stage 1                   stage 2                        stage 3
//   a box's values -> a slice of every box   -> that slice of a few classes -> a class's values
//                     in the row of ranks       in every row
//
// The first and the last round stay within a row of ranks, or a few rows. The way back is the same in reverse.
namespace poisson3d::detail {

/// How values are transformed across the boxes along one direction.
enum class Pattern { of_even_modes, of_odd_modes, of_seams };

/// Values that are transformed alike. A box or a class has one or two *copies* of each: one for each channel.
struct Sheet {
  std::array<Pattern, 2> patterns;
  /// In each copy.
  Index entries;

  bool operator==(const Sheet&) const = default;
};

/// One slice of all the sheets. Along each direction it belongs to a box or, once that is transformed, to a class.
struct Parcel {
  std::array<Index, 2> owners;
  Index slice;

  auto operator<=>(const Parcel&) const = default;
};

/// A parcel, and the rank at the other end of its way.
struct Route {
  int peer;
  Parcel parcel;

  auto operator<=>(const Route&) const = default;
};

constexpr int seam_rounds = 3;

/// Directions 0 and 1 run along a plane's rows and columns.
struct SeamLayout {
  using Position = std::array<Index, 2>;

  /// The axis of each direction, and then that of the levels.
  std::array<int, 3> axes{0, 1, 2};
  std::array<Index, 2> boxes{1, 1};
  /// In a box.
  std::array<Index, 2> cells{};
  Index levels = 0;
  /// Along a direction that has none, the boxes have the grid's own ends and modes.
  std::array<bool, 2> has_seams{};
  /// Between two Neumann walls there is one seam more than there are boxes, and class 0 has two channels.
  std::array<bool, 2> has_extra_seam{};
  /// The direction that is transformed first.
  int first = 0;
  /// At each position, with direction 0 varying fastest.
  std::shared_ptr<const std::vector<int>> ranks;
  /// The values in an entry.
  Index width = 0;
  bool singular = false;
  Index open_ends = 0;
  /// Those of the seams come first, by direction and parity. Then come the open ends' planes by both parities, and last
  /// a singular problem's means.
  std::vector<Sheet> sheets;

  /// Sets `sheets` from the rest.
  void list_sheets();

  /// Whether a box's equations are the whole grid's.
  [[nodiscard]] bool is_whole() const { return !has_seams[0] && !has_seams[1] && open_ends == 0; }
  [[nodiscard]] int rank_at(const Position& position) const { return (*ranks)[position[0] + boxes[0] * position[1]]; }
  [[nodiscard]] Position position_at(Index place) const { return {place % boxes[0], place / boxes[0]}; }
  [[nodiscard]] Position position_of(const Box& box) const {
    return {box.begin[axes[0]] / cells[0], box.begin[axes[1]] / cells[1]};
  }
  [[nodiscard]] Position class_of(const Position& position) const;
  [[nodiscard]] Index modes_with(int direction, Index parity) const { return (cells[direction] + 1 - parity) / 2; }
  /// In values.
  [[nodiscard]] Index row_size() const { return ceil_div(levels, width) * width; }

  /// Of a sheet in that round, along one direction.
  [[nodiscard]] Index copies(int round, int direction, Pattern pattern, Index owner) const;
  /// The entries [first, end) of each copy.
  [[nodiscard]] std::array<Index, 2> slice_of(const Sheet& sheet, Index slice) const {
    return {sheet.entries * slice / slices(), sheet.entries * (slice + 1) / slices()};
  }
  /// In all its sheets and copies.
  [[nodiscard]] Index entries_in(int round, const Parcel& parcel) const;
  /// In order.
  [[nodiscard]] std::vector<Parcel> held_at(int stage, const Position& position) const;
  /// What a rank sends in a round, or with an `end` of 1 what it receives. Each peer's parcels make one message.
  [[nodiscard]] std::vector<Route> routes(int round, int end, const Position& position) const;

 private:
  [[nodiscard]] int holder_of(int stage, const Parcel& parcel) const;
  /// So many slices go to each rank of a row, which lets a short row keep a long column busy.
  [[nodiscard]] Index slices_a_rank() const { return ceil_div(boxes[1 - first], boxes[first]); }
  [[nodiscard]] Index slices() const { return boxes[first] * slices_a_rank(); }
};

}  // namespace poisson3d::detail
