#include <gtest/gtest.h>

#include <cmath>
#include <filesystem>
#include <fstream>
#include <numbers>
#include <random>
#include <sstream>

#include "bench/csv_file.hpp"
#include "bench/layout.hpp"
#include "bench/measure.hpp"
#include "bench/published/comparators.hpp"
#include "bench/published/experiment.hpp"
#include "labelled/field.hpp"
#include "poisson3d/prediction.hpp"
#include "poisson3d/solver.hpp"

namespace poisson3d::app::bench {
namespace {

constexpr double pi = std::numbers::pi;

/// Three sine modes, from the smoothest to the roughest, with the right side that their eigenvalues give.
struct Modes {
  explicit Modes(int n) : u(n + 1, Line(n + 1)), g(u) {
    for (const auto& [p, q] : {std::pair{1, 1}, {n - 1, 1}, {n / 2, n - 1}}) {
      const double eigenvalue = 4 * (std::pow(std::sin(p * pi / (2 * n)), 2) + std::pow(std::sin(q * pi / (2 * n)), 2));
      for (int j = 1; j < n; ++j) {
        for (int i = 1; i < n; ++i) {
          const double mode = std::sin(p * i % (2 * n) * pi / n) * std::sin(q * j % (2 * n) * pi / n);
          u[j][i] += mode;
          g[j][i] += eigenvalue * mode;
        }
      }
    }
  }

  [[nodiscard]] double error_of(const Square& found) const {
    double error = 0;
    for (std::size_t j = 0; j < u.size(); ++j) {
      for (std::size_t i = 0; i < u.size(); ++i) error = worse(error, found[j][i] - u[j][i]);
    }
    return error;
  }

  Square u;
  Square g;
};

TEST(Comparators, BunemanIsAccurateAtEverySize) {
  for (int n = 2; n <= 256; n *= 2) EXPECT_LT(Modes(n).error_of(buneman(Modes(n).g)), 1e-11) << n;
}

TEST(Comparators, UnstabilisedReductionIsRightUntilItBreaksDown) {
  const auto error = [](int n) { return Modes(n).error_of(unstabilised_reduction(Modes(n).g)); };
  for (const int n : {2, 4, 8}) EXPECT_LT(error(n), 1e-13) << n;
  EXPECT_LT(error(16), 1e-9);
  EXPECT_GT(error(64), 1);
}

// With the best omega, errors shrink by omega - 1 = exp(-2 pi / n) a sweep, apart from a slowly growing factor.
TEST(Comparators, SorConvergesAtTheOptimalRate) {
  constexpr int n = 32;
  const Modes modes(n);
  const Relaxation tight = optimal_sor(modes.g, 1e-12);
  EXPECT_LT(modes.error_of(tight.u), 1e-10);
  const double expected = std::log(1e6) * n / (2 * pi);
  EXPECT_NEAR(tight.iterations - optimal_sor(modes.g, 1e-6).iterations, expected, 0.15 * expected);
}

using Function = double (*)(double x, double y);

/// Solves a sample with the manual's own data, and returns its largest departure from the exact solution.
double discretisation_error(const Sample& sample, Function exact, Function f) {
  const Problem& problem = sample.problem;
  const auto at = [&](Function function, const Indices& index, int axis = 0, double shift = 0) {
    std::array point{problem.axes[0].point(index[0]), problem.axes[1].point(index[1])};
    point.at(axis) += shift;
    return function(point[0], point[1]);
  };
  Field<double> u(problem.extents());
  for_each_index(problem.extents(), [&](const Indices& index) { u.view()[index] = at(f, index); });

  std::vector<Field<double>> faces;
  BoundaryData<double> boundary;
  for (const auto& face : {std::pair{0, 0}, {0, 1}, {1, 0}, {1, 1}}) {
    const int axis = face.first;
    const int side = face.second;
    Indices extents = problem.extents();
    extents[axis] = 1;
    const View<double> data = faces.emplace_back(extents).view();
    for_each_index(extents, [&](const Indices& on_face) {
      Indices index = on_face;
      index[axis] = side * (problem.extents()[axis] - 1);
      const double slope = (at(exact, index, axis, 1e-6) - at(exact, index, axis, -1e-6)) / 2e-6;
      data[on_face] = problem.axes[axis].definition().ends[side] == Boundary::neumann ? slope : at(exact, index);
    });
    boundary.face(axis, side) = data;
  }

  Solver<double> solver(problem, {.threads = 1});
  solver.solve(u.view(), boundary);
  double constant = 0;
  if (solver.info().strategy.singular && problem.geometry == Geometry::axisymmetric_cylindrical) {
    // The manual fits PWSCYL's free constant by least squares, and takes PWSSSP's from the pole.
    for_each_index(problem.extents(), [&](const Indices& index) { constant += u.view()[index] - at(exact, index); });
    constant /= static_cast<double>(problem.box().count());
  } else if (solver.info().strategy.singular) {
    constant = u.view()(0, 0);
  }
  double error = 0;
  for_each_index(problem.extents(),
                 [&](const Indices& index) { error = worse(error, u.view()[index] - constant - at(exact, index)); });
  return error;
}

TEST(Samples, GridsGiveTheManualsDiscretisationErrors) {
  using std::cos, std::pow, std::sin;
  EXPECT_NEAR(discretisation_error(
                  pwscrt(100, 80), [](double x, double y) { return x * x * cos(pi / 2 * (y + 1)); },
                  [](double x, double y) { return (2 - (4 + pi * pi / 4) * x * x) * cos(pi / 2 * (y + 1)); }),
              5.35989e-4, 1e-8);
  EXPECT_NEAR(discretisation_error(
                  pwsplr(50, 48), [](double r, double t) { return pow(r, 4) * (1 - cos(4 * t)); },
                  [](double r, double) { return 16 * r * r; }),
              6.19134e-4, 1e-8);
  EXPECT_NEAR(discretisation_error(
                  pwscyl(50, 100), [](double r, double z) { return pow(r * z, 4); },
                  [](double r, double z) { return pow(2 * r * z, 2) * (4 * z * z + 3 * r * r); }),
              3.73672e-4, 1e-8);
  EXPECT_NEAR(discretisation_error(
                  pwscsp(36, 32), [](double r, double t) { return pow(r * cos(t), 4); },
                  [](double r, double t) { return 12 * pow(r * cos(t), 2); }),
              7.9984e-4, 1e-8);
  EXPECT_NEAR(discretisation_error(
                  pwsssp(18, 72), [](double t, double p) { return pow(sin(t) * sin(p), 2); },
                  [](double t, double p) { return 2 - 6 * pow(sin(t) * sin(p), 2); }),
              3.3811e-3, 1e-7);
}

/// The same for a sample that is a matrix, whose first `dirichlet_axes` axes have known values past their upper ends.
double matrix_error(const Sample& sample, const std::function<double(double, double)>& exact,
                    const std::function<double(double, double)>& f, int dirichlet_axes) {
  const Indices extents = sample.problem.extents();
  Field<double> u(extents);
  const auto at = [](const auto& function, const Indices& index) {
    return function(static_cast<double>(index[0]), static_cast<double>(index[1]));
  };
  for_each_index(extents, [&](const Indices& index) {
    u.view()[index] = at(f, index);
    for (int axis = 0; axis < dirichlet_axes; ++axis) {
      Indices next = index;
      if (++next[axis] < extents[axis]) continue;
      u.view()[index] -= sample.problem.axes[axis].definition().coefficients[2].back() * at(exact, next);
    }
  });
  Solver<double>(sample.problem, {.threads = 1}).solve(u.view());
  double error = 0;
  for_each_index(extents, [&](const Indices& index) { error = worse(error, u.view()[index] - at(exact, index)); });
  return error;
}

TEST(Samples, MatricesGiveTheManualsDiscretisationErrors) {
  using std::pow, std::sin;
  constexpr double dy = pi / 60;
  const auto pois_u = [](double i, double j) { return pow(1 + i / 20, 4) * sin(j * dy - pi); };
  const auto pois_f = [&](double i, double j) { return (i == 0 ? 11 + 8 * 20 : 3) * dy * dy * pois_u(i, j); };
  EXPECT_NEAR(matrix_error(pois(20, 120), pois_u, pois_f, 1), 7.9411e-3, 1e-7);

  const auto blktri_u = [](double i, double j) { return pow((i + 1) / 51 * (j + 1) / 64, 5); };
  const auto blktri_f = [](double i, double j) {
    const double s = (i + 1) / 51;
    const double t = (j + 1) / 64;
    return 3.75 * s * t * (pow(s, 4) + pow(t, 4));
  };
  EXPECT_NEAR(matrix_error(blktri(50, 63), blktri_u, blktri_f, 2), 1.6478e-5, 1e-9);
}

TEST(Experiment, EquationsAndProblemsAgreeOnOblongGrids) {
  for (const auto sample : {pwscrt, pwsplr, pwscyl, pwscsp, pwsssp, pois, blktri}) {
    EXPECT_LT(run_experiment(sample(7, 10), {.threads = 1}, 1).error, 1e-13);
  }
}

TEST(Experiment, SeesASlightlyWrongEquation) {
  Sample sample = pwscrt(8, 8);
  sample.problem.lambda += 1e-6;
  EXPECT_GT(run_experiment(sample, {.threads = 1}, 1).error, 1e-8);
  EXPECT_TRUE(std::isinf(worse(1, std::nan(""))));
}

TEST(Layout, BoxesGiveTheRanksAlongEachAxis) {
  EXPECT_EQ(parts_of(split_evenly({10, 11, 12}, {3, 1, 5})), (Indices{3, 1, 5}));
}

/// What rank 0 sends when the boxes `from` become the boxes `to`.
Traffic transpose(const std::vector<Box>& from, const std::vector<Box>& to) {
  Traffic sent;
  for (std::size_t rank = 1; rank < to.size(); ++rank) {
    const Index shared = from[0].intersection(to[rank]).count();
    sent.bytes += 8 * shared;
    sent.messages += shared > 0 ? 1 : 0;
  }
  return sent;
}

TEST(Layout, SixTransposeModelEqualsACountOfPencils) {
  const Indices grid{24, 12, 6};
  constexpr Index px = 3;
  constexpr Index py = 4;
  // Pencils that split axis `first` among px ranks and axis `second` among py.
  const auto pencils = [&](int first, int second) {
    std::vector<Box> boxes(px * py, Box{{0, 0, 0}, grid});
    for (Index rank = 0; rank < px * py; ++rank) {
      for (const auto& [axis, part, parts] : {std::tuple{first, rank % px, px}, {second, rank / px, py}}) {
        boxes[rank].begin[axis] = part * grid[axis] / parts;
        boxes[rank].end[axis] = (part + 1) * grid[axis] / parts;
      }
    }
    return boxes;
  };
  const std::array stages{pencils(0, 1), pencils(2, 1), pencils(2, 0), pencils(1, 0)};
  Traffic counted;
  for (const auto& [from, to] : {std::pair{0, 1}, {1, 2}, {2, 3}, {3, 2}, {2, 1}, {1, 0}}) {
    counted.bytes += transpose(stages[from], stages[to]).bytes;
    counted.messages += transpose(stages[from], stages[to]).messages;
  }
  EXPECT_EQ(six_transpose_traffic(grid, {px, py, 1}, 8), counted);
  EXPECT_FALSE(six_transpose_traffic(grid, {7, 1, 1}, 8));
}

TEST(CsvFile, QuotesTextAndWritesOneHeader) {
  const std::filesystem::path path = testing::TempDir() + std::to_string(std::random_device()()) + ".csv";
  const Record row{{"name", "", "a \"b\", c"}, {"count", "", Index{3}}, {"shared", "", true}};
  append_row(path, row);
  append_row(path, row);
  std::stringstream text;
  text << std::ifstream(path).rdbuf();
  std::filesystem::remove(path);
  const std::string line = "1,\"a \"\"b\"\", c\",3,1\n";
  EXPECT_EQ(text.str(), "format_version,name,count,shared\n" + line + line);
}

}  // namespace
}  // namespace poisson3d::app::bench
