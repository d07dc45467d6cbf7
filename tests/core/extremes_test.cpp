// Cases that were once wrong in silence.
#include <numbers>
#include <set>

#include "core/dense.hpp"
#include "core/noise_back.hpp"
#include "core/reference.hpp"
#include "domain/view_checks.hpp"
#include "linalg/eigenpairs.hpp"

namespace poisson3d::testing {
namespace {

using enum Boundary;
constexpr double pi = std::numbers::pi;

template <class T>
Field<T> solution_for(const Problem& problem, double f, const Options& options = {}) {
  Field<T> field(problem.box());
  Solver<T>(problem, options).solve(field.fill([&](const Indices&) { return f; }).view());
  return field;
}

template <class Value>
std::vector<double> listed(Index count, const Value& value) {
  std::vector<double> values;
  for (Index i = 0; i < count; ++i) values.push_back(value(static_cast<double>(i)));
  return values;
}

Axis ring_of_rows(Index rows, double a, double b, double c) {
  return Axis::tridiagonal(std::vector(rows, a), std::vector(rows, b), std::vector(rows, c)).periodic();
}

TEST(Extremes, SinglePrecisionKeepsWeakTerms) {
  const Axis x = Axis::cells(1024, 0, 1).ends(dirichlet, neumann);
  const Axis airy = x.coefficients({}, {}, listed(1024, [](double i) { return -(i + 0.5) / 1024; }));
  EXPECT_NEAR((solution_for<float>(cartesian(airy), 1)[{1023, 0, 0}]), -0.384, 1e-3);
  const Axis leaky = x.robin(0, 1e-4).coefficients(std::vector(1024, 1.0), {}, {});
  EXPECT_NEAR((solution_for<float>(cartesian(leaky), 1)[{1023, 0, 0}]), -1e4, 1);
  for (const double sum : {5e-7, 0x1p-22}) {
    EXPECT_NEAR((solution_for<float>(cartesian(ring_of_rows(64, 1, -2 - sum, 1)), sum)[{5, 0, 0}]), -1, 1e-4) << sum;
  }
}

TEST(Extremes, ListsThatWereRoundedToSingleKeepTheirStructure) {
  const auto rounded = [](double value) -> double { return static_cast<float>(value); };
  const auto flux = [](double i) { return 2 + std::sin(pi * i / 20); };
  const Axis rows = Axis::tridiagonal(listed(40, [&](double i) { return rounded(flux(i)); }),
                                      listed(40, [&](double i) { return rounded(-flux(i) - flux(i + 1)); }),
                                      listed(40, [&](double i) { return rounded(flux(i + 1)); }));
  const Axis even = Axis::cells(listed(31, [&](double i) { return rounded(0.1 * i); })).periodic();
  EXPECT_TRUE(Solver<float>(cartesian(even, rows.periodic()), {.method = Method::fourier}).info().strategy.singular);
}

TEST(Extremes, UnderflowIsScaledAwayOrRefused) {
  const Problem disk = polar(Axis::nodes(32, 0, 1e-12).ends(pole, dirichlet), Axis::nodes(32, 0, 2 * pi).periodic());
  EXPECT_NEAR((solution_for<float>(disk, 4e24, {.method = Method::cyclic_reduction})[{0, 0, 0}]), -1, 1e-4);
  const Axis x = Axis::cells(8, 0, 1).periodic();
  expect_error(ErrorCode::unsupported, "underflow", [&] { Solver<float>(cartesian(x, x, x).with_lambda(-1e-36)); });
  expect_error(ErrorCode::invalid_argument, "too large", [] { Solver<double>(cartesian(Axis::cells(8, 0, 1e170))); });
}

TEST(Extremes, WeakRobinEndsOnThreeAxesBalanceTheSource) {
  for (const Index n : {9, 40}) {
    const Axis x = Axis::cells(n, 0, 1).robin(-1e-12, 1e-12);
    EXPECT_NEAR((solution_for<double>(cartesian(x, x, x), 6e-12)[{1, 2, 3}]), -1, 1e-10);
  }
}

TEST(Extremes, StrongDriftOnThreeAxesKeepsItsDigits) {
  const Axis x = Axis::cells(40, 0, 1).coefficients({}, std::vector(40, 28.0), {});
  const Problem problem = cartesian(x, x, x);
  Field<> u(problem.box());
  Field<> f(problem.box());
  Operator<double>(problem).apply(u.randomise(1).view(), f.view());
  EXPECT_FALSE(Solver<double>(problem).solve(f.view()).near_resonance);
  EXPECT_LT(f.distance(u), 1e-12);
}

// Ever weaker leaks, in single precision, until no refinement converges.
TEST(Extremes, ARefinementThatFailsIsAnErrorAndLeavesTheField) {
  const Axis y = Axis::nodes(5, 0, 1).neumann().coefficients({}, std::vector(6, -9.3), {});
  int refused = 0;
  for (int decades = 0; decades < 24; ++decades) {
    const Axis x = Axis::nodes(5, 0, 1).ends(neumann, robin).alpha(0, std::pow(10.0, -decades));
    const Problem problem = cartesian(x, y, y);
    Field<float> u(problem.box());
    Field<float> f(problem.box());
    u.randomise(1);
    f.randomise(1);
    try {
      Solver<float>(problem).solve(u.view());
    } catch (const Error& error) {
      refused += std::string(error.what()).find("refinement") == std::string::npos ? 0 : 1;
      EXPECT_EQ(u.distance(f), 0) << decades;
      continue;
    }
    const reference::Solution expected =
        reference::solve(problem, {[&](const Indices& at) { return f[at]; }, [](auto...) { return 0; }});
    double error = 0;
    for (std::size_t n = 0; n < expected.u.size(); ++n) error = worse(error, u[expected.points[n]] - expected.u[n]);
    EXPECT_LT(error, 1e-3 * expected.sensitivity) << decades;
  }
  EXPECT_GT(refused, 0);
}

TEST(Extremes, AThinCellBesideAThickOneKeepsItsDigits) {
  const Axis y = Axis::cells(4, 0, 1).ends(neumann, dirichlet);
  const Problem abrupt = cartesian(Axis::nodes({0, 4e-5, 1e-3, 0.997, 0.9998, 1}), y, Axis::cells(3, 0, 5));
  const Problem polar_cap = sphere(Axis::cells({0, 0.004, 1.5, 1.95, 2}).ends(pole, dirichlet), Axis::cells(5, 0, 2));
  const auto g = [](int axis, int side, const Indices& at) { return static_cast<float>(noise(2 * axis + side, at)); };
  for (const Problem& problem : {abrupt, polar_cap}) {
    Field<float> u(problem.box());
    u.fill([](const Indices&) { return 0; });
    Solver<float>(problem, {.method = Method::cyclic_reduction})
        .solve(u.view(), Faces<float>(problem, problem.box(), g).data());
    const reference::Solution expected = reference::solve(problem, {[](const Indices&) { return 0; }, g});
    double error = 0;
    for (std::size_t n = 0; n < expected.u.size(); ++n) error = worse(error, u[expected.points[n]] - expected.u[n]);
    EXPECT_LT(error, 2e-6) << problem.dimensions();
  }
}

TEST(Extremes, EveryResonanceIsSeen) {
  for (const Index n : {8, 21, 32, 34, 64, 89, 144}) {
    for (const bool ring : {false, true}) {
      const Axis x = ring ? Axis::cells(n, 0, 1).periodic() : Axis::cells(n, 0, 1).neumann();
      Field<> field(cartesian(x).box());
      for (Index mode = ring ? 2 : 1; mode < n; mode += ring ? 2 : 1) {
        const double root =
            2 * static_cast<double>(n) * std::sin(pi * static_cast<double>(mode) / static_cast<double>(2 * n));
        const Problem problem = cartesian(x).with_lambda(root * root * (1 + 1e-9));
        EXPECT_TRUE(Solver<double>(problem).solve(field.randomise(0).view()).near_resonance) << n << ", " << mode;
      }
    }
  }
  for (const Index n : {4, 6, 32, 64}) {
    const Axis x = Axis::cells(n, 0, static_cast<double>(n)).neumann();
    expect_error(ErrorCode::resonance, "singular", [&] { Solver<double>(cartesian(x).with_lambda(2)); });
    expect_error(ErrorCode::resonance, "singular", [&] { Solver<float>(cartesian(x, x).with_lambda(2)); });
  }
  expect_error(ErrorCode::resonance, "singular",
               [] { Solver<double>(cartesian(Axis::cells(1, 0, 1)).with_lambda(4)); });
}

TEST(Extremes, AHugeAlphaIsADirichletEnd) {
  const Axis x = Axis::nodes(6, 0, 1);
  Field<> expected = solution_for<double>(cartesian(x, x, x).with_lambda(1), 1);
  for (const double alpha : {1e13, 1e20, -1e20, 1e60}) {
    const Axis penalty = x.robin(-alpha, alpha);
    const Problem problem = cartesian(penalty, penalty, penalty).with_lambda(1);
    EXPECT_LT(solution_for<double>(problem, 1).distance(expected), 1e-12) << alpha;
    EXPECT_LT(solution_for<float>(problem, 1).distance(expected), 1e-6) << alpha;
  }
}

TEST(Extremes, AViewOverlapsItselfExactlyWhenTwoPointsMeet) {
  for_each_point({{1, 1, 1}, {4, 4, 4}}, [](const Indices& extents) {
    for_each_point({{-3, 0, 0}, {6, 8, 13}}, [&](const Indices& strides) {
      std::set<Index> places;
      const Box box{{}, extents};
      for_each_point(
          box, [&](const Indices& at) { places.insert(at[0] * strides[0] + at[1] * strides[1] + at[2] * strides[2]); });
      ASSERT_EQ(detail::overlaps_itself(extents, strides), std::ssize(places) < box.count());
    });
  });
  std::vector<double> values(16);
  Solver<double> solver(cartesian(Axis::cells(4, 0, 1), Axis::cells(4, 0, 1)));
  expect_error(ErrorCode::invalid_argument, "overlaps itself", [&] {
    solver.solve({values.data(), {4, 4, 1}, {1, 3, 0}});
  });
}

/// Cells that shrink by `ratio` towards both ends, so that the large eigenvalues come in pairs.
std::vector<double> graded_edges(Index cells, double ratio) {
  std::vector<double> edges{0};
  for (Index i = 0; i < cells; ++i) {
    edges.push_back(edges.back() +
                    std::pow(ratio, -std::abs(2.0 * static_cast<double>(i) / static_cast<double>(cells - 1) - 1)));
  }
  return edges;
}

TEST(Extremes, EigenvectorsOfGradedLinesAndRingsSolveTheirEquations) {
  for (const Index n : {20, 70, 300}) {
    for (const double ratio : {1.0, 3.0, 1e3, 1e7}) {
      for (const bool ring : {false, true}) {
        const std::vector<double> edges = graded_edges(n, ratio);
        const Axis x = ring ? Axis::cells(edges).periodic() : Axis::cells(edges).neumann();
        const auto width = [&](Index i) {
          return ring ? edges[(i + n) % n + 1] - edges[(i + n) % n] : edges[i + 1] - edges[i];
        };
        detail::Tridiagonal matrix{std::vector(n, 0.0), std::vector(n, 0.0), std::vector(n, 0.0), ring, {}};
        std::vector<double> weights;
        for (Index i = 0; i < n; ++i) {
          weights.push_back(width(i));
          if (ring || i > 0) matrix.lower[i] = 2 / (width(i) * (width(i) + width(i - 1)));
          if (ring || i < n - 1) matrix.upper[i] = 2 / (width(i) * (width(i) + width(i + 1)));
          matrix.excess[i] = 1e-9 * noise(1, {i, 0, 0});
        }
        std::vector<double> c = matrix.excess;
        for (double& value : c) value = -value;
        // A source that balances, so that the weak sink's huge constant does not hide the rest.
        const auto f = [&](const Indices& at) { return std::cos(2 * pi * x.point(at[0]) / edges.back()) + 1e-8; };
        const reference::Solution expected =
            reference::solve(cartesian(x.coefficients({}, {}, c)), {f, [](auto...) { return 0; }});
        const detail::Eigenpairs pairs = detail::eigenvectors(matrix, weights);
        std::vector<double> u(n);
        for (Index k = 0; k < n; ++k) {
          double share = 0;
          for (Index i = 0; i < n; ++i) share -= weights[i] * pairs.vectors[k * n + i] * f({i, 0, 0});
          for (Index i = 0; i < n; ++i) u[i] += share / pairs.values[k] * pairs.vectors[k * n + i];
        }
        double error = 0;
        double shape_error = 0;
        for (Index i = 0; i < n; ++i) {
          error = worse(error, u[i] - expected.u[i]);
          shape_error = worse(shape_error, u[i] - u[0] - (expected.u[i] - expected.u[0]));
        }
        EXPECT_LT(error, 1e-11 * expected.sensitivity) << n << ", " << ratio << ", " << ring;
        EXPECT_LT(shape_error, 1e-11 * (edges.back() * edges.back() + std::abs(u[0])))
            << n << ", " << ratio << ", " << ring;
      }
    }
  }
}

/// Rows that sum to zero, with no coupling across the faces before the points in `cuts`.
Axis in_pieces(Index n, const std::vector<Index>& cuts) {
  const auto coupling = [&](Index face) {
    return std::ranges::count(cuts, face % n) > 0 ? 0 : 1 + static_cast<double>(face % n % 3) / 4;
  };
  std::vector<double> a;
  std::vector<double> b;
  std::vector<double> c;
  for (Index i = 0; i < n; ++i) {
    a.push_back(coupling(i));
    c.push_back(coupling(i + 1));
    b.push_back(-a.back() - c.back());
  }
  return Axis::tridiagonal(a, b, c);
}

// Each piece has a constant mode of its own. With three such axes, one is transformed and one is reduced.
TEST(Extremes, AxesWhosePiecesAreNotCoupledAreSolvedOrRefused) {
  for (const Axis& x : {in_pieces(6, {0, 2}), in_pieces(4, {0, 1, 2, 3}), in_pieces(7, {2, 5}).periodic(),
                        in_pieces(6, {3}).periodic(), in_pieces(40, {0, 11, 30})}) {
    expect_noise_back<double>(cartesian(x, x, x).with_lambda(-0.5), {.threads = 1}, 1e-12);
    expect_noise_back<double>(cartesian(x, x).with_lambda(-0.5), {.threads = 1}, 1e-12);
  }
  const Axis x = in_pieces(6, {0, 2});
  for (const Problem& problem : {cartesian(x), cartesian(x, x), cartesian(x, Axis::cells(8, 0, 1).periodic(), x)}) {
    EXPECT_THROW(Solver<double>{problem}, Error) << problem.dimensions() << " axes";
  }
}

TEST(Extremes, AnAxisTooLongForLapacksWorkspaceIsRefused) {
  const detail::Tridiagonal line{std::vector(50000, 1.0), std::vector(50000, 1.0), std::vector(50000, 1.0), false, {}};
  expect_error(ErrorCode::unsupported, "at most 46000", [&] { detail::eigenvectors(line, line.excess); });
}

}  // namespace
}  // namespace poisson3d::testing
