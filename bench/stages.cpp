// Each kernel on data that stay in the cache: what its stage would cost if memory were free.
#include <numeric>

#include "direct/transposing/cores/sweeps.hpp"
#include "direct/transposing/cores/tile_runner.hpp"
#include "grid/discretisation.hpp"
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
  return plan_transform<double>(matrix, transform_kernels<double>(choose_simd_target(default_simd())), {});
}

/// There and back.
void transform(benchmark::State& state, const Axis& axis) {
  const auto plan = transform_of(axis);
  const Buffer<double> batch = random_entries(axis.size() + plan->work_entries());
  double* work = batch.data() + axis.size() * width;
  for ([[maybe_unused]] const auto& iteration : state) {
    Prefetches none;
    plan->forward(batch.data(), batch.data(), work, none);
    plan->backward(batch.data(), batch.data(), work, none);
  }
  report_points(state, axis.size() * width);
}

/// From the caller's lines to tiles, and back.
void transposes(benchmark::State& state) {
  const TransformKernels<double> kernels = transform_kernels<double>(choose_simd_target(default_simd()));
  const Buffer<double> field = random_entries(n);
  const Buffer<double> batch = random_entries(n);
  const Buffer<double> stored = random_entries(n);
  std::vector<TileAddress<double>> tiles;
  for (Index tile = 0; tile < n / width; ++tile) tiles.push_back({stored.data() + tile * width * width, {width, 0}});
  std::vector<std::int32_t> rows(n);
  std::iota(rows.begin(), rows.end(), 0);
  const TileRun<double> run{tiles, rows.data(), {0, 0}, 0, width, false};
  for ([[maybe_unused]] const auto& iteration : state) {
    Prefetches none;
    kernels.gather({field.data(), n, width, 1, n}, nullptr, entry_of_ones<double>.data(), batch.data(), none);
    kernels.to_tiles(batch.data(), run, none);
    kernels.from_tiles(run, batch.data(), none);
    kernels.scatter(batch.data(), {field.data(), n, width, 1, n}, none);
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
  const ReductionKernels<double> kernels = reduction_kernels<double>(choose_simd_target(default_simd()));
  const Buffer<double> tile = random_entries(n * (levels + 1));

  const auto second = transform_of(problem.axes[1]);
  const Sweeps<double> sweeps({0, levels, false, second->eigenvalues(), second.get(), 1, 1}, {{}, kernels, {}});
  ScheduleBuilder builder(system.reduced);
  builder.add_tree(0, n, Direction::up);
  builder.add_tree(0, n, Direction::down);
  const Schedule schedule = renumbered(builder.take(), 0, n - 1);
  const Index stride = (levels + 1) * width;
  const auto executor = wide_executor(schedule, {levels, false, true}, kernels);
  const Buffer<double> work(executor->work_size());
  const Buffer<double> given = random_entries(n * (levels + 1));
  for ([[maybe_unused]] const auto& iteration : state) {
    state.PauseTiming();
    std::copy_n(given.data(), n * stride, tile.data());
    state.ResumeTiming();
    if (method == Method::fourier) {
      sweeps.solve(coefficients, {tile.data(), n * width, 0}, 0);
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
