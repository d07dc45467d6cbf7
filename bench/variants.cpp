// What open ends, stencils, bands, order 4 and dense transforms cost beside the plain problem of the same size.
#include <ctime>

#include "support.hpp"

namespace poisson3d::bench {
namespace {

constexpr Index n = 128;

/// The best processor time of the problem over that of the plain one, which are solved in turn.
void beside(benchmark::State& state, const Problem& problem, const Problem& plain) {
  std::array solvers{Solver<double>(problem, {.threads = 1}), Solver<double>(plain, {.threads = 1})};
  std::vector<double> f(problem.box().count());
  std::vector<double> u(f.size());
  randomise(std::span(f));
  std::array best{HUGE_VAL, HUGE_VAL};
  for ([[maybe_unused]] auto iteration : state) {
    for (int which = 0; which < 2; ++which) {
      const std::clock_t start = std::clock();
      solvers[which].solve(packed_view(f.data(), problem.extents()), packed_view(u.data(), problem.extents()));
      best[which] = std::min(best[which], static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
    }
  }
  state.counters["ms"] = 1e3 * best[0];
  state.counters["ratio"] = best[0] / best[1];
  state.counters["fields"] =
      static_cast<double>(solvers[0].info().work_bytes) / static_cast<double>(sizeof(double) * f.size());
}

Problem cube(const Axis& axis) { return cartesian(axis, axis, axis); }

Problem over(const Axis& z, const Axis& x = Axis::cells(n, 0, 1).periodic()) { return cartesian(x, x, z); }

const std::vector<double>& wide_weights() {
  static const std::vector<double> weights{-1460.0 / 576, 783.0 / 576, -54.0 / 576, 1.0 / 576};
  return weights;
}

/// Those weights between two walls.
Axis seven_diagonals() {
  std::vector diagonals(7, std::vector(n, 0.0));
  for (Index i = 0; i < n; ++i) {
    for (Index j = i - 3; j <= i + 3; ++j) {
      diagonals[(j < 0 ? -1 - j : std::min(j, 2 * n - 1 - j)) - i + 3][i] += n * n * wide_weights()[std::abs(j - i)];
    }
  }
  return Axis::banded(diagonals);
}

Axis levels() { return Axis::cells(stretched(n)).neumann(); }
Axis walls() { return Axis::cells(n, 0, 1); }
Axis cells(Index count) { return Axis::cells(count, 0, static_cast<double>(count)); }

#define VARIANT(name, problem, plain) \
  BENCHMARK_CAPTURE(beside, name, problem, plain)->Name("variant/" #name)->Iterations(20)
VARIANT(open_top, over(levels().ends(Boundary::neumann, Boundary::open)), over(levels()));
VARIANT(two_open_axes, over(walls(), walls().open()), cube(walls()));
VARIANT(three_open_axes, cube(walls().open()), cube(walls()));
VARIANT(open_strip, cartesian(cells(8192).open(), cells(32).open()), cartesian(cells(8192), cells(32)));
VARIANT(open_beam, over(cells(3000).periodic(), cells(10).open()), over(cells(3000).periodic(), cells(10)));
VARIANT(spectral_sides, over(levels(), walls().periodic().spectral()), over(levels()));
VARIANT(seven_diagonals, over(seven_diagonals(), walls().periodic().stencil(wide_weights())), over(levels()));
VARIANT(order_4, cube(walls()).with_order(4), cube(walls()));
VARIANT(three_stretched_axes, cube(levels()), over(levels()));

/// Planning a dense transform of an axis whose cells grow by a factor of 1e4. The other axis has a drift, and so cannot
/// take its place.
void plan_graded(benchmark::State& state, bool periodic) {
  const Index cells = state.range(0);
  std::vector<double> edges{0};
  for (Index i = 0; i < cells; ++i)
    edges.push_back(edges.back() + std::pow(1e4, static_cast<double>(i) / static_cast<double>(cells)));
  const Axis graded = periodic ? Axis::cells(edges).periodic() : Axis::cells(edges);
  const Axis drifting = Axis::cells(4, 0, 1).periodic().coefficients({}, {1, 1, 1, 1}, {});
  const Problem problem = cartesian(graded, drifting).with_lambda(1e-9);
  for ([[maybe_unused]] auto iteration : state)
    benchmark::DoNotOptimize(Solver<double>(problem, {.threads = 1}).info().work_bytes);
}
BENCHMARK_CAPTURE(plan_graded, line, false)
    ->Name("variant/plan_graded_line")
    ->Arg(1024)
    ->Arg(2048)
    ->Iterations(1)
    ->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(plan_graded, ring, true)
    ->Name("variant/plan_graded_ring")
    ->Arg(1024)
    ->Iterations(1)
    ->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace poisson3d::bench
