// Equations in which a small residual does not mean a small error, or round-off misleads the iteration.
#include <optional>

#include "general/media.hpp"

namespace poisson3d::testing {
namespace {

using enum Boundary;

/// The error that `solve` returns, or nothing if it is refused as not converged.
template <class Solve>
std::optional<double> unless_refused(const Solve& solve) {
  try {
    return solve();
  } catch (const Error& error) {
    EXPECT_EQ(error.code(), ErrorCode::not_converged) << error.what();
    return std::nullopt;
  }
}

Field<> ones(const Box& box) {
  return Field(box).fill([](const Indices&) { return 1; });
}

TEST(WeakModes, ADriftAgainstANeumannEndIsRightOrRefused) {
  for (const double peclet : {5, 14, 18, 22, 25, 40}) {
    GeneralProblem problem = square(48);
    problem.delta = [=](double /*x*/, double y) { return -peclet * (1 + y / 2); };
    problem.lower = {EdgeCondition{0, 1, 0}, EdgeCondition{0, 1, 0}};
    problem.upper = {EdgeCondition{1, 0, 1}, EdgeCondition{0, 1, 0}};
    GeneralSolver<double> solver(problem);
    Field u(nodes_of(problem));
    const std::optional error = unless_refused([&] {
      solver.solve(u.view());
      return ones(nodes_of(problem)).distance(u);
    });
    EXPECT_LT(error.value_or(peclet < 20 ? 1 : 0), 1e-5) << peclet;
    EXPECT_EQ(solver.solve(u.view(), {.keep_unconverged = true}).converged, error.has_value());
  }
}

TEST(WeakModes, ARoomWithATinyOpeningIsRightOrRefused) {
  const auto in_room = [](const Indices& at) { return at[0] >= 6 && at[0] < 11 && at[1] >= 8 && at[1] < 12; };
  for (const Boundary top : {dirichlet, neumann}) {
    const Problem problem = cartesian(Axis::cells(24, 0, 24).neumann(), Axis::cells(24, 0, 24).ends(neumann, top));
    for (const double opening : {1e-3, 1e-8, 1e-10, 1e-18, 1e-30}) {
      FaceFields open(problem, problem.box(), [&](int axis, const Indices& at) {
        if (in_room(at) == in_room(detail::moved(at, axis, -1))) return 1.0;
        return axis == 0 && at == Indices{6, 9, 0} ? opening : 0;
      });
      // u is 1 outside and 3 inside, less the mean in a singular problem. A draught elsewhere makes up |b|.
      const double mean = top == neumann ? 1 + (2.0 * 20 + 1) / (24 * 24) : 0;
      Field exact(problem.box());
      exact.fill([&](const Indices& at) { return (in_room(at) ? 3 : 1) + (at == Indices{18, 5, 0} ? 1 : 0) - mean; });
      Field u(problem.box());
      u.fill([](const Indices& at) {
        const Index distance = std::abs(at[0] - 18) + std::abs(at[1] - 5);
        return distance == 0 ? -4 : (distance == 1 ? 1 : 0);
      });
      u[{5, 9, 0}] = 2 * opening;
      u[{6, 9, 0}] = -2 * opening;
      Faces faces(problem, problem.box(),
                  [&](int axis, int side, const Indices&) { return axis + side == 2 && top == dirichlet; });
      VariableSolver<double> solver(problem);
      solver.set_medium({.open = open.read()});
      const std::optional error = unless_refused([&] {
        solver.solve(u.view(), u.view(), faces.data());
        return u.distance(exact);
      });
      EXPECT_LT(error.value_or(opening > 1e-12 ? 1 : 0), 3e-5) << opening;
    }
  }
}

TEST(WeakModes, ARoomIsFoundWhereverItIs) {
  const Problem problem = cartesian(Axis::cells(32, 0, 32).neumann(), Axis::cells(24, 0, 24).neumann());
  for (Index place = 0; place < 208; ++place) {
    const Indices corner{3 + place % 26, 4 + place / 26, 0};
    const Box room{corner, {corner[0] + 3, corner[1] + 3, 1}};
    const auto in_room = [&](const Indices& at) { return !room.intersection({at, {at[0] + 1, at[1] + 1, 1}}).empty(); };
    FaceFields open(problem, problem.box(), [&](int axis, const Indices& at) {
      return in_room(at) == in_room(detail::moved(at, axis, -1)) ? 1 : (axis == 0 && at == corner ? 0x1p-37 : 0);
    });
    // u is 1 in the room and at one point far from it, and otherwise 0.
    Field u(problem.box());
    u.fill([](const Indices& at) {
      const Index distance = std::abs(at[0] - 5) + std::abs(at[1] - 20);
      return distance == 0 ? -4 : (distance == 1 ? 1 : 0);
    });
    u[corner] = -0x1p-37;
    u[detail::moved(corner, 0, -1)] = 0x1p-37;
    VariableSolver<double> solver(problem);
    solver.set_medium({.open = open.read()});
    solver.solve(u.view(), u.view());
    ASSERT_NEAR((u[corner] - u[{0, 0, 0}]), 1, 1e-4) << place;
  }
}

TEST(WeakModes, AWeakLambdaIsSolvedWithLandAtAPole) {
  const Problem globe = sphere(Axis::nodes(16, 0, pi).ends(pole, pole), Axis::nodes(32, 0, 2 * pi).periodic());
  Field land(globe.box());
  land.sample(globe, [](const Place& x) { return std::sin(3 * x[0]) * std::cos(2 * x[1]) > 0.5 ? 1 : 0; });
  VariableSolver<double> solver(globe.with_lambda(-1e-6));
  solver.set_medium({.solid = land.view()});
  Field u(globe.box());
  solver.solve(ones(globe.box()).scale(-1e-6).view(), u.view());
  EXPECT_LT(Field(globe.box()).fill([&](const Indices& at) { return 1 - land[at]; }).distance(u), 1e-9);
}

/// div(k grad u) + term u on cells of size 1, with the ghosts that it is given.
CustomOperator own_operator(const std::function<double(const Indices&)>& k, const std::function<double()>& term) {
  return {[=](View<const double> u, View<double> result) {
    for_each_point({{}, u.extents}, [&](const Indices& at) {
      result[at] = term() * u[at];
      for (int face = 0; face < 4; ++face) {
        const Indices next = detail::moved(at, face / 2, 2 * (face % 2) - 1);
        result[at] += std::min(k(at), k(next)) * (u[next] - u[at]);
      }
    });
  }};
}

TEST(WeakModes, AnOwnOperatorThatIsWeakInAPartIsRightOrRefused) {
  const Problem problem = cartesian(Axis::cells(20, 0, 20), Axis::cells(20, 0, 20));
  for (const double weak : {1e-3, 1e-10, 1e-20}) {
    const auto inside = [](const Indices& at) { return std::abs(at[0] - 10) < 5 && std::abs(at[1] - 10) < 5; };
    const CustomOperator own = own_operator([&](const Indices& at) { return inside(at) ? weak : 1; }, [] { return 0; });
    Field exact(problem.box());
    Solver<double>(problem, {.fill_ghosts = true}).solve(exact.randomise(1).view());
    Field u(problem.box());
    own.apply(exact.view(), u.view());
    const std::optional error = unless_refused([&] {
      CustomSolver<double>(problem, own).solve(u.view(), u.view());
      return u.distance(exact) / largest(exact, problem.box());
    });
    EXPECT_LT(error.value_or(weak > 1e-6 ? 1 : 0), 1e-5) << weak;
  }
}

TEST(WeakModes, AWeakTermIsNotTakenForNone) {
  const Problem problem = cartesian(Axis::cells(16, 0, 16).neumann(), Axis::cells(16, 0, 16).periodic());
  double term = 0;
  const CustomOperator own = own_operator([](const Indices&) { return 1; }, [&] { return term; });
  CustomSolver<double> solver(problem, own);
  Field u(problem.box());
  EXPECT_TRUE(solver.solve(u.randomise(1).view(), u.view()).converged);
  for (const double weak : {-1e-6, -1e-13, -1e-16, -1e-200}) {
    term = weak;
    expect_error(ErrorCode::invalid_argument, "constants to zero", [&] { solver.solve(u.view(), u.view()); });
  }
  // As the message advises.
  term = -1e-8;
  solver.update(problem.with_lambda(-2e-8));
  solver.solve(u.fill([&](const Indices&) { return term; }).view(), u.view());
  EXPECT_LT(ones(problem.box()).distance(u), 1e-6);
}

TEST(WeakModes, TheRoundOffOfADiagonalIsNoTerm) {
  const Problem problem = cartesian(Axis::cells(24, 0, 24).neumann(), Axis::cells(24, 0, 24).neumann());
  for (const double roughness : {0.0, 0.3}) {
    double term = 0;
    const auto apply = [&](View<const double> u, View<double> result) {
      for_each_point({{}, u.extents}, [&](const Indices& at) {
        double diagonal = 0;
        double sum = 0;
        for (int face = 0; face < 4; ++face) {
          const Indices next = detail::moved(at, face / 2, 2 * (face % 2) - 1);
          const double k = (face < 2 ? 0.7 : 1.1) + roughness * noise(face / 2, std::max(at, next));
          diagonal += k;
          sum = std::fma(k, u[next], sum);
        }
        result[at] = std::fma(-diagonal, u[at], sum) + term * u[at];
      });
    };
    CustomSolver<double> solver(problem, {apply});
    Field u(problem.box());
    EXPECT_TRUE(solver.solve(u.randomise(1).view(), u.view()).converged);
    term = 1e-13;
    expect_error(ErrorCode::invalid_argument, "constants to zero", [&] { solver.solve(u.view(), u.view()); });
  }
}

TEST(WeakModes, TheRoundOffOfAWindsDivergenceIsNoTerm) {
  for (const int n : {14, 22, 50}) {
    const Axis ring = Axis::cells(n, 0, n).periodic();
    const auto psi = [&](Index i, Index j) {
      return std::sin(2 * pi * static_cast<double>(i) / n) * std::sin(2 * pi * static_cast<double>(j) / n + 0.3);
    };
    for (const bool in_flux_form : {true, false}) {
      const auto apply = [&](View<const double> u, View<double> result) {
        for_each_point({{}, u.extents}, [&](const Indices& at) {
          const auto [i, j, k] = at;
          const std::array outward{psi(i, j) - psi(i, j + 1), psi(i + 1, j + 1) - psi(i + 1, j),
                                   psi(i + 1, j) - psi(i, j), psi(i, j + 1) - psi(i + 1, j + 1)};
          result[at] = in_flux_form ? 0 : -((outward[0] + outward[1]) + (outward[2] + outward[3])) * u[at];
          for (int face = 0; face < 4; ++face) {
            const double next = u[detail::moved(at, face / 2, 2 * (face % 2) - 1)];
            result[at] += (next - u[at]) - outward[face] * (in_flux_form ? next + u[at] : next - u[at]) / 2;
          }
        });
      };
      Field u(cartesian(ring, ring).box());
      EXPECT_TRUE(
          CustomSolver<double>(cartesian(ring, ring), {apply}).solve(u.randomise(1).view(), u.view()).converged);
    }
  }
}

TEST(WeakModes, BasinsOfFlatCellsConverge) {
  std::vector<double> levels{0};
  for (int k = 0; k < 12; ++k) levels.push_back(0.5 * std::pow(1e4, k / 11.0));
  const Axis side = Axis::cells(24, 0, 24 * 4e5).neumann();
  const Problem problem = cartesian(side, side, Axis::cells(levels).neumann());
  for (int seed = 0; seed < 6; ++seed) {
    Field solid(problem.box());
    solid.fill([&](const Indices& at) {
      return at[0] == 5 || at[0] == 13 || static_cast<double>(at[2]) > 9.5 + 2 * noise(seed, {at[0] / 3, at[1] / 3, 0});
    });
    Field k(problem.box());
    k.sample(problem, [](const Place& x) { return 2 + std::sin(x[1] / 2e6); });
    VariableSolver<double> solver(problem);
    solver.set_medium({.k = seed % 2 == 0 ? View<double>() : k.view(), .solid = solid.view()});
    Field u(problem.box());
    const IterationReport report = solver.solve(u.randomise(seed).view(), u.view());
    EXPECT_EQ(solver.regions().size(), 3);
    EXPECT_LT(report.iterations, 200);
    EXPECT_LT(report.residual, 1e-6);
  }
}

}  // namespace
}  // namespace poisson3d::testing
