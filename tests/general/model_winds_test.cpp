// Winds as models hold them: with their lower faces alone, and under an open top.
#include "general/winds.hpp"

namespace poisson3d::testing {
namespace {

using enum Boundary;

template <class T>
void expect_lower_faces_to_suffice(Ground ground, const std::array<int, 3>& order) {
  const Problem problem = cartesian(Axis::cells(20, 0, 1).periodic(), Axis::cells(6, 0, 1).periodic(),
                                    thinning(Axis::cells(stretched(8)).neumann()));
  const Box cells = problem.box();
  Projection<T> projection(problem, {.contiguous_axis = order[0]});
  lay_ground(projection, ground);
  FaceFields expected = random_wind<T>(problem, cells, order);
  Field<T> u(cells, order);
  Field<T> v(cells, order);
  Field<T> w = expected[2];
  u.fill([&](const Indices& at) { return expected[0][at]; });
  v.fill([&](const Indices& at) { return expected[1][at]; });
  Field<T> p(cells, order);
  projection.project({u.view(), v.view(), w.view()}, p.view());
  projection.project(expected.views(), p.view());
  EXPECT_EQ(u.distance(expected[0]) + v.distance(expected[1]) + w.distance(expected[2]), 0);
  EXPECT_TRUE(std::isnan(u[{20, 1, 1}]) && std::isnan(v[{1, 6, 1}]));
  expect_error(ErrorCode::invalid_argument, "needs one more face along that axis, where the grid ends", [&] {
    projection.project({u.view(), v.view(), p.view()}, Field<T>(cells).view());
  });
}

TEST(LowerFaces, GiveTheSameBitsAndLeaveTheHalo) {
  for (const Ground ground : all_grounds) {
    for (const std::array<int, 3>& order : {std::array{0, 1, 2}, {2, 1, 0}, {1, 2, 0}}) {
      expect_lower_faces_to_suffice<double>(ground, order);
      expect_lower_faces_to_suffice<float>(ground, order);
    }
  }
}

Problem under(Index levels, Boundary top) {
  return cartesian(Axis::cells(12, 0, 12).periodic(), Axis::cells(6, 0, 6).neumann(),
                   Axis::cells(levels, 0, static_cast<double>(levels)).ends(neumann, top));
}

/// Above level 8 it only rises, so it has no divergence there. More enters by the ground than leaves by the top.
template <class T = double>
FaceFields<T> rising_gusts(const Problem& problem) {
  const auto value = [](int axis, const Indices& at) {
    if (axis == 2) return noise(2, {at[0], at[1], std::min<Index>(at[2], 8)}) + (at[2] == 0 ? 1 : 0);
    return at[2] >= 8 || (axis == 1 && at[1] % 6 == 0) ? 0 : noise(axis, at);
  };
  return {problem, problem.box(), value};
}

TEST(OpenTop, IsALidFarAboveThatAirMayPass) {
  const Problem problem = under(8, open);
  const Problem tall = under(80, dirichlet);
  FaceFields expected = rising_gusts(tall);
  Projection<double>(tall).project(expected.views(), Field(tall.box()).view());
  FaceFields wind = rising_gusts(problem);
  FaceFields stepwise = wind;
  Projection<double> projection(problem);
  Field p(problem.box());
  projection.project(wind.views(), p.view(), 3);
  EXPECT_LT(wind.distance(expected), 1e-12);
  EXPECT_LT(divergence_norm(problem, problem.box(), wind), 1e-13);
  FaceFields single = rising_gusts<float>(problem);
  Projection<float>(problem).project(single.views(), Field<float>(problem.box()).view());
  EXPECT_LT(single[2].distance(expected[2]), 1e-5);

  projection.subtract_gradient(p.view(), stepwise.views(), 3);
  EXPECT_LT(stepwise.distance(wind), 1e-13);
  expect_error(ErrorCode::invalid_argument, "only the p of the last projection",
               [&] { projection.subtract_gradient(p.randomise(1).view(), wind.views()); });
}

TEST(OpenTop, IsRefusedWithSolidsOrTerrain) {
  Projection<double> projection(under(8, open));
  for (const Ground ground : {Ground::blocked, Ground::hilly})
    expect_error(ErrorCode::unsupported, "an open end cannot be combined", [&] { lay_ground(projection, ground); });
}

}  // namespace
}  // namespace poisson3d::testing
