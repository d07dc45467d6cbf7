#include <gtest/gtest.h>

#include <set>

#include "parallel/grid_of_ranks.hpp"
#include "parallel/messages.hpp"
#include "parallel/storage.hpp"
#include "planner/planner.hpp"
#include "planner/transposing/pipeline.hpp"

namespace poisson3d::detail {
namespace {

std::array<Index, 6> numbers_of(const Message& m) {
  return {m.offset, m.run, m.counts[0], m.counts[1], m.strides[0], m.strides[1]};
}

Layout layout_of(const Indices& cells, const Indices& parts, const Options& options) {
  const Problem problem = cartesian(Axis::cells(cells[0], 0, 1).periodic(), Axis::cells(cells[1], 0, 1).periodic(),
                                    Axis::cells(cells[2], 0, 1).robin(-1, 1));
  const Choice choice =
      choose({problem, discretise(problem, 1e-16), split_evenly(cells, parts), options, Precision::float64});
  return std::get<TransposingChoice>(choice).layout;
}

TEST(Storage, PaddingKeepsStridesOffPowersOfTwo) {
  const Box box{{2, 0, 10}, {5, 16, 14}};
  EXPECT_EQ(Storage(box, {1, 2, 0}, 8, 8, Padding::none).strides, (Indices{512, 8, 128}));
  EXPECT_EQ(Storage(box, {1, 2, 0}, 8, 8, Padding::slowest).strides, (Indices{520, 8, 128}));
  EXPECT_EQ(Storage(box, {1, 2, 0}, 8, 8, Padding::both).strides, (Indices{552, 8, 136}));
}

/// How many sets of a cache hold the entries that one batch takes from all the tiles.
Index sets_of_a_batch(const Storage& tiles, int across, Index sets) {
  std::set<Index> used;
  for (Index tile = 0; tile < tiles.box.extent(0); ++tile) {
    for (Index line = 0; line < tiles.width; ++line)
      used.insert((tile * tiles.strides[0] + line * tiles.strides[across]) / tiles.width % sets);
  }
  return std::ssize(used);
}

TEST(Storage, ABatchOfALargeFieldSpreadsOverTheCache) {
  for (const Index width : {8, 16}) {
    for (const Index n : {64, 96, 128, 144, 200, 256, 512}) {
      const Storage tiles({{0, 0, 0}, {256 / width, n, n}}, {1, 2, 0}, width, 64 / width, Padding::both);
      EXPECT_LE(tiles.size, 256 * n * n * 103 / 100);
      for (const int across : {1, 2}) {
        EXPECT_EQ(sets_of_a_batch(tiles, across, 64), 64) << n;
        EXPECT_EQ(sets_of_a_batch(tiles, across, 1024), 256) << n;
      }
    }
  }
}

TEST(Storage, AMessageNamesTheBytesOfAPart) {
  Storage storage({{2, 0, 10}, {5, 16, 14}}, {1, 2, 0}, 8, 8, Padding::none);
  storage.start = 1000;
  EXPECT_EQ(numbers_of(storage.message(7, {{3, 4, 11}, {5, 6, 14}})),
            (std::array<Index, 6>{(1000 + 512 + 32 + 128) * Index{8}, 128, 3, 2, 1024, 4096}));
}

TEST(Messages, LongOnesAreCutBetweenRunsWherePossible) {
  const Message message{1, 16, 40, {3, 2}, {100, 1000}};
  std::vector<Message> pieces;
  append_in_pieces(message, 90, pieces);
  ASSERT_EQ(pieces.size(), 4U);
  EXPECT_EQ(numbers_of(pieces[0]), (std::array<Index, 6>{16, 40, 2, 1, 100, 1000}));
  EXPECT_EQ(numbers_of(pieces[3]), (std::array<Index, 6>{1216, 40, 1, 1, 100, 1000}));
  EXPECT_EQ(piece_count(message, 90), 4);
  EXPECT_EQ(piece_count(message, 30), 12);
  EXPECT_EQ(piece_count(message, 240), 1);
}

TEST(GridOfRanks, OnlyThePartsThatMeetABoxAreVisited) {
  const GridOfRanks grid{
      {Cuts{0, 4, 4, 9}, Cuts{0, 3, 6}, Cuts{0, 1}}, {2, 1, 1}, std::make_shared<RankOrder>(std::vector<int>{}, 6)};
  std::vector<std::pair<int, Box>> met;
  grid.for_each_overlap({{3, 4, 0}, {6, 5, 1}}, [&](int rank, const Box& part) { met.emplace_back(rank, part); });
  EXPECT_EQ(met, (std::vector<std::pair<int, Box>>{{1, {{3, 4, 0}, {4, 5, 1}}}, {5, {{4, 4, 0}, {6, 5, 1}}}}));
}

TEST(Slices, SmallFieldsTravelWholeAndLargeOnesInEight) {
  EXPECT_EQ(layout_of({64, 64, 32}, {2, 2, 1}, {.method = Method::fourier}).slices, 1);
  const Layout layout = layout_of({128, 128, 64}, {2, 2, 1}, {.method = Method::fourier});
  EXPECT_EQ(layout.slices, 8);
  EXPECT_EQ(layout.pencil_slice(0, 2), (Box{{0, 0, 8}, {128, 64, 12}}));
  // Two slices at each of three stages are under way, but the half that stays on the rank is not packed.
  EXPECT_EQ(layout.staging_size(0), 5 * 128 * 64 * 4);
}

TEST(Slices, TogetherTheyCarryEveryPointOnce) {
  const Layout layout = layout_of({150, 130, 37}, {3, 2, 1}, {.method = Method::fourier});
  ASSERT_GT(layout.slices, 1);
  for (const Transpose transpose : {Transpose::to_pencils, Transpose::to_modes}) {
    for (int rank = 0; rank < 6; ++rank) {
      Index carried = 0;
      layout.for_each_part(transpose, rank,
                           [&](int /*peer*/, Index /*slice*/, const Box& part) { carried += part.count(); });
      EXPECT_EQ(carried, layout.source_of(transpose, rank).count());
    }
  }
}

TEST(Pipeline, ABundleGoesUpTheRanksAndComesBack) {
  const Layout layout = layout_of({32, 8, 30}, {1, 1, 3}, {.method = Method::fourier, .latency = 0, .bandwidth = 1e3});
  ASSERT_TRUE(layout.pipelined());
  const Pipeline middle(layout, 1);
  EXPECT_EQ(middle.steps(), 4 + 2 * 2);
  EXPECT_EQ(middle.eliminated_in(0).count, 0);
  EXPECT_EQ(middle.eliminated_in(3).first, 2);
  EXPECT_EQ(middle.substituted_in(3).first, 0);
  const std::vector<Message> sends = middle.sends(3);
  ASSERT_EQ(sends.size(), 2U);
  EXPECT_EQ(std::pair(sends[0].peer, sends[0].bytes()), std::pair(2, Index{2} * 8 * 64));
  EXPECT_EQ(std::pair(sends[1].peer, sends[1].bytes()), std::pair(0, Index{8} * 64));
}

}  // namespace
}  // namespace poisson3d::detail
