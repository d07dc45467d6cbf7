#include <numbers>

#include "operator/problems.hpp"

namespace poisson3d::testing {
namespace {

using std::numbers::pi;

TEST(Operator, IsExactForAQuadraticOnNodes) {
  const Problem problem =
      cartesian(Axis::nodes(5, 0, 1).robin(-1, 2), Axis::nodes(stretched(4)), Axis::nodes(3, 1, 2).neumann())
          .with_lambda(-2);
  const Formula exact = [](const Place& x) { return x[0] * x[0] + 2 * x[1] * x[1] + 3 * x[2] * x[2] + x[0] * x[1]; };
  Field u(problem.box());
  Field f(problem.box(), {2, 0, 1});
  Field expected(problem.box());
  const auto known = [](const Indices& at) { return at[1] == 0 || at[1] == 4; };
  u.fill([&](const Indices& at) { return known(at) ? NAN : exact(place(problem, at)); });
  expected.fill([&](const Indices& at) { return known(at) ? 0 : 12 - 2 * u[at]; });
  Operator<double>(problem).apply(u.view(), f.view(), exact_faces(problem, exact).data());
  EXPECT_LT(f.distance(expected), 1e-9);
}

TEST(Operator, GivesTheAnelasticEquation) {
  const std::vector<double> edges{0, 1, 3, 7};
  const Problem problem = cartesian(Axis::cells(edges).neumann().density({4, 3, 2}, {5, 3.5, 2.5, 1})).with_lambda(-1);
  const std::array<double, 3> u{1, 4, 10};
  std::array<double, 3> f{};
  Operator<double>(problem).apply(packed_view(u.data(), {3, 1, 1}), packed_view(f.data(), {3, 1, 1}));
  // The fluxes at the inner edges are 3.5 * 3 / 1.5 and 2.5 * 6 / 3.
  EXPECT_NEAR(f[0], 7.0 - 4, 1e-14);
  EXPECT_NEAR(f[1], (5.0 - 7) / 2 - 12, 1e-14);
  EXPECT_NEAR(f[2], -5.0 / 4 - 20, 1e-14);
}

/// The operator's error at r = 0, for u = exp(s) with s = x + y / 2 + z / 4. A sector's equation takes the flux
/// through its sides to be linear in r, so there u = s, for which that flux must cancel a term of order 1 / h.
double error_at_shared_point(const Problem& problem) {
  const bool ball = problem.geometry == Geometry::spherical;
  const bool sector = problem.axes[1].definition().ends[0] == Boundary::neumann;
  const Formula exact = [&](const Place& x) {
    const double s = ball ? x[0] * (std::sin(x[1]) * (std::cos(x[2]) + std::sin(x[2]) / 2) + std::cos(x[1]) / 4)
                          : x[0] * (std::cos(x[1]) + std::sin(x[1]) / 2) + x[2] / 4;
    return sector ? s : std::exp(s);
  };
  Field u(problem.box());
  Field f(problem.box());
  Operator<double>(problem).apply(u.sample(problem, exact).view(), f.view(), exact_faces(problem, exact).data());
  const Indices at{0, 1, problem.extents()[2] / 2};
  return std::abs(f[at] - (sector ? 0 : (1 + 1.0 / 4 + 1.0 / 16) * u[at]));
}

TEST(Operator, IsConsistentAtSharedPoints) {
  const auto problems = [](int n) {
    const Axis radius = Axis::nodes(n, 0, 1).ends(Boundary::pole, Boundary::dirichlet);
    const Axis turn = Axis::nodes(n, 0, 2 * pi).periodic();
    const Axis sector = Axis::nodes(n, 0.3, 1.5).neumann();
    return std::array{cylindrical(radius, turn, Axis::nodes(n, 0, 1)),
                      cylindrical(radius, sector, Axis::nodes(n, 0, 1)),
                      spherical(radius, Axis::nodes(n, 0, pi).ends(Boundary::pole, Boundary::pole), turn),
                      spherical(radius, sector, sector)};
  };
  for (int n = 0; n < 4; ++n) {
    const double coarse = error_at_shared_point(problems(32)[n]);
    const double fine = error_at_shared_point(problems(64)[n]);
    EXPECT_LT(fine, 0.6 * coarse) << "problem " << n;
    EXPECT_LT(fine, 0.1) << "problem " << n;
  }
}

TEST(Operator, MeasuresAKnownResidual) {
  const Problem problem = cartesian(Axis::cells(4, 0, 4).periodic(), Axis::cells(3, 0, 3).periodic());
  Field<float> u(problem.box());
  Field<float> f(problem.box());
  u.fill([](const Indices&) { return -2; });
  f.fill([](const Indices&) { return 1; });
  Operator<float> equations(problem);
  EXPECT_EQ(equations.residual(f.view(), u.view(), {}, 1).backward_error, 0);
  f[{3, 1, 0}] = 4;
  const Residual residual = equations.residual(f.view(), u.view(), {}, 1);
  EXPECT_EQ(residual.max_norm, 3);
  EXPECT_DOUBLE_EQ(residual.backward_error, 3.0 / (8 * 2 + 4 + 1));
}

TEST(Operator, DoesNotHideANaN) {
  for (const Problem& problem : curvilinear_problems()) {
    Field u(problem.box());
    Field f(problem.box());
    Operator<double> equations(problem);
    for (Field<>* spoiled : {&u, &f}) {
      u.randomise(1);
      f.randomise(2);
      (*spoiled)[{problem.axes[0].definition().ends[0] == Boundary::pole ? 0 : 1, 1, problem.extents()[2] / 2}] = NAN;
      const Residual residual = equations.residual(f.view(), u.view());
      EXPECT_EQ(residual.max_norm, INFINITY);
      EXPECT_EQ(residual.backward_error, INFINITY);
    }
  }
}

TEST(Operator, GivesTheSameBitsOnAnyThreads) {
  const Problem problem = cartesian(Axis::cells(20, 0, 1), Axis::nodes(19, 0, 1), Axis::cells(21, 0, 1).periodic());
  Field u(problem.box());
  Field one(problem.box());
  Field three(problem.box(), {1, 2, 0});
  Operator<double>(problem, {.threads = 1}).apply(u.randomise(1).view(), one.view());
  Operator<double>(problem, {.threads = 3}).apply(u.view(), three.view());
  EXPECT_EQ(one.distance(three), 0);
}

TEST(Operator, RefusesBadViews) {
  const Problem problem = cartesian(Axis::cells(4, 0, 1), Axis::cells(3, 0, 1));
  Operator<double> equations(problem);
  Field u(problem.box());
  Field small(Box{{0, 0, 0}, {4, 2, 1}});
  expect_error(ErrorCode::invalid_argument, "needs 4 x 3 x 1", [&] { equations.apply(u.view(), small.view()); });
  expect_error(ErrorCode::invalid_argument, "in place", [&] { equations.apply(u.view(), u.view()); });
  expect_error(ErrorCode::invalid_argument, "threads", [&] { Operator<double>(problem, {.threads = -1}); });
}

TEST(Operator, RefusesToStandForSpectralEigenvalues) {
  const Problem problem = cartesian(Axis::cells(4, 0, 1).periodic());
  Operator<double> spectral(problem, {.eigenvalues = Eigenvalues::spectral});
  Field u(problem.box());
  Field f(problem.box());
  expect_error(ErrorCode::unsupported, "spectral", [&] { spectral.apply(u.view(), f.view()); });
  expect_error(ErrorCode::unsupported, "spectral", [&] { (void)spectral.residual(f.view(), u.view()); });
  spectral.fill_ghosts(u.randomise(1).view());
  EXPECT_EQ((u[{4, 0, 0}]), (u[{0, 0, 0}]));
}

TEST(Ghosts, ContinueALinearFieldThroughEveryKindOfEnd) {
  using enum Boundary;
  const Formula exact = [](const Place& x) { return 1 + 2 * x[0] - 3 * x[1] + 5 * x[2]; };
  for (const Problem& problem :
       {cartesian(Axis::cells(4, 0, 1).ends(dirichlet, neumann), Axis::nodes(2, 0, 1).ends(neumann, dirichlet),
                  Axis::cells(1, 0, 1).robin(-1, 3)),
        cartesian(Axis::nodes(1, 0, 1).robin(-2, 1), Axis::cells(2, 0, 1))}) {
    Field u(problem.box(), {2, 0, 1});
    Operator<double>(problem).fill_ghosts(u.sample(problem, exact).view(), exact_faces(problem, exact).data());
    const Indices n = problem.extents();
    for_each_point({{-1, -1, -1}, {n[0] + 1, n[1] + 1, n[2] + 1}}, [&](const Indices& at) {
      int outside = 0;
      Place x{};
      for (int axis = 0; axis < 3; ++axis) {
        const bool present = axis < problem.dimensions();
        if (at[axis] < 0 || at[axis] >= n[axis]) outside += present ? 1 : 2;
        if (present) x[axis] = problem.axes[axis].point(0) + problem.axes[axis].edge(1) * static_cast<double>(at[axis]);
      }
      if (outside > 1) {
        EXPECT_TRUE(std::isnan(u[at]));
      } else {
        EXPECT_NEAR(u[at], exact(x), 1e-10);
      }
    });
  }
}

TEST(Ghosts, WrapOnPeriodicAxes) {
  const Problem problem = cartesian(Axis::nodes(3, 0, 1).periodic(), Axis::cells(1, 0, 1).periodic());
  Field<float> u(problem.box());
  Operator<float>(problem).fill_ghosts(u.randomise(1).view());
  EXPECT_EQ(u.view()(-1, 0), u.view()(2, 0));
  EXPECT_EQ(u.view()(3, 0), u.view()(0, 0));
  EXPECT_EQ(u.view()(1, -1), u.view()(1, 0));
  EXPECT_EQ(u.view()(1, 1), u.view()(1, 0));
}

}  // namespace
}  // namespace poisson3d::testing
