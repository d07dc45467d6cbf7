#include "bench/scaling_solve.hpp"

#include <functional>
#include <memory>

#include "bench/layout.hpp"
#include "bench/measure.hpp"
#include "bench/six_transpose.hpp"
#include "labelled/field.hpp"
#include "poisson3d/solver.hpp"

namespace poisson3d::app::bench {
namespace {

/// The known solution, at indices within a rank's box or one step outside it.
struct RandomSolution {
  Indices cells;
  Indices origin;

  double operator()(Index i, Index j, Index k) const {
    const Index x = (origin[0] + i + cells[0]) % cells[0];
    const Index y = (origin[1] + j + cells[1]) % cells[1];
    const Index z = std::clamp<Index>(origin[2] + k, 0, cells[2] - 1);
    return random_value(x + cells[0] * (y + cells[1] * z));
  }
};

/// exp(-z / nz) at `count` heights that are one cell apart.
std::vector<double> density_from(double lowest, Index count, Index nz) {
  std::vector<double> density(count);
  for (Index k = 0; k < count; ++k) density[k] = std::exp(-(lowest + static_cast<double>(k)) / static_cast<double>(nz));
  return density;
}

/// f = rho (Dxx + Dyy) v + Dz (rho Dz v), on cells of side 1.
template <class T>
void difference(const RandomSolution& v, const Axis::Definition& z, View<T> f) {
  for_each_index(f.extents, [&](const Indices& at) {
    const auto [i, j, k] = at;
    const Index level = v.origin[2] + k;
    const long double here = v(i, j, k);
    const long double horizontal = -4 * here + v(i - 1, j, k) + v(i + 1, j, k) + v(i, j - 1, k) + v(i, j + 1, k);
    f[at] = static_cast<T>(z.density_points[level] * horizontal + z.density_edges[level + 1] * (v(i, j, k + 1) - here) -
                           z.density_edges[level] * (here - v(i, j, k - 1)));
  });
}

/// The solver's u has a mean of zero, so v's mean is taken off.
template <class T>
double largest_error(const Process& process, const RandomSolution& v, View<T> u, double points) {
  long double sum = 0;
  for_each_index(u.extents, [&](const Indices& at) { sum += v(at[0], at[1], at[2]) - 0.5; });
  const double mean = 0.5 + process.sum(static_cast<double>(sum)) / points;
  double error = 0;
  for_each_index(u.extents, [&](const Indices& at) { error = worse(error, u[at] - (v(at[0], at[1], at[2]) - mean)); });
  return process.max(error);
}

/// Rounding f puts about epsilon / sqrt(points) into each mode, and the smoothest mode is divided by about 10 / n^2.
double error_limit(const Indices& cells, double points, double epsilon) {
  const auto n = static_cast<double>(std::ranges::max(cells));
  return 200 * epsilon * (1 + n * n / (10 * std::sqrt(points)));
}

StageSeconds over_ranks(const Process& process, const StageSeconds& mine) {
  const auto mean = [&](double seconds) { return process.sum(seconds) / process.size(); };
  return {mean(mine.forward), mean(mine.modes), mean(mine.backward), mean(mine.communication), process.max(mine.total)};
}

template <class T>
struct Contender {
  std::string method;
  Strategy strategy;
  std::function<Report(Field<T>& f, Field<T>& u)> solve;
};

template <class T>
Contender<T> plan_library(const Process& process, const Problem& problem, const Box& box, const Options& options) {
  const auto solver = std::make_shared<Solver<T>>(problem, process.distribute(box), options);
  const Strategy& strategy = solver->info().strategy;
  return {std::string(name(strategy.method)), strategy,
          [solver](Field<T>& f, Field<T>& u) { return solver->solve(f.view(), u.view()); }};
}

template <class T>
Contender<T> plan_six_transposes(const Process& process, const Problem& problem, const Indices& parts, int threads) {
  require_six_transposes(problem.extents(), parts);
  const auto solver = std::make_shared<SixTransposeSolver<T>>(problem, parts, process.rank(), threads);
  Strategy strategy;
  strategy.busy_ranks = process.size();
  strategy.transposes = (parts[0] > 1 ? 4 : 0) + (parts[1] > 1 ? 2 : 0);
  return {six_transpose_name, strategy,
          [solver](Field<T>& f, Field<T>& u) { return solver->solve(f.values().data(), u.values().data()); }};
}

template <class T>
ScalingResult time_solves_in(const Process& process, const Problem& problem, std::span<const Box> boxes,
                             const Options& options, int repeat, bool six_transposes) {
  const Box& box = boxes[process.rank()];
  const double arrays = six_transposes ? 4 : 3;  // f, u, and the least work arrays
  process.require_memory(arrays * sizeof(T) * static_cast<double>(box.count()), "this --grid needs at least");
  const RandomSolution v{problem.extents(), box.begin};
  Field<T> f;
  Field<T> u;
  process.together([&] {
    f = Field<T>(box.extents());
    u = Field<T>(box.extents());
    difference(v, problem.axes[2].definition(), f.view());
  });

  const double start = detail::steady_seconds();
  const Contender<T> solver = six_transposes
                                  ? plan_six_transposes<T>(process, problem, parts_of(boxes), options.threads)
                                  : plan_library<T>(process, problem, box, options);
  const double plan_seconds = process.max(detail::steady_seconds() - start);
  Report report = solver.solve(f, u);
  std::vector<StageSeconds> runs;
  while (std::ssize(runs) < repeat) {
    process.barrier();
    report = solver.solve(f, u);
    runs.push_back(over_ranks(process, report.seconds));
  }
  std::ranges::sort(runs, {}, &StageSeconds::total);

  const auto points = static_cast<double>(problem.box().count());
  return {solver.method,
          solver.strategy,
          plan_seconds,
          runs[runs.size() / 2],
          {process.max(report.sent.bytes), process.max(report.sent.messages)},
          {process.sum(report.sent.bytes), process.sum(report.sent.messages)},
          largest_error(process, v, u.view(), points),
          error_limit(v.cells, points, std::numeric_limits<T>::epsilon())};
}

}  // namespace

Problem scaling_problem(const Indices& cells) {
  const auto axis = [&](int index) { return Axis::cells(cells[index], 0, static_cast<double>(cells[index])); };
  const Index nz = cells[2];
  return cartesian(axis(0).periodic(), axis(1).periodic(),
                   axis(2).neumann().density(density_from(0.5, nz, nz), density_from(0, nz + 1, nz)));
}

ScalingResult time_solves(const Process& process, const Problem& problem, std::span<const Box> boxes,
                          const Options& options, Precision precision, int repeat, bool six_transposes) {
  return precision == Precision::float32
             ? time_solves_in<float>(process, problem, boxes, options, repeat, six_transposes)
             : time_solves_in<double>(process, problem, boxes, options, repeat, six_transposes);
}

}  // namespace poisson3d::app::bench
