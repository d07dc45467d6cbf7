// Runs the recipe for tendencies that docs/models.md shows, from a wind that blows through the walls and the ground.
#include "general/winds.hpp"

namespace poisson3d::testing {
namespace {

void correct(Projection<double>& projection, const FaceViews<double>& wind, const FaceViews<double>& tendencies,
             View<double> p, double dt) {
  const auto each_face = [&](const auto& work) {
    for (int axis = 0; axis < 3; ++axis) {
      for_each_point({{}, wind[axis].extents}, [&](const Indices& at) { work(wind[axis][at], tendencies[axis][at]); });
    }
  };
#include "tendencies.inc"
}

TEST(Tendencies, GiveTheProjectedWindAfterTheStep) {
  constexpr double dt = 0.25;
  const Box box = tunnel().box();
  for (const Ground ground : all_grounds) {
    Projection<double> projection(tunnel(), {.outflow = Outflow::lid});
    lay_ground(projection, ground);
    FaceFields wind(tunnel(), box, [](int axis, const Indices&) { return axis == 0 ? 5 : 0; });
    FaceFields tendencies = random_wind(tunnel(), box);
    const auto stepped = [&] {
      return FaceFields(tunnel(), box,
                        [&](int axis, const Indices& at) { return wind[axis][at] + dt * tendencies[axis][at]; });
    };
    FaceFields expected = stepped();
    Field p(box);
    projection.project(expected.views(), p.view(), dt);
    correct(projection, wind.views(), tendencies.views(), p.view(), dt);
    FaceFields next = stepped();
    EXPECT_LT(next.distance(expected), 1e-8);
    if (ground == Ground::blocked) {
      EXPECT_EQ((next[0][{10, 1, 1}]), 0);
      EXPECT_LT(divergence_norm(tunnel(), box, next), 1e-7);
    }
  }
}

}  // namespace
}  // namespace poisson3d::testing
