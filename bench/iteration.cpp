// The cost of the solvers that iterate, on one thread: beside a direct solve, hypre, and a model's own loops.
// Usage: poisson3d-iteration [all|costs|reproducible|hypre|projection] [cells a side] [repeats]
#include "iteration.hpp"

#include <cmath>
#include <cstdio>
#include <functional>
#include <numbers>
#include <random>
#include <string>

namespace poisson3d::bench {
namespace {

using std::numbers::pi;
using Formula = std::function<double(double x, double y, double z)>;

constexpr double tolerance = 1e-10;

double cubes(double x, double y, double z) {
  return std::fmod(4 * x, 1) < 0.5 && std::fmod(4 * y, 1) < 0.5 && z < 0.25;
}

double hill(double x, double y, double z) {
  return z < 0.5 * std::exp(-std::pow(std::hypot(x - 0.5, y - 0.5) / 0.2, 2));
}

/// Sixteen blocks from 0.1 to 0.4 high, half of them with a courtyard.
double city(double x, double y, double z) {
  const int block = static_cast<int>(4 * x) + 4 * static_cast<int>(4 * y);
  const double offset = std::max(std::abs(std::fmod(4 * x, 1) - 0.375), std::abs(std::fmod(4 * y, 1) - 0.375));
  const bool in_yard = block * 5 % 16 < 8 && offset < 0.125;
  return offset < 0.375 && !in_yard && z < 0.1 + 0.02 * (block * 7 % 16);
}

double slopes(double x, double y, double /*z*/) {
  return 0.5 / (2 * pi) * std::sin(2 * pi * x) * (0.75 + 0.25 * std::cos(2 * pi * y));
}

/// Those that are empty are not used.
struct Filling {
  std::vector<double> k{};
  std::vector<double> solid{};
  std::vector<double> ground{};
};

const std::array<std::pair<const char*, Formula>, 3> shapes{{{"Cubes", cubes}, {"Hill", hill}, {"City", city}}};

class Study {
 public:
  Study(Index n, int repeats, bool reproducible)
      : n_(n),
        repeats_(repeats),
        reproducible_(reproducible),
        problem_(cartesian(Axis::cells(n, 0, 1).periodic(), Axis::cells(n, 0, 1).periodic(),
                           Axis::cells(n, 0, 1).neumann())) {}

  void costs() const {
    std::printf(
        "| Case | Iterations | Solve, ns a point | Direct solves an iteration | Bytes a point | Set-up, ns a point "
        "| `float`: iterations | Time an iteration | To 1e-5: iterations | Time an iteration |\n");
    std::printf("|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|\n");
    for (const auto& [name, shape] : shapes) {
      const SolidProblem solids = with_solids(shape);
      cost(name, solids.f, {.solid = solids.solid});
    }
    const std::vector<double> f = with_solids([](double, double, double) { return 0; }).f;
    cost("Smooth k from 1 to 10000", f,
         {.k = sampled([](double x, double y, double z) {
            return std::pow(1e4, (1 + std::sin(2 * pi * x) * std::cos(2 * pi * y) * std::cos(pi * z)) / 2);
          })});
    cost("k = 10 in a ball", f, {.k = sampled([](double x, double y, double z) {
                                   return std::hypot(x - 0.4, y - 0.5, z - 0.55) < 0.3 ? 10 : 1;
                                 })});
    cost("Terrain of slope 0.5", f, {.ground = sampled(slopes)});
    cost("Cubes on that terrain", f, {.solid = sampled(cubes), .ground = sampled(slopes)});
  }

  void beside_hypre() const {
#ifdef POISSON3D_HYPRE
    std::printf(
        "| Case | Iterations | ns a point | Residual | hypre: iterations | ns a point | Residual | Ratio | With set-up "
        "|\n");
    std::printf("|---|--:|--:|--:|--:|--:|--:|--:|--:|\n");
    for (const auto& [name, shape] : shapes) {
      const SolidProblem solids = with_solids(shape);
      VariableSolver<double> solver(problem_, {.threads = 1});
      const Outcome ours = solve(solver, solids.f, {.solid = solids.solid}, tolerance);
      const Outcome theirs = solve_with_hypre(solids, tolerance, repeats_);
      std::printf("| %s ", name);
      for (const Outcome* outcome : {&ours, &theirs}) {
        std::printf("| %d | %.0f | %.1e ", outcome->iterations, a_point(outcome->solve_seconds),
                    residual(solids, outcome->u));
      }
      std::printf("| %.1f | %.1f |\n", theirs.solve_seconds / ours.solve_seconds,
                  (theirs.solve_seconds + theirs.setup_seconds) / (ours.solve_seconds + ours.setup_seconds));
    }
#else
    std::printf("This build lacks hypre.\n");
#endif
  }

  /// On flat ground, beside the loops of docs/models.md.
  void projection() const {
    const Index n = n_;
    const double h = 1 / static_cast<double>(n);
    const double dt = 0.5;
    std::array<std::vector<double>, 4> arrays;
    std::array<View<double>, 4> fields;
    for (int which = 0; which < 4; ++which) {
      arrays[which].resize((n + 2) * (n + 2) * (n + 2));
      fields[which] = packed_view(arrays[which].data(), {n + 2, n + 2, n + 2});
    }
    const View<double> u = fields[0], v = fields[1], w = fields[2], p = fields[3];
    for (Index cell = 0; cell < n * n * n; ++cell) {
      u(1 + cell % (n - 1) + 1, 1 + cell / n % n, 1 + cell / (n * n)) = std::sin(static_cast<double>(cell));
    }
    std::vector<double> zh(n + 1);
    for (Index k = 0; k <= n; ++k) zh[k] = static_cast<double>(k) * h;
    const std::vector<double> rho(n, 1), rhoh(n + 1, 1);
    const View<double> cells = p.slice({{1, 1, 1}, {n + 1, n + 1, n + 1}});

    Solver<double> solver(problem_, {.threads = 1, .fill_ghosts = true});
    const auto by_loops = [&] {
      for (Index k = 1; k <= n; ++k)
        for (Index j = 1; j <= n; ++j)
          for (Index i = 1; i <= n; ++i)
            p(i, j, k) = (rho[k - 1] * ((u(i + 1, j, k) - u(i, j, k)) / h + (v(i, j + 1, k) - v(i, j, k)) / h) +
                          (rhoh[k] * w(i, j, k + 1) - rhoh[k - 1] * w(i, j, k)) / (zh[k] - zh[k - 1])) /
                         dt;
      solver.solve(cells);
      for (Index k = 1; k <= n; ++k)
        for (Index j = 1; j <= n + 1; ++j) {
          for (Index i = 1; i <= n + 1 && j <= n; ++i) u(i, j, k) -= dt * (p(i, j, k) - p(i - 1, j, k)) / h;
          for (Index i = 1; i <= n; ++i) v(i, j, k) -= dt * (p(i, j, k) - p(i, j - 1, k)) / h;
          for (Index i = 1; i <= n && j <= n && k > 1; ++i)
            w(i, j, k) -= dt * (p(i, j, k) - p(i, j, k - 1)) / ((zh[k] - zh[k - 2]) / 2);
        }
    };
    Projection<double> projection(problem_, {.threads = 1});
    const FaceViews<double> wind{u.slice({{1, 1, 1}, {n + 2, n + 1, n + 1}}),
                                 v.slice({{1, 1, 1}, {n + 1, n + 2, n + 1}}),
                                 w.slice({{1, 1, 1}, {n + 1, n + 1, n + 2}})};
    std::printf("| A projection | ns a point |\n|---|--:|\n");
    std::printf("| The model's loops and `Solver` | %.1f |\n", a_point(best_seconds(5 * repeats_, by_loops)));
    std::printf("| `Projection::project` | %.1f |\n",
                a_point(best_seconds(5 * repeats_, [&] { projection.project(wind, cells, dt); })));
    const auto differences = [&] {
      projection.divergence({wind[0], wind[1], wind[2]}, cells, 1e9);
      projection.subtract_gradient(cells, wind, 1e-9);
    };
    std::printf("| `divergence` and `subtract_gradient` | %.1f |\n", a_point(best_seconds(5 * repeats_, differences)));
    projection.set_terrain({.height = packed_view(sampled(slopes).data(), {n, n, 1})});
    std::printf("| The same over terrain | %.1f |\n", a_point(best_seconds(5 * repeats_, differences)));
  }

 private:
  [[nodiscard]] double a_point(double seconds) const { return 1e9 * seconds / static_cast<double>(n_ * n_ * n_); }
  [[nodiscard]] View<const double> view(const std::vector<double>& values) const {
    return packed_view(values.data(), problem_.extents());
  }

  [[nodiscard]] std::vector<double> sampled(const Formula& formula) const {
    const Axis& axis = problem_.axes[0];
    std::vector<double> values(n_ * n_ * n_);
    for (Index n = 0; n < std::ssize(values); ++n) {
      values[n] = formula(axis.point(n % n_), axis.point(n / n_ % n_), axis.point(n / (n_ * n_)));
    }
    return values;
  }

  static std::vector<double> laplacian(const SolidProblem& solids, const std::vector<double>& u) {
    std::vector<double> sums(u.size());
    for (Index cell = 0; cell < std::ssize(u); ++cell) {
      solids.for_each_open_face(cell, [&](Index /*axis*/, int /*side*/, Index next) {
        sums[cell] += (u[next] - u[cell]) * static_cast<double>(solids.n * solids.n);
      });
    }
    return sums;
  }

  /// The solution is a wave plus noise.
  [[nodiscard]] SolidProblem with_solids(const Formula& shape) const {
    SolidProblem solids{n_, sampled(shape), {}};
    std::minstd_rand engine(1);
    std::uniform_real_distribution<double> noise;
    solids.f = laplacian(
        solids, sampled([&](double x, double /*y*/, double z) { return noise(engine) + std::cos(2 * pi * x) * z; }));
    return solids;
  }

  [[maybe_unused]] static double residual(const SolidProblem& solids, const std::vector<double>& u) {
    const std::vector<double> left = laplacian(solids, u);
    double errors = 0;
    double data = 0;
    for (std::size_t cell = 0; cell < u.size(); ++cell) {
      errors += std::pow(left[cell] - solids.f[cell], 2);
      data += std::pow(solids.f[cell], 2);
    }
    return std::sqrt(errors / data);
  }

  template <class T>
  Outcome solve(VariableSolver<T>& solver, const std::vector<double>& given, const Filling& filling,
                double wanted) const {
    const auto rounded = [](const std::vector<double>& values) { return std::vector<T>(values.begin(), values.end()); };
    const auto over = [&](const std::vector<T>& values, Index levels) {
      return values.empty() ? View<const T>() : packed_view(values.data(), {n_, n_, levels});
    };
    const std::vector f = rounded(given), k = rounded(filling.k), solid = rounded(filling.solid),
                      ground = rounded(filling.ground);
    std::vector<T> values(f.size());
    const View<T> u = packed_view(values.data(), problem_.extents());
    // The first solve also measures the equations. With an f of zero, it does nothing else.
    Outcome outcome{.u = {}};
    outcome.setup_seconds = best_seconds(1, [&] {
      if (!ground.empty()) solver.set_terrain({.height = over(ground, 1)});
      if (!k.empty() || !solid.empty()) solver.set_medium({.k = over(k, n_), .solid = over(solid, n_)});
      solver.solve(u, u, {}, {.tolerance = wanted});
    });
    outcome.solve_seconds = best_seconds(
        repeats_, [&] { outcome.iterations = solver.solve(over(f, n_), u, {}, {.tolerance = wanted}).iterations; });
    outcome.u.assign(values.begin(), values.end());
    return outcome;
  }

  /// An iteration's cost includes its share of the work before the first and after the last. The last columns give it
  /// over the first solve's.
  void cost(const char* name, const std::vector<double>& f, const Filling& filling) const {
    const Options options{.threads = 1, .reproducible = reproducible_};
    VariableSolver<double> solver(problem_, options);
    VariableSolver<float> single(problem_, options);
    Outcome outcome = solve(solver, f, filling, tolerance);
    const double each = outcome.solve_seconds / outcome.iterations;
    Solver<double> direct(problem_, {.threads = 1});
    const View<double> u = packed_view(outcome.u.data(), problem_.extents());
    const double direct_seconds = best_seconds(3 * repeats_, [&] { direct.solve(view(f), u); });
    std::printf(
        "| %s | %d | %.0f | %.2f | %.0f | %.0f ", name, outcome.iterations, a_point(outcome.solve_seconds),
        each / direct_seconds,
        static_cast<double>(solver.info().work_bytes - direct.info().work_bytes) / static_cast<double>(f.size()),
        a_point(outcome.setup_seconds));
    for (const double wanted : {tolerance, 1e-5}) {
      const Outcome other = solve(single, f, filling, wanted);
      std::printf("| %d | %.2f ", other.iterations, other.solve_seconds / other.iterations / each);
    }
    std::printf("|\n");
  }

  Index n_;
  int repeats_;
  bool reproducible_;
  Problem problem_;
};

}  // namespace
}  // namespace poisson3d::bench

int main(int argc, char** argv) try {
  std::setvbuf(stdout, nullptr, _IOLBF, BUFSIZ);
  const std::string part = argc > 1 ? argv[1] : "all";
  const poisson3d::bench::Study study(argc > 2 ? std::stoi(argv[2]) : 128, argc > 3 ? std::stoi(argv[3]) : 3,
                                      part == "reproducible");
  if (part != "all" && part != "costs" && part != "reproducible" && part != "hypre" && part != "projection") {
    throw std::invalid_argument("the first argument must be all, costs, reproducible, hypre or projection");
  }
  if (part == "all" || part == "costs" || part == "reproducible") study.costs();
  if (part == "all" || part == "hypre") study.beside_hypre();
  if (part == "all" || part == "projection") study.projection();
} catch (const std::exception& error) {
  std::fprintf(stderr, "poisson3d-iteration: %s\n", error.what());
  return 2;
}
