#include "core/dense.hpp"
#include "core/random_problems.hpp"
#include "core/sides.hpp"
#include "planner/planner.hpp"

namespace poisson3d::testing {
namespace {

using enum Boundary;

template <class T>
detail::Choice choice_for(const Problem& problem, const Options& options = {}) {
  const Precision precision = std::is_same_v<T, float> ? Precision::float32 : Precision::float64;
  const Box grid = problem.box();
  const detail::Discretisation equations = detail::discretise(problem, detail::epsilon_of(precision));
  return detail::choose({problem, equations, {&grid, 1}, options, precision});
}

template <class T>
bool is_streamed(const Problem& problem, const Options& options = {}) {
  return std::holds_alternative<detail::PlanesChoice>(choice_for<T>(problem, options));
}

/// With random data. `order` is that of the field's memory.
template <class T>
Field<T> solved(const Problem& problem, const Options& options, const std::array<int, 3>& order = {0, 1, 2}) {
  Field<T> f = random_rhs<T>(problem, problem.box(), 1, order);
  Field<T> u = f;
  Faces<T> faces = random_faces<T>(problem, problem.box(), 2);
  const Report report = Solver<T>(problem, options).solve(u.view(), faces.data());
  if (problem.has_local_equations()) {
    const Residual residual = Operator<T>(problem).residual(f.view(), u.view(), faces.data(), report.perturbation);
    EXPECT_LT(residual.backward_error, 16 * std::numeric_limits<T>::epsilon()) << describe(problem);
  }
  return u;
}

TEST(Planes, AgreeWithADenseSolveForEveryPairOfSides) {
  for (std::size_t pair = 0; pair < 25; ++pair) {
    const Axis levels = pair % 2 == 0 ? Axis::cells(stretched(3)).neumann() : Axis::nodes(stretched(3));
    const Problem problem = cartesian(side(8, pair / 5), side(8, pair % 5), levels);
    ASSERT_TRUE(is_streamed<double>(problem)) << describe(problem);
    Solver<double> solver(problem);
    Field u = random_rhs(problem, problem.box(), 3);
    const Report report = solver.solve(u.view(), random_faces(problem, problem.box(), 3).data());
    Reference dense = dense_solve(problem, solver.info().strategy.singular, 3);
    const double offset = solver.info().strategy.singular ? u[{0, 0, 0}] : 0;
    EXPECT_LT(u.fill([&](const Indices& at) { return u[at] - offset; }).distance(dense.solution), 1e-13);
    EXPECT_NEAR(report.perturbation, dense.perturbation, 1e-12);
  }
}

TEST(Planes, SolveEveryLengthOnEveryTarget) {
  const std::vector<std::string> targets = simd_targets();
  const Axis levels = Axis::cells(stretched(2)).neumann();
  int streamed = 0;
  for (Index length = 1; length <= 400; ++length) {
    for (std::size_t kind = 0; kind < all_sides.size(); ++kind) {
      const Axis other = side(16, (length + kind) % 5);
      const Problem problem =
          length % 3 == 0 ? cartesian(other, side(length, kind), levels) : cartesian(side(length, kind), other, levels);
      if (!is_streamed<double>(problem)) continue;
      const Options options{.simd = targets[++streamed % targets.size()]};
      solved<double>(problem, options);
      if (is_streamed<float>(problem) && streamed % 3 == 0) solved<float>(problem, options);
    }
  }
  EXPECT_GT(streamed, 300);
}

TEST(Planes, TakeEveryKindOfLine) {
  const Axis cells = Axis::cells(stretched(4));
  const std::vector lines{cells.neumann().density({1.2, 1.0, 0.7, 0.5}, {1.3, 1.1, 0.8, 0.6, 0.4}),
                          Axis::nodes(stretched(5)).robin(-1.5, 0.8),
                          Axis::cells(2, 0, 1).neumann(),
                          cells.ends(neumann, open),
                          cells.ends(open, open),
                          Axis::cells(2, 0, 1).ends(open, open)};
  for (const Axis& line : lines) {
    for (const double lambda : {0.0, -1e-20, -3.0}) {
      const Problem problem = cartesian(side(20, 0), side(16, 1), line).with_lambda(lambda);
      ASSERT_TRUE(is_streamed<double>(problem)) << describe(problem);
      Field transposed = solved<double>(problem, {.reproducible = true});
      EXPECT_LT(solved<double>(problem, {}).distance(transposed), 1e-13 * largest_magnitude(problem.box(), transposed))
          << describe(problem);
    }
  }
}

TEST(Planes, GiveTheSameBitsForAnyThreadsAndStrides) {
  // The second has no room for all its pivots.
  for (const Problem& problem : {cartesian(side(36, 0), side(40, 0), Axis::cells(stretched(50)).neumann()),
                                 cartesian(side(64, 0), side(64, 0), Axis::cells(stretched(70)))}) {
    ASSERT_TRUE(is_streamed<double>(problem));
    Field alone = solved<double>(problem, {.threads = 1});
    for (const int threads : {2, 3}) EXPECT_EQ(solved<double>(problem, {.threads = threads}).distance(alone), 0);
    EXPECT_EQ(solved<double>(problem, {.threads = 1}, {2, 1, 0}).distance(alone), 0);
    EXPECT_EQ(solved<double>(problem, {.threads = 2}, {1, 0, 2}).distance(alone), 0);
  }
}

TEST(Planes, GiveTheSameBitsStreamedOrNotWithEveryRadix) {
  const std::vector<std::string> targets = simd_targets();
  for (Index length = 2; length <= 72; ++length) {
    const Axis levels = Axis::cells(stretched(static_cast<int>(1 + 2048 / length))).neumann();
    const Problem problem = cartesian(side(length, length % 5), side(16, 0), levels);
    const std::string& target = targets[length / 5 % targets.size()];
    Field streamed = solved<double>(problem, {.threads = 1, .simd = target});
    EXPECT_EQ(solved<double>(problem, {.threads = 3, .simd = target}).distance(streamed), 0) << describe(problem);
  }
}

TEST(Planes, KeepABackwardErrorOfRoundOffWhereTheHalvesNearlyCancel) {
  // Flat cells leave every mode nearly singular, and the halves' sums of f nearly opposite.
  const Problem problem = cartesian(side(16, 0), side(16, 1), Axis::cells(12, 0, 1e-6).neumann());
  ASSERT_TRUE(is_streamed<double>(problem));
  Field f(problem.box());
  Field u = f.fill([](const Indices& at) { return noise(1, {at[0], at[1], 0}) * (at[2] < 6 ? 1 : -1); });
  const Report report = Solver<double>(problem).solve(u.view());
  EXPECT_LT(Operator<double>(problem).residual(f.view(), u.view(), {}, report.perturbation).backward_error, 2e-15);
}

TEST(Planes, NeedLittleMoreMemoryThanAField) {
  for (const std::size_t kind : {0, 1, 3}) {
    const Problem problem = cartesian(side(64, kind / 2), side(64, kind), Axis::cells(64, 0, 1));
    for (const int threads : {2, 8, 64}) {
      EXPECT_LT(Solver<double>(problem, {.threads = threads}).info().work_bytes, 1.35 * sizeof(double) * 64 * 64 * 64);
    }
  }
  for (const Indices& n : {Indices{128, 128, 16}, {100, 100, 27}, {256, 256, 32}, {30, 36, 250}, {12, 10, 2200}}) {
    const Problem problem = cartesian(side(n[0], 0), side(n[1], 0), Axis::cells(n[2], 0, 1));
    if (std::holds_alternative<detail::TransposingChoice>(choice_for<double>(problem))) continue;
    EXPECT_LT(Solver<double>(problem, {.threads = 16}).info().work_bytes, 1.35 * sizeof(double) * n[0] * n[1] * n[2])
        << describe(problem);
  }
}

TEST(Planes, FindTheirPivotsOnTheWayForARingOrWhereThereIsNoRoom) {
  const Axis ring = Axis::cells(stretched(9)).periodic();
  const Axis tall = Axis::cells(stretched(66));
  std::vector problems{cartesian(side(64, 1), side(64, 1), tall.neumann()), cartesian(side(64, 2), side(64, 4), tall)};
  for (std::size_t pair = 0; pair < 25; ++pair)
    problems.push_back(cartesian(side(20, pair / 5), side(16, pair % 5), ring));
  for (const Problem& problem : problems) {
    ASSERT_TRUE(std::holds_alternative<detail::SubstructuringChoice>(choice_for<double>(problem))) << describe(problem);
    EXPECT_EQ(Solver<double>(problem).info().strategy.method, Method::fourier);
    Field transposed = solved<double>(problem, {.reproducible = true});
    Field alone = solved<double>(problem, {.threads = 1});
    EXPECT_LT(alone.distance(transposed), 1e-13 * largest_magnitude(problem.box(), transposed)) << describe(problem);
    EXPECT_EQ(solved<double>(problem, {.threads = 3}).distance(alone), 0);
    solved<float>(problem, {});
  }
}

TEST(Planes, SolveAFieldTooLargeForTheCaches) {
  for (const std::size_t kind : {0, 1}) {
    const Problem problem = cartesian(side(128, kind), side(128, kind), Axis::cells(stretched(101)).neumann());
    Field alone = solved<double>(problem, {.threads = 1});
    EXPECT_EQ(solved<double>(problem, {.threads = 3}).distance(alone), 0);
  }
}

TEST(Planes, FollowTheContiguousAxis) {
  const Axis levels = Axis::cells(stretched(5)).robin(-1, 1);
  const Problem y_fastest = cartesian(side(24, 2), side(16, 0), levels);
  const Problem z_fastest = cartesian(levels, side(24, 3), side(16, 1));
  ASSERT_TRUE(is_streamed<double>(y_fastest, {.contiguous_axis = 1}));
  ASSERT_TRUE(is_streamed<double>(z_fastest, {.contiguous_axis = 2}));
  solved<double>(y_fastest, {.contiguous_axis = 1}, {1, 0, 2});
  solved<double>(z_fastest, {.contiguous_axis = 2}, {2, 1, 0});
}

TEST(Planes, RefuseANaNAnywhereAndKeepTheData) {
  const Problem problem = cartesian(side(12, 2), side(14, 0), Axis::cells(stretched(6)).neumann()).with_lambda(-1e6);
  ASSERT_TRUE(is_streamed<double>(problem));
  Solver<double> solver(problem);
  Field u = random_rhs(problem, problem.box(), 2);
  Field f = random_rhs(problem, problem.box(), 1);
  for_each_point(problem.box(), [&](const Indices& at) {
    const double kept = std::exchange(f[at], at[0] % 2 == 0 ? NAN : INFINITY);
    expect_error(ErrorCode::not_finite, "right side", [&] { solver.solve(f.view(), u.view()); });
    f[at] = kept;
  });
  EXPECT_EQ(random_rhs(problem, problem.box(), 2).distance(u), 0);
  solver.solve(f.view(), u.view());
  EXPECT_LT(Operator<double>(problem).residual(f.view(), u.view()).backward_error, 1e-15);
}

TEST(Planes, TakeASpacingWhoseSquareIsNoFloat) {
  const auto in_units = [](double step) {
    const Axis cells = Axis::cells(16, 0, 16 * step);
    return cartesian(cells.periodic(), cells.neumann(), cells);
  };
  const Box box = in_units(1).box();
  for (const Method method : {Method::automatic, Method::substructuring}) {
    // The boundary data are as large as u, so the scaled f alone decides nothing.
    for (const auto& [step, size] : {std::pair{0x1p-60, 0x1p-10}, {0x1p70, 0x1p30}, {0x1p40, 0.0}}) {
      Field expected = random_rhs(in_units(1), box, 1).scale(size);
      Faces faces = random_faces(in_units(1), box, 1);
      Solver<double>(in_units(1), {.method = Method::cyclic_reduction})
          .solve(expected.view(), {.lower = {{{}, {}, faces.scale(size).data().lower[2]}}});
      Field u = random_rhs<float>(in_units(1), box, 1).scale(size / step / step);
      Faces given = random_faces<float>(in_units(1), box, 1);
      Solver<float>(in_units(step), {.method = method})
          .solve(u.view(), {.lower = {{{}, {}, given.scale(size).data().lower[2]}}});
      EXPECT_LE(u.distance(expected), 1e-5 * largest_magnitude(box, expected)) << step;
    }
  }
}

TEST(Planes, LanesWithNoModeCannotResonate) {
  const Problem problem =
      cartesian(Axis::cells(2, 0, 2).periodic(), Axis::cells(2, 0, 2), Axis::cells(256, 0, 256).neumann());
  for (const double lambda : {0.25, 0.5, 1.0, 1.5})
    solved<double>(problem.with_lambda(lambda), {.method = Method::fourier});
}

TEST(Planes, KeepTheDigitsOfTinyData) {
  const Problem problem = cartesian(side(16, 0), side(16, 1), Axis::cells(stretched(6)).neumann());
  ASSERT_TRUE(is_streamed<float>(problem));
  Solver<float> solver(problem);
  Field u = random_rhs<float>(problem, problem.box(), 1);
  Field tiny = u;
  const double perturbation = solver.solve(u.view()).perturbation;
  EXPECT_NEAR(solver.solve(tiny.scale(0x1p-105).view()).perturbation * 0x1p105, perturbation, 1e-6);
  EXPECT_LT(tiny.scale(0x1p105).distance(u), 1e-6);
}

}  // namespace
}  // namespace poisson3d::testing
