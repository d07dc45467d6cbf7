#include "general/media.hpp"

namespace poisson3d::testing {
namespace {

using enum Boundary;

/// The root mean square error for a smooth u in physical space, under a lid at 1. `k` is the vertical's.
double manufactured_error(const Problem& problem, int contiguous_axis, const Formula& k = {}) {
  const Formula u = [](const Place& x) {
    return std::sin(2 * pi * x[0] + 1) * std::cos(2 * pi * x[1]) * std::cos(2 * x[2] - 1) + x[2] * x[2];
  };
  const bool has_density = !problem.axes[2].definition().density_points.empty();
  const Formula density = [&](const Place& x) { return has_density ? std::exp(-x[2]) : 1; };
  const auto lifted = [](Place x) { return Place{x[0], x[1], x[2] + hills(x) * (1 - x[2])}; };
  Field field(problem.box());
  field.sample(problem, [&](const Place& level) {
    const Place x = lifted(level);
    double sum = problem.lambda * density(x) * u(x);
    for (int axis = 0; axis < 3; ++axis) {
      const auto flux = [&](const Place& y) {
        return density(y) * (k && axis == 2 ? k(y) : 1) * derivative(u, y, axis);
      };
      sum += derivative(flux, x, axis);
    }
    return sum;
  });
  Faces faces(problem, problem.box(), [&](int axis, int side, const Indices& at) {
    Place level = place(problem, at);
    level[axis] = side;
    const Place x = lifted(level);
    if (problem.axes[axis].definition().ends[side] == dirichlet) return u(x);
    if (axis < 2 || side == 1) return derivative(u, x, axis);
    const std::array slope{derivative(hills, x, 0), derivative(hills, x, 1)};
    return (derivative(u, x, 2) - slope[0] * derivative(u, x, 0) - slope[1] * derivative(u, x, 1)) /
           std::hypot(1.0, slope[0], slope[1]);
  });
  VariableSolver<double> solver(problem, {.contiguous_axis = contiguous_axis});
  solver.set_terrain({.height = ground_of(problem, problem.box(), hills).view()});
  FaceFields on_faces(problem, problem.box(), [&](int axis, const Indices& at) {
    return k && axis == 2 ? k(place(problem, {at[0], at[1], 0})) : 1;
  });
  if (k) solver.set_medium({.face_k = on_faces.read()});
  EXPECT_LE(solver.solve(field.view(), field.view(), faces.data()).iterations, 24);
  double squares = 0;
  for_each_point(problem.box(),
                 [&](const Indices& at) { squares += std::pow(field[at] - u(lifted(place(problem, at))), 2); });
  return std::sqrt(squares / static_cast<double>(problem.box().count()));
}

TEST(Terrain, ConvergesAtSecondOrderWithEveryKindOfEnd) {
  const auto periodic_sides = [](int n) {
    const Axis side = Axis::cells(n, 0, 1).periodic();
    return cartesian(side, side, thinning(Axis::cells(stretched(n / 2)).neumann())).with_lambda(-3);
  };
  const auto walls = [](int n) {
    return cartesian(Axis::cells(stretched(n)).ends(neumann, dirichlet), Axis::cells(n, 0, 1).neumann(),
                     Axis::cells(n / 2, 0, 1).ends(neumann, dirichlet));
  };
  const auto given_ground = [](int n) {
    return cartesian(Axis::cells(n, 0, 1).periodic(), Axis::cells(n, 0, 1),
                     Axis::cells(n / 2, 0, 1).ends(dirichlet, neumann));
  };
  int axis = 0;
  for (const auto make : {+periodic_sides, +walls, +given_ground}) {
    EXPECT_NEAR(std::log2(manufactured_error(make(16), axis) / manufactured_error(make(32), axis)), 2, 0.2) << axis;
    ++axis;
  }
}

TEST(Terrain, ConvergesAtSecondOrderWithAMapFactor) {
  const Formula k = [](const Place& x) { return std::pow(1 + 0.1 * std::sin(2 * pi * (x[0] + x[1])), -2); };
  const auto error = [&](int n) {
    const Axis side = Axis::cells(n, 0, 1).periodic();
    return manufactured_error(cartesian(side, side, thinning(Axis::cells(n / 2, 0, 1))), 0, k);
  };
  EXPECT_NEAR(std::log2(error(16) / error(32)), 2, 0.2);
}

TEST(Terrain, FlatGroundIsTheDirectSolversAndFaceHeightsAreAHeightMaps) {
  const Problem problem = cartesian(Axis::cells(12, 0, 1).periodic(), Axis::cells(stretched(7)).neumann());
  Field f(problem.box());
  Field u(problem.box());
  Field expected(problem.box());
  const Report direct = Solver<double>(problem).solve(f.randomise(1).view(), expected.view());
  VariableSolver<double> solver(problem);
  solver.set_terrain({.height = ground_of(problem, problem.box(), [](const Place&) { return 0; }).view()});
  EXPECT_NEAR(solver.solve(f.view(), u.view()).perturbation, direct.perturbation, 1e-13);
  EXPECT_LT(u.distance(expected), 1e-12);

  const Formula ridge = [](const Place& x) { return hills({x[0], 0, 0}); };
  solver.set_terrain({.height = ground_of(problem, problem.box(), ridge).view()});
  solver.update(cartesian(problem.axes[0], thinning(problem.axes[1])));
  solver.solve(f.view(), expected.view());
  FaceFields faces(problem, problem.box(), [&](int /*axis*/, const Indices& at) {
    const double z = problem.axes[1].edge(at[1]);
    return z + ridge({problem.axes[0].point(at[0] % 12), 0, 0}) * (1 - z);
  });
  Field density(problem.box());
  density.sample(problem, [&](const Place& x) { return std::exp(-x[1] - ridge(x) * (1 - x[1])); });
  VariableSolver<double> other(problem);
  other.set_terrain({.face_heights = faces[1].view(), .density = density.view()});
  other.solve(f.view(), u.view());
  EXPECT_LT(u.distance(expected), 1e-10);
}

TEST(Terrain, BadTerrainIsRefused) {
  const Problem problem = channel(6);
  VariableSolver<double> solver(problem);
  Field ground = ground_of(problem, problem.box(), hills);
  ground[{2, 3, 0}] = 1;
  expect_error(ErrorCode::invalid_argument,
               "is 1 at point (2, 3, 0), but must be finite and leave the ground below the lid",
               [&] { solver.set_terrain({.height = ground.view()}); });
  FaceFields faces(problem, problem.box(), [](int /*axis*/, const Indices& at) { return std::min<Index>(at[2], 4); });
  expect_error(ErrorCode::invalid_argument, "rise from the ground",
               [&] { solver.set_terrain({.face_heights = faces[2].view()}); });
  expect_error(ErrorCode::invalid_argument, "either",
               [&] { solver.set_terrain({.density = Field(problem.box()).view()}); });
  expect_error(ErrorCode::unsupported, "Dirichlet or Neumann ground", [&] {
    VariableSolver<double>(cartesian(problem.axes[0], problem.axes[1])).set_terrain({.height = ground.view()});
  });
}

}  // namespace
}  // namespace poisson3d::testing
