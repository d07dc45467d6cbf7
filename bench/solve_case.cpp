#include "solve_case.hpp"

#include <algorithm>
#include <optional>

#include "planner/planner.hpp"
#include "support.hpp"

namespace poisson3d::bench {
namespace {

void report_workload(benchmark::State& state, const Case& given) {
  using namespace detail;
  const Box grid = given.problem.box();
  const Discretisation equations = discretise(given.problem, epsilon_of(Precision::float64));
  const Choice choice = choose({given.problem, equations, {&grid, 1}, given.options, Precision::float64});
  const Workload work = std::visit([](const auto& one) { return one.workload(); }, choice);
  for (std::size_t kind = 0; kind < fitted_costs.size(); ++kind) {
    if (work.amounts[kind] == 0) continue;
    state.counters["work:" + std::string(fitted_costs[kind].name)] =
        work.amounts[kind] / static_cast<double>(grid.count());
  }
}

template <class T>
void solve(benchmark::State& state, const Case& given) {
  const Indices extents = given.problem.extents();
  Indices outer = extents;
  Box interior = given.problem.box();
  for (int axis = 0; axis < given.problem.dimensions(); ++axis) {
    outer[axis] += 2 * given.halo;
    interior.begin[axis] += given.halo;
    interior.end[axis] += given.halo;
  }
  const int fastest = given.options.contiguous_axis;
  const auto view = [&](std::vector<T>& values) {
    return packed_view(values.data(), outer, {fastest, 1, 2 - fastest}).slice(interior);
  };
  std::vector<T> rhs(outer[0] * outer[1] * outer[2]);
  if (!given.point_source) randomise(std::span(rhs));
  view(rhs)(extents[0] / 2, extents[1] / 2, extents[2] / 2) = 1;

  Options options = given.options;
  options.threads = std::max(options.threads, 1);
  if (options.simd.empty()) options.simd = default_simd();
  Solver<T> solver(given.problem, options);
  std::vector<T> field;
  std::optional<Report> best;
  for ([[maybe_unused]] const auto& iteration : state) {
    field = rhs;
    const Report report = solver.solve(view(field));
    state.SetIterationTime(report.seconds.total);
    if (!best || report.seconds.total < best->seconds.total) best = report;
  }
  const Residual residual = Operator<T>(given.problem).residual(view(rhs), view(field), {}, best->perturbation);
  if (residual.backward_error > 1e4 * std::numeric_limits<T>::epsilon()) state.SkipWithError("the solution is wrong");

  const auto per_point = [&](const char* name, double value) {
    state.counters[name] = {value / static_cast<double>(interior.count()), benchmark::Counter::kAvgThreads};
  };
  per_point("best", 1e9 * best->seconds.total);
  per_point("forward", 1e9 * best->seconds.forward);
  per_point("modes", 1e9 * best->seconds.modes);
  per_point("backward", 1e9 * best->seconds.backward);
  per_point("memory", static_cast<double>(solver.info().work_bytes) / sizeof(T));
  const Strategy& strategy = solver.info().strategy;
  std::string label = std::string(name(strategy.method)) + " ";
  for (const Role role : strategy.roles) label += name(role)[0];
  state.SetLabel(label);
}

}  // namespace

void add_case(const std::string& title, const Case& given, bool workload) {
  const auto run = [given, workload](benchmark::State& state) {
    given.single ? solve<float>(state, given) : solve<double>(state, given);
    if (workload) report_workload(state, given);
  };
  benchmark::RegisterBenchmark(title.c_str(), run)
      ->UseManualTime()
      ->Iterations(std::clamp<Index>(given.points / given.problem.box().count(), 4, 2000))
      ->Threads(given.copies)
      ->Unit(benchmark::kMillisecond);
}

}  // namespace poisson3d::bench
