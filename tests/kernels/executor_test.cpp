// Only a long reduction axis has quartered blocks at several levels, and enough of them to share their pivots. The
// planner avoids such an axis in a small problem, so these tests run its schedule on one tile.
#include "kernels/reduction/executor.hpp"

#include <gtest/gtest.h>

#include <random>

#include "grid/discretisation.hpp"
#include "poisson3d/poisson3d.hpp"
#include "support/buffer.hpp"

namespace poisson3d::detail {
namespace {

constexpr Index points = 5;

Tridiagonal matrix_of(const Axis& axis) { return discretise(cartesian(axis), 1e-16).axes[0].matrix; }

/// Row i of minus the operator, on the values that u(j) gives.
template <class Values>
double row_times(const Tridiagonal& matrix, Index i, const Values& u) {
  const Index n = matrix.size();
  return matrix.diagonal(i) * u(i) - matrix.lower[i] * u((i + n - 1) % n) - matrix.upper[i] * u((i + 1) % n);
}

template <class T>
void expect_noise_back(const Tridiagonal& axis, const Tridiagonal& line, Index distinct_modes,
                       const std::string& target) {
  constexpr Index width = entry_width<T>;
  const Index lines = axis.size();
  const Buffer<T> modes(width);
  for (Index lane = 0; lane < width; ++lane) modes.data()[lane] = static_cast<T>(1 + lane % distinct_modes) / 16;
  std::minstd_rand random(lines);
  std::vector<double> exact(lines * points * width);
  std::ranges::generate(exact, [&] { return std::uniform_real_distribution(-1.0, 1.0)(random); });

  const Buffer<T> tile(std::ssize(exact));
  for (Index at = 0; at < std::ssize(exact); ++at) {
    const Index r = at / width / points;
    const Index l = at / width % points;
    tile.data()[at] = static_cast<T>(modes.data()[at % width] * exact[at] +
                                     row_times(axis, r, [&](Index j) { return exact[at + (j - r) * points * width]; }) +
                                     row_times(line, l, [&](Index j) { return exact[at + (j - l) * width]; }));
  }

  const std::vector<T> lower(line.lower.begin(), line.lower.end());
  const std::vector<T> upper(line.upper.begin(), line.upper.end());
  const std::vector<T> excess(line.excess.begin(), line.excess.end());
  const std::vector<T> weight(points, 1);
  const LineMatrix<T> matrix{points, lower.data(), upper.data(), excess.data(), weight.data(), line.cyclic, -1};
  ScheduleBuilder builder(axis);
  for (const Direction direction : {Direction::up, Direction::down}) {
    builder.add_tree(0, lines, direction);
    const Schedule schedule = renumbered(builder.take(), 0, lines - 1);
    const auto executor = wide_executor<T>(schedule, {points, line.cyclic, false}, choose_simd_target(target));
    const Buffer<T> work(executor->work_size());
    executor->run(matrix, {tile.data(), points * width, modes.data()}, work.data());
  }

  const double tolerance = 200 * std::numeric_limits<T>::epsilon();
  for (Index at = 0; at < std::ssize(exact); ++at) {
    ASSERT_NEAR(tile.data()[at], exact[at], tolerance) << lines << " lines, " << target << ", value " << at;
  }
}

TEST(WideExecutor, ALongUniformAxisComesBackOnEveryTarget) {
  const std::vector<double> edges{0, 1, 2.5, 3.25, 5, 6};
  for (const Index n : {64, 81, 199, 256, 300}) {
    const Axis cells = Axis::cells(n, 0, static_cast<double>(n));
    for (const Axis& axis : {cells, cells.periodic(), Axis::nodes(n, 0, static_cast<double>(n)).neumann()}) {
      for (const Axis& line : {Axis::cells(edges).neumann(), Axis::cells(edges).periodic()}) {
        for (const std::string& target : simd_targets()) {
          for (const Index repeats : {1, 2}) {
            expect_noise_back<double>(matrix_of(axis), matrix_of(line), entry_width<double> / repeats, target);
            expect_noise_back<float>(matrix_of(axis), matrix_of(line), entry_width<float> / repeats, target);
          }
        }
      }
    }
  }
}

}  // namespace
}  // namespace poisson3d::detail
