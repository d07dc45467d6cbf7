#include <gtest/gtest.h>

#include <numeric>

#include "kernels/transform/tiles/line_moves.hpp"
#include "poisson3d/options.hpp"
#include "support/buffer.hpp"

namespace poisson3d::detail {
namespace {

/// The stride is odd, so each line starts at another place in its cache line.
template <class T>
void expect_streamed_lines(Index length, Index count, bool reversed, const std::string& target) {
  constexpr Index width = entry_width<T>;
  const Index size = ceil_div(length, width) * width * width;
  const Index stride = length + length % 2 + 1;
  const Buffer<T> batch(size);
  const Buffer<T> work(size);
  const Buffer<T> array(width * stride + 1);
  std::iota(batch.data(), batch.data() + size, T{1});
  std::fill_n(array.data(), width * stride + 1, T{-1});
  std::vector<std::int32_t> entries(size / width);
  std::iota(entries.rbegin(), entries.rend(), 0);
  Prefetches none;
  line_moves<T>(choose_simd_target(target))
      .stream(batch.data(), {array.data() + 1, length, count, 1, stride, reversed ? entries.data() : nullptr},
              work.data(), none);
  EXPECT_EQ(array.data()[0], -1);
  for (Index j = 0; j < width; ++j) {
    for (Index i = 0; i < stride; ++i) {
      const Index expected = j < count && i < length ? (reversed ? entries[i] : i) * width + j + 1 : -1;
      ASSERT_EQ(array.data()[1 + j * stride + i], static_cast<T>(expected))
          << "point " << i << " of " << length << " in line " << j << ", " << target;
    }
  }
}

TEST(Batches, StreamingWritesEveryPointAndNoHalo) {
  for (const std::string& target : simd_targets()) {
    for (const Index length : {3, 128, 255, 256, 257, 261, 264, 265, 273, 512, 515, 777}) {
      for (const bool reversed : {false, true}) {
        for (const Index missing : {0, 3}) {
          expect_streamed_lines<double>(length, entry_width<double> - missing, reversed, target);
          expect_streamed_lines<float>(length, entry_width<float> - missing, reversed, target);
        }
      }
    }
  }
}

}  // namespace
}  // namespace poisson3d::detail
