// Each kernel on data that stay in the cache: what its stage would cost if memory were free.
#include <numeric>

#include "direct/transposing/coefficients.hpp"
#include "grid/discretisation.hpp"
#include "kernels/reduction/executor.hpp"
#include "kernels/sweep/sweeps.hpp"
#include "kernels/transform/tiles/line_moves.hpp"
#include "kernels/transform/tiles/mode_moves.hpp"
#include "support.hpp"

namespace poisson3d::bench {
namespace {

using namespace detail;

constexpr Index width = entry_width<double>;
constexpr Index n = 256;

Buffer<double> random_entries(Index entries) {
  Buffer<double> buffer(entries * width);
  randomise(std::span(buffer.data(), entries * width));
  return buffer;
}

std::unique_ptr<const Transform<double>> transform_of(const Axis& axis) {
  const Tridiagonal matrix = discretise(cartesian(axis), 1e-16).axes[0].matrix;
  return plan_transform<double>(matrix, choose_simd_target(default_simd()), {});
}

/// There and back.
void transform(benchmark::State& state, const Axis& axis) {
  const auto plan = transform_of(axis);
  const Buffer<double> batch = random_entries(axis.size() + plan->work_entries());
  double* work = batch.data() + axis.size() * width;
  for ([[maybe_unused]] const auto& iteration : state) {
    plan->to_modes(batch.data(), work);
    plan->to_points(batch.data(), work);
  }
  report_points(state, axis.size() * width);
}

/// From the caller's lines to tiles, and back.
void transposes(benchmark::State& state) {
  const SimdTarget target = choose_simd_target(default_simd());
  const LineMoves<double> lines = line_moves<double>(target);
  const ModeMoves<double> modes = mode_moves<double>(target);
  const Buffer<double> field = random_entries(n);
  const Buffer<double> batch = random_entries(n);
  const Buffer<double> stored = random_entries(n);
  std::vector<TileAddress<double>> tiles;
  for (Index tile = 0; tile < n / width; ++tile) tiles.push_back({stored.data() + tile * width * width, {width, 0}});
  std::vector<std::int32_t> rows(n);
  std::iota(rows.begin(), rows.end(), 0);
  const std::vector<std::uint8_t> paired(tiles.size());
  const BatchForm<double> form = PeriodicRows<Partners::neighbours>{rows.data(), paired.data()};
  const TileRun<double> run{tiles, {0, 0}, 0, width, false};
  for ([[maybe_unused]] const auto& iteration : state) {
    Prefetches none;
    lines.gather({field.data(), n, width, 1, n}, nullptr, entry_of_ones<double>.data(), batch.data(), none);
    modes.to_tiles(form, batch.data(), run, none);
    modes.from_tiles(form, run, batch.data(), none);
    lines.scatter(batch.data(), {field.data(), n, width, 1, n}, none);
  }
  report_points(state, n * width);
}

/// The 2-D solves of one tile of 256 x `levels` entries, by the Fourier method or by cyclic reduction.
void core(benchmark::State& state, Method method) {
  const Index levels = state.range(0);
  const Problem problem = atmosphere(n, n, levels);
  const std::vector<double> modes{1, 1, 1, 1, 1, 1, 1, 1};
  const System system = make_system(discretise(problem, 1e-16), {0, 1, 2}, modes);
  const Coefficients<double> coefficients(system, width);
  const SimdTarget target = choose_simd_target(default_simd());
  const Buffer<double> tile = random_entries(n * (levels + 1));

  const auto second = transform_of(problem.axes[1]);
  const Sweeps<double> sweeps({0, levels, false, second->eigenvalues(), second.get(), 1, 1}, target);
  ScheduleBuilder builder(system.reduced);
  builder.add_tree(0, n, Direction::up);
  builder.add_tree(0, n, Direction::down);
  const Schedule schedule = renumbered(builder.take(), 0, n - 1);
  const Index stride = (levels + 1) * width;
  const auto executor = wide_executor<double>(schedule, {levels, false, true}, target);
  const Buffer<double> work(executor->work_size());
  const Buffer<double> given = random_entries(n * (levels + 1));
  for ([[maybe_unused]] const auto& iteration : state) {
    state.PauseTiming();
    std::copy_n(given.data(), n * stride, tile.data());
    state.ResumeTiming();
    if (method == Method::fourier) {
      sweeps.solve(coefficients.line(), {tile.data(), n * width, coefficients.modes(0)}, 0);
    } else {
      executor->run(coefficients.line(), {tile.data(), stride, coefficients.modes(0)}, work.data());
    }
  }
  report_points(state, n * levels * width);
}

BENCHMARK_CAPTURE(transform, periodic, Axis::cells(n, 0, 1).periodic());
BENCHMARK_CAPTURE(transform, periodic_240, Axis::cells(240, 0, 1).periodic());
BENCHMARK_CAPTURE(transform, periodic_250, Axis::cells(250, 0, 1).periodic());
BENCHMARK_CAPTURE(transform, periodic_270, Axis::cells(270, 0, 1).periodic());
BENCHMARK_CAPTURE(transform, neumann_cells, Axis::cells(n, 0, 1).neumann());
BENCHMARK_CAPTURE(transform, dirichlet_nodes, Axis::nodes(n, 0, 1));
BENCHMARK_CAPTURE(transform, dense, Axis::cells(stretched(n)));
BENCHMARK(transposes);
BENCHMARK_CAPTURE(core, fourier, Method::fourier)->Arg(16);
BENCHMARK_CAPTURE(core, cyclic_reduction, Method::cyclic_reduction)->Arg(64);

}  // namespace
}  // namespace poisson3d::bench
