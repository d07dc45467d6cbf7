#include "bench/published/methods.hpp"

#include <fmt/format.h>

#include <optional>

#include "bench/host.hpp"
#include "bench/measure.hpp"
#include "bench/published/comparators.hpp"
#include "poisson3d/solver.hpp"

namespace poisson3d::app::bench {
namespace {

/// Rosmond and Faulkner's stopping rule, for a solution of order 1.
constexpr double sor_tolerance = 1e-5;

/// A random solution v, and its right side g in the equation of comparators.hpp.
struct Case {
  int n;
  Square v;
  Square g;
};

struct Result {
  std::string method;
  double seconds;
  double error;
  std::optional<double> limit;
  Value levels{};
  Value iterations{};
};

Case random_case(int n) {
  const Square zeros(n + 1, Line(n + 1));
  Case made{n, zeros, zeros};
  Square& v = made.v;
  for (int j = 1; j < n; ++j) {
    for (int i = 1; i < n; ++i) v[j][i] = random_value(j * n + i);
  }
  for (int j = 1; j < n; ++j) {
    for (int i = 1; i < n; ++i) {
      made.g[j][i] = static_cast<double>(4.0L * v[j][i] - v[j][i - 1] - v[j][i + 1] - v[j - 1][i] - v[j + 1][i]);
    }
  }
  return made;
}

template <class Solution>
double error_of(const Case& test, const Solution& u) {
  double error = 0;
  for (int j = 0; j <= test.n; ++j) {
    for (int i = 0; i <= test.n; ++i) error = worse(error, u(i, j) - test.v[j][i]);
  }
  return error;
}

/// The error that a residual can cause: by the maximum principle, n^2 / 8 times its size.
double error_bound(int n, double residual) { return residual * n * n / 8; }

double direct_limit(int n) { return error_bound(n, 8 * std::numeric_limits<double>::epsilon()); }

template <class Solve>
Result run_comparator(const Case& test, const char* method, std::optional<double> limit, int repeat,
                      const Solve& solve) {
  Square u;
  const double seconds = median_seconds(repeat, [&] { u = solve(test.g); });
  return {method, seconds, error_of(test, [&](int i, int j) { return u[j][i]; }), limit};
}

Result run_sor(const Case& test, int repeat) {
  Index iterations = 0;
  Result result = run_comparator(test, "sor", error_bound(test.n, sor_tolerance), repeat, [&](const Square& g) {
    Relaxation relaxed = optimal_sor(g, sor_tolerance);
    iterations = relaxed.iterations;
    return std::move(relaxed.u);
  });
  result.iterations = iterations;
  return result;
}

Result run_library(const Case& test, Method method, int levels, int repeat) {
  const Axis axis = Axis::nodes(test.n, 0, test.n);
  Solver<double> solver(cartesian(axis, axis), {.method = method, .threads = 1, .facr_levels = levels});
  std::vector<double> f;
  for (const Line& line : test.g) {
    for (const double value : line) f.push_back(-value);
  }
  std::vector<double> values(f.size());
  const View<double> u = packed_view(values.data(), solver.box().extents());
  const double seconds = median_seconds(repeat, [&] { solver.solve(packed_view(f.data(), u.extents), u); });
  Result result{std::string(name(method)), seconds, error_of(test, u), direct_limit(test.n)};
  if (method == Method::facr) result.levels = Index{solver.info().strategy.facr_levels};
  return result;
}

/// SOR comes first.
std::vector<Result> run_all(const Case& test, int repeat) {
  std::vector<Result> results{
      run_sor(test, repeat), run_comparator(test, "unstabilised", std::nullopt, repeat, unstabilised_reduction),
      run_comparator(test, "buneman", direct_limit(test.n), repeat, buneman),
      run_library(test, Method::cyclic_reduction, -1, repeat), run_library(test, Method::fourier, -1, repeat)};
  for (int levels = 0; (2 << levels) <= test.n; ++levels) {
    results.push_back(run_library(test, Method::facr, levels, repeat));
  }
  return results;
}

Record describe(int n, const Result& result, double sor_seconds) {
  return {{"n", "N", Index{n}},
          {"method", "method", result.method},
          {"levels", "l", result.levels},
          {"iterations", "iterations", result.iterations},
          {"seconds", "seconds", result.seconds, "{:.2e}"},
          {"error", "error", result.error, "{:.1e}"},
          {"speedup_over_sor", "speed-up over SOR", sor_seconds / result.seconds, "{:.1f}"},
          {"passed", "passed", result.limit ? Value{result.error <= *result.limit} : Value{}}};
}

}  // namespace

Document run_methods(int largest, int repeat) {
  std::vector<Record> rows;
  std::string failure;
  for (int n = 16; n <= largest; n *= 2) {
    const std::vector<Result> results = run_all(random_case(n), repeat);
    for (const Result& result : results) {
      rows.push_back(describe(n, result, results.front().seconds));
      if (result.limit && result.error > *result.limit) {
        failure = fmt::format("{} at N = {} has an error of {:.1e}, above its limit of {:.1e}", result.method, n,
                              result.error, *result.limit);
      }
    }
  }
  return {"poisson3d-bench-methods",
          {{"machine", "Machine", describe_machine({})},
           {"", "Run", Record{{"threads", "threads", Index{1}}, {"passed", "passed", failure.empty()}}},
           {"rows", "Poisson's equation on N x N intervals, with Dirichlet edges", rows,
            "sor, unstabilised and buneman are textbook comparators; the rest are the library's planned solves.\n"
            "SOR stops at a residual of 1e-5. At N = 128, Rosmond and Faulkner (1976) report 264 iterations\n"
            "on their own right side, and Buneman's algorithm 50 times as fast.\n"
            "Unstabilised reduction is expected to break down."}},
          failure};
}

}  // namespace poisson3d::app::bench
