// Winds whose divergence no pressure can remove: an excess of inflow, two values on one face, or a NaN.
#include "general/winds.hpp"

namespace poisson3d::testing {
namespace {

template <class T>
void expect_refusal(Projection<T>& projection, FaceFields<T> wind, ErrorCode code, const std::string& words,
                    const IterationOptions& options = {}) {
  FaceFields before = wind;
  Field<T> p(projection.box());
  Field<T> p_before = p.randomise(1);
  expect_error(code, words, [&] { projection.project(wind.views(), p.view(), 0.5, options); });
  EXPECT_EQ(p.distance(p_before), 0);
  if (code != ErrorCode::not_finite) EXPECT_EQ(wind.distance(before), 0);
}

TEST(Outflow, AnExcessIsRefusedWithItsSize) {
  const Problem problem = cartesian(Axis::cells(8, 0, 4).neumann(), Axis::cells(6, 0, 3).neumann());
  Projection<double> projection(problem);
  const FaceFields wind(problem, problem.box(),
                        [](int axis, const Indices& at) { return axis == 0 ? at[0] < 8 ? 2 : 1.5 : 0; });
  expect_refusal(projection, wind, ErrorCode::invalid_argument, "a mass flux of 6 enters the domain and 4.5 leaves");
  expect_refusal(projection, wind, ErrorCode::invalid_argument, "1.5. Balance the wind, or set the option outflow");
  for (const Ground ground : all_grounds) {
    Projection<float> single(tunnel());
    lay_ground(single, ground);
    expect_refusal(single, through_flow<float>(single.box(), ground == Ground::flat ? 2.001 : 2),
                   ErrorCode::invalid_argument, "option outflow");
  }
}

TEST(Outflow, RoundOffAndLessThanTheToleranceAreNoExcess) {
  const Box box = tunnel().box();
  Projection<float> single(tunnel());
  EXPECT_TRUE(single.project(through_flow<float>(box, 2.000001).views(), Field<float>(box).view()).converged);
  // Here the only wind through the ends is the lid's round-off.
  FaceFields closed = through_flow<float>(box, 0);
  for_each_point(detail::layer(box, 0, 0), [&](const Indices& at) { closed[0][at] = 0; });
  for (int again = 0; again < 2; ++again)
    EXPECT_TRUE(single.project(closed.views(), Field<float>(box).view()).converged);

  Projection<double> projection(tunnel());
  expect_refusal(projection, through_flow(box, 2 + 1e-6), ErrorCode::invalid_argument, "excess");
  EXPECT_TRUE(
      projection.project(through_flow(box, 2 + 1e-6).views(), Field(box).view(), 1, {.tolerance = 1e-5}).converged);
}

TEST(Outflow, OneSpeedLetsItOutAndNoDivergenceRemains) {
  const Box box = tunnel().box();
  for (const Ground ground : all_grounds) {
    for (const Outflow outflow : {Outflow::sides, Outflow::lid}) {
      SCOPED_TRACE(10 * static_cast<int>(ground) + static_cast<int>(outflow));
      Projection<double> projection(tunnel(), {.contiguous_axis = static_cast<int>(ground) % 3, .outflow = outflow});
      lay_ground(projection, ground);
      FaceFields wind = through_flow(box, 1.5);
      if (ground != Ground::flat)
        expect_refusal(projection, wind, ErrorCode::not_converged, "after 1", {.max_iterations = 1});
      EXPECT_NEAR(projection.project(wind.views(), Field(box).view(), 3).perturbation, 0, 1e-13);
      Field f(box);
      projection.divergence(wind.read(), f.view());
      EXPECT_LT(has_hills(ground) ? largest(f, box) : divergence_norm(tunnel(), box, wind), 1e-7);

      const double leaving = wind[0][{12, 5, 7}];
      const double rising = wind[2][{0, 0, 8}];
      EXPECT_GT(outflow == Outflow::sides ? leaving - 1.5 : rising, 0.1);
      EXPECT_NEAR(outflow == Outflow::sides ? rising : leaving - 1.5, 0, 1e-14);
      for_each_point(box, [&](const Indices& at) {
        const auto [i, j, k] = at;
        const bool is_blocked = has_block(ground) && j < 3 && k < 4;
        ASSERT_NEAR((wind[0][{0, j, k}]), 2, 1e-14);
        ASSERT_NEAR((wind[0][{12, j, k}]), is_blocked ? 0 : leaving, 1e-14);
        ASSERT_NEAR((wind[2][{i, j, 8}]), rising, 1e-14);
      });
    }
  }
}

TEST(Outflow, SpreadItStaysAsThePerturbation) {
  const Box box = tunnel().box();
  Projection<double> projection(tunnel(), {.outflow = Outflow::spread});
  FaceFields wind = through_flow(box, 1.5);
  const double before = divergence_norm(tunnel(), box, wind, -0.5 * (1 - std::exp(-1.0)));
  const IterationReport report = projection.project(wind.views(), Field(box).view(), 2);
  EXPECT_NEAR(2 * report.perturbation, -0.5 * (1 - std::exp(-1.0)), 1e-3);
  EXPECT_LT(divergence_norm(tunnel(), box, wind, 2 * report.perturbation), 1e-13);
  EXPECT_NEAR(2 * report.absolute_residual / report.residual, before, 1e-4);
}

TEST(Outflow, EachRegionHasItsOwnBalance) {
  // A floor parts the tunnel in two. Together they balance, and the lower has no lid.
  const Problem problem = cartesian(Axis::cells(8, 0, 8).neumann(), Axis::cells(7, 0, 7).neumann());
  Field floor(problem.box());
  floor.fill([](const Indices& at) { return at[1] == 3; });
  FaceFields wind(problem, problem.box(),
                  [](int axis, const Indices& at) { return axis == 1 ? 0 : (at[0] < 8 ? 2 : (at[1] < 3 ? 1 : 3)); });
  const auto planned = [&](Outflow outflow) {
    Projection<double> projection(problem, {.outflow = outflow});
    projection.set_medium({.solid = floor.view()});
    return projection;
  };
  Projection refusing = planned(Outflow::refuse);
  expect_refusal(refusing, wind, ErrorCode::invalid_argument, "6 enters region 0 (counted from 0) and 3 leaves");
  Projection by_lid = planned(Outflow::lid);
  expect_refusal(by_lid, wind, ErrorCode::invalid_argument, "no open face of a lid");
  planned(Outflow::sides).project(wind.views(), Field(problem.box()).view());
  FaceFields even(problem, problem.box(), [](int axis, const Indices& at) { return axis == 0 && at[1] != 3 ? 2 : 0; });
  EXPECT_LT(wind.distance(even), 1e-13);

  Projection<double> by_sides(tunnel(), {.outflow = Outflow::sides});
  expect_refusal(by_sides, through_flow(by_sides.box(), 0), ErrorCode::invalid_argument, "no side can");
}

TEST(WindChecks, TheTwoCopiesOfAPeriodicFaceMustAgree) {
  const Box box = tunnel().box();
  for (const Ground ground : all_grounds) {
    Projection<double> projection(tunnel(), {.outflow = Outflow::lid});
    lay_ground(projection, ground);
    FaceFields wind = through_flow(box, 2);
    FaceFields stale = wind;
    // Their sum is as it was.
    std::swap(stale[1][{3, 6, 5}], stale[1][{4, 6, 5}]);
    expect_refusal(projection, stale, ErrorCode::invalid_argument, "at face (3, 6, 5), but");
    stale = wind;
    for (const Index i : {3, 4}) stale[1][{i, 6, 5}] *= -1;
    expect_refusal(projection, stale, ErrorCode::invalid_argument, "other end of that periodic axis");
    wind[1][{3, 6, 5}] += 1e-15;
    if (has_block(ground)) wind[1][{11, 6, 0}] = NAN;
    EXPECT_TRUE(projection.project(wind.views(), Field(box).view()).converged);
    EXPECT_EQ((wind[1][{3, 6, 5}]), (wind[1][{3, 0, 5}]));
  }
}

TEST(Outflow, TheSidesLetItOutUnderALidThatSlopes) {
  const Problem problem = tunnel();
  Field altitudes(Box{{}, {12, 6, 9}});
  altitudes.fill(
      [&](const Indices& at) { return problem.axes[2].edge(at[2]) * (1 + 0.3 * problem.axes[0].point(at[0])); });
  Projection<double> projection(problem, {.outflow = Outflow::sides});
  projection.set_terrain({.face_heights = altitudes.view()});
  FaceFields wind = through_flow(problem.box(), 1);
  Field f(problem.box());
  EXPECT_NEAR(projection.project(wind.views(), f.view()).perturbation, 0, 1e-13);
  projection.divergence(wind.read(), f.view());
  EXPECT_LT(largest(f, problem.box()), 1e-7);
}

TEST(WindChecks, AFlowMayDecayBelowItsFirstRoundOff) {
  for (const Boundary sides : {Boundary::periodic, Boundary::neumann}) {
    const Problem problem = cartesian(Axis::cells(16, 0, 1600).ends(sides, sides), Axis::cells(4, 0, 400).neumann());
    // The last face is 0 only to round-off. Through a wall, that stays while the rest dies away.
    FaceFields<float> wind(problem, problem.box(),
                           [](int axis, const Indices& at) { return axis == 0 && at[0] % 16 != 0; });
    for (Index k = 0; k < 4; ++k) wind[0][{16, k, 0}] = 2e-7F;
    Projection<float> projection(problem);
    Field<float> p(problem.box());
    for (int step = 0; step < 50; ++step) {
      ASSERT_TRUE(projection.project(wind.views(), p.view()).converged);
      for_each_point(problem.box(), [&](const Indices& at) {
        for (int axis = 0; axis < 2; ++axis) wind[axis][at] *= 0.1F * static_cast<float>(1 + noise(step, at) / 2);
      });
      for (Index k = 0; k < 4 && sides == Boundary::periodic; ++k) wind[0][{16, k, 0}] = wind[0][{0, k, 0}];
    }
    EXPECT_LT(largest(wind[0], problem.box()), sides == Boundary::periodic ? 1e-30 : 1e-6);
  }
}

TEST(WindChecks, ANaNIsNamedAndLeavesP) {
  for (const Ground ground : all_grounds) {
    Projection<double> projection(tunnel(), {.outflow = Outflow::sides});
    lay_ground(projection, ground);
    for (const Index i : {0, 5, 12}) {
      FaceFields wind = through_flow(projection.box(), 2);
      wind[0][{i, 4, 6}] = NAN;
      expect_refusal(projection, wind, ErrorCode::not_finite,
                     "axis 0 is nan at face (" + std::to_string(i) + ", 4, 6)");
    }
  }
}

}  // namespace
}  // namespace poisson3d::testing
