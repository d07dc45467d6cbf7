// The C interface in one process: that each problem, option and result gets through, and each mistake is named.
#include <fftw3.h>
#include <omp.h>

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdlib>
#include <numbers>
#include <thread>

#include "c_support.hpp"
#include "poisson3d/poisson3d.hpp"
#include "poisson3d/poisson3d_projection.h"

namespace {

using List = std::vector<double>;
constexpr double pi = std::numbers::pi;

/// references.cpp's catalogue, in C.
OwnedProblem catalogue_problem(int number) {
  const std::array<std::string, catalogue_size> axes{"o", "cv", "td", "rc", "rcd", "rd", "rlc", "rl", "lc"};
  const List edges{0, 1, 3, 4};
  OwnedProblem owned = new_problem(std::max(number - 2, 0));
  poisson3d_problem* problem = owned.get();
  int axis = 0;
  for (const char kind : axes.at(number)) {
    if (kind == 'r') poisson3d_add_axis(problem, POISSON3D_CELLS, 4, 0, 1, POISSON3D_POLE, POISSON3D_DIRICHLET);
    if (kind == 'c') poisson3d_add_axis(problem, POISSON3D_CELLS, 6, 0, 2 * pi, POISSON3D_PERIODIC, POISSON3D_PERIODIC);
    if (kind == 'l') poisson3d_add_axis(problem, POISSON3D_CELLS, 5, 0, pi, POISSON3D_POLE, POISSON3D_POLE);
    if (kind == 'd') {
      poisson3d_add_stretched_axis(problem, POISSON3D_NODES, 3, edges.data(), POISSON3D_ROBIN, POISSON3D_ROBIN);
      poisson3d_set_alpha(problem, axis, -0.5, 2);
    }
    if (kind == 'o') {
      poisson3d_add_stretched_axis(problem, POISSON3D_CELLS, 3, edges.data(), POISSON3D_NEUMANN, POISSON3D_NEUMANN);
      poisson3d_set_centres(problem, axis, List{0.25, 2.5, 3.5}.data());
    }
    if (kind == 'v') {
      poisson3d_add_axis(problem, POISSON3D_NODES, 2, 0, 1, POISSON3D_DIRICHLET, POISSON3D_DIRICHLET);
      poisson3d_set_coefficients(problem, axis, List{1, 2, 3}.data(), List{0.5, 0, 0.25}.data(),
                                 List{-1, 0, -2}.data());
    }
    if (kind == 't') {
      poisson3d_add_tridiagonal_axis(problem, 3, List{1, 2, 1}.data(), List{-4, -5, -6}.data(), List{2, 1, 1}.data(),
                                     true);
    }
    ++axis;
  }
  if (number == 3) poisson3d_set_lambda(problem, -2);
  if (number == 5 || number == 7) poisson3d_set_mode_lambda(problem, number == 5 ? -4 : -1);
  if (number == 8) poisson3d_set_radius(problem, 3);
  return owned;
}

OwnedProblem periodic_cube(int n) {
  OwnedProblem problem = new_problem();
  for (int axis = 0; axis < 3; ++axis) {
    poisson3d_add_axis(problem.get(), POISSON3D_CELLS, n, 0, 2 * pi, POISSON3D_PERIODIC, POISSON3D_PERIODIC);
  }
  return problem;
}

int plan_status(const poisson3d_problem* problem, const poisson3d_options* options = nullptr,
                int precision = POISSON3D_DOUBLE) {
  poisson3d_solver* solver = nullptr;
  const int status = poisson3d_plan(&solver, problem, precision, nullptr, options);
  EXPECT_EQ(solver == nullptr, status != POISSON3D_SUCCESS);
  poisson3d_destroy(solver);
  return status;
}

TEST(CInterface, StatesEveryProblemThatCppDoes) {
  for (int number = 0; number < catalogue_size; ++number) {
    SCOPED_TRACE(number);
    const OwnedProblem problem = catalogue_problem(number);
    std::array<int64_t, 3> n{};
    ASSERT_TRUE(succeeds(poisson3d_extents(problem.get(), n.data())));
    List field(n[0] * n[1] * n[2]);
    for (std::size_t i = 0; i < field.size(); ++i) field[i] = std::cos(static_cast<double>(i));
    List expected = field;
    const double perturbation = catalogue_solve(number, expected.data());

    double one = 1;
    poisson3d_boundary g{};
    for (int axis = number == 2 ? 1 : 0; axis < 3; ++axis) {
      g.lower[axis] = {&one, POISSON3D_DOUBLE, {n[0], n[1], n[2]}, {0, 0, 0}};
      g.lower[axis].extents[axis] = 1;
    }
    const OwnedSolver solver = new_solver(problem);
    const poisson3d_view view = poisson3d_packed(field.data(), n[0], n[1], n[2]);
    ASSERT_TRUE(succeeds(poisson3d_solve(solver.get(), view, view, &g)));
    EXPECT_EQ(field, expected);
    EXPECT_EQ(poisson3d_last_report(solver.get())->perturbation, perturbation);
  }
}

TEST(CInterface, PassesOptionsAndTellsThePlan) {
  poisson3d_options options = poisson3d_default_options();
  options.method = POISSON3D_FACR;
  options.facr_levels = 1;
  options.threads = 3;
  const std::string slowest = poisson3d::simd_targets().back();
  options.simd = slowest.c_str();
  const OwnedSolver solver = new_solver(periodic_cube(32), POISSON3D_FLOAT, nullptr, &options);
  const poisson3d_info& info = *poisson3d_plan_info(solver.get());
  EXPECT_STREQ(poisson3d_method_name(info.strategy->method), "facr");
  EXPECT_EQ(info.strategy->facr_levels, 1);
  EXPECT_TRUE(info.strategy->singular);
  EXPECT_EQ(info.threads, 3);
  EXPECT_EQ(info.simd, slowest);
  EXPECT_EQ(info.box.end[2], 32);
}

TEST(CInterface, AsksForSubstructuringAndSaysHowManyRanksShareANode) {
  poisson3d_options options = poisson3d_default_options();
  options.method = POISSON3D_SUBSTRUCTURING;
  const OwnedProblem problem = periodic_cube(8);
  const OwnedSolver solver = new_solver(problem, POISSON3D_DOUBLE, nullptr, &options);
  EXPECT_STREQ(poisson3d_method_name(poisson3d_plan_info(solver.get())->strategy->method), "substructuring");
  EXPECT_EQ(options.ranks_a_node, 1);
}

TEST(CInterface, SpectralEigenvaluesAreExactForAWave) {
  constexpr int n = 4;
  poisson3d_options options = poisson3d_default_options();
  options.eigenvalues = POISSON3D_SPECTRAL;
  options.planning = POISSON3D_MEASURE;
  const OwnedProblem problem = periodic_cube(n);
  List x(n), f, u(static_cast<std::size_t>(n) * n * n);
  ASSERT_TRUE(succeeds(poisson3d_coordinates(problem.get(), 0, x.data(), nullptr)));
  for (std::size_t i = 0; i < u.size(); ++i) f.push_back(5 - std::sin(x[i % n]));
  const OwnedSolver solver = new_solver(problem, POISSON3D_DOUBLE, nullptr, &options);
  ASSERT_TRUE(succeeds(poisson3d_solve(solver.get(), poisson3d_packed(f.data(), n, n, n),
                                       poisson3d_packed(u.data(), n, n, n), nullptr)));
  EXPECT_NEAR(u[0], std::sqrt(0.5), 1e-14);
  EXPECT_NEAR(poisson3d_last_report(solver.get())->perturbation, 5, 1e-14);
}

TEST(CInterface, RefusesAStructThatThisReleaseDidNotMake) {
  poisson3d_options options = poisson3d_default_options();
  for (const std::size_t size : {offsetof(poisson3d_options, simd), sizeof options + 8}) {
    options.size = size;
    options.threads = 3;
    poisson3d_options_init(&options, size);
    EXPECT_EQ(options.threads, 3);
    EXPECT_TRUE(fails(plan_status(periodic_cube(4).get(), &options), "this release's poisson3d_default_options"));
  }
  options = {};
  EXPECT_TRUE(fails(plan_status(periodic_cube(4).get(), &options), "poisson3d_default_options"));
}

TEST(CInterface, NamesMistakesInPlanning) {
  const OwnedProblem problem = periodic_cube(4);
  EXPECT_TRUE(fails(plan_status(nullptr), "the problem is null"));
  EXPECT_TRUE(fails(poisson3d_plan(nullptr, problem.get(), POISSON3D_DOUBLE, nullptr, nullptr), "is null"));
  EXPECT_TRUE(fails(plan_status(problem.get(), nullptr, 8), "unknown precision 8"));
  EXPECT_TRUE(fails(plan_status(new_problem(99).get()), "unknown geometry 99"));
  poisson3d_options options = poisson3d_default_options();
  options.method = -1;
  EXPECT_TRUE(fails(plan_status(problem.get(), &options), "unknown method -1"));
  poisson3d_set_alpha(problem.get(), 3, 0, 0);
  poisson3d_add_stretched_axis(problem.get(), POISSON3D_CELLS, 2, nullptr, POISSON3D_NEUMANN, POISSON3D_NEUMANN);
  EXPECT_TRUE(fails(poisson3d_validate(problem.get()), "no axis 3"));
}

TEST(CInterface, NamesMistakesInSolvingAndLeavesTheData) {
  const OwnedSolver solver = new_solver(periodic_cube(2));
  List field(8, 1);
  const std::vector<float> single(8);
  const auto solve = [&](poisson3d_view view) { return poisson3d_solve(solver.get(), view, view, nullptr); };
  const poisson3d_view whole = poisson3d_packed(field.data(), 2, 2, 2);
  EXPECT_TRUE(fails(poisson3d_solve(nullptr, whole, whole, nullptr), "not been planned"));
  EXPECT_TRUE(fails(solve(poisson3d_packed_float(single.data(), 2, 2, 2)), "single precision"));
  EXPECT_TRUE(fails(solve(poisson3d_packed(field.data(), 4, 2, 1)), "4 x 2 x 1"));
  EXPECT_TRUE(fails(solve(poisson3d_slice(whole, {{1, 0, 0}, {3, 2, 2}})), "null pointer"));
  poisson3d_boundary g{};
  g.upper[1] = poisson3d_packed(nullptr, 2, 1, 2);
  EXPECT_TRUE(fails(poisson3d_solve(solver.get(), whole, whole, &g), "null pointer"));
  EXPECT_EQ(field, List(8, 1));
  field[3] = NAN;
  EXPECT_TRUE(fails(solve(whole), "", POISSON3D_NOT_FINITE));
}

TEST(CInterface, RefusesAHandleOfAnotherKind) {
  const OwnedSolver solver = new_solver(periodic_cube(2));
  const List field(8);
  const poisson3d_view view = poisson3d_packed(field.data(), 2, 2, 2);
  EXPECT_TRUE(fails(poisson3d_fill_ghosts(reinterpret_cast<poisson3d_operator*>(solver.get()), view, nullptr),
                    "does not take this call"));
}

TEST(CInterface, APlansDescriptionFollowsAnUpdate) {
  const OwnedProblem problem = periodic_cube(4);
  const OwnedSolver solver = new_solver(problem);
  const poisson3d_info* info = poisson3d_plan_info(solver.get());
  EXPECT_TRUE(info->strategy->singular);
  poisson3d_set_lambda(problem.get(), -1);
  ASSERT_TRUE(succeeds(poisson3d_update(solver.get(), problem.get())));
  EXPECT_FALSE(info->strategy->singular);
}

/// A wind on 16 x 4 cells, and its projection.
struct Section {
  List u = List(68), w = List(80), p = List(64);
  poisson3d_iteration_report report{};

  int project(const OwnedProblem& problem, int outflow = POISSON3D_OUTFLOW_REFUSE) {
    poisson3d_options options = poisson3d_default_options();
    options.outflow = outflow;
    poisson3d_projection* projection = nullptr;
    const std::array wind{poisson3d_packed(u.data(), 17, 4, 1), poisson3d_packed(w.data(), 16, 5, 1)};
    int status = poisson3d_projection_plan(&projection, problem.get(), POISSON3D_DOUBLE, nullptr, &options);
    if (status != POISSON3D_SUCCESS) return status;
    status = poisson3d_project(projection, wind.data(), poisson3d_packed(p.data(), 16, 4, 1), 1, nullptr);
    report = *poisson3d_projection_last_report(projection);
    poisson3d_projection_destroy(projection);
    return status;
  }
};

TEST(CInterface, OutflowSaysWhereAnExcessGoes) {
  // On unit cells, a flux of 8 enters at the left and 6 leaves at the right.
  const OwnedProblem problem = new_problem();
  poisson3d_add_axis(problem.get(), POISSON3D_CELLS, 16, 0, 16, POISSON3D_NEUMANN, POISSON3D_NEUMANN);
  poisson3d_add_axis(problem.get(), POISSON3D_CELLS, 4, 0, 4, POISSON3D_NEUMANN, POISSON3D_NEUMANN);
  Section given;
  for (int n = 0; n < std::ssize(given.u); ++n) given.u[n] = n % 17 < 16 ? 2 : 1.5;
  EXPECT_TRUE(fails(Section(given).project(problem), "option outflow"));
  EXPECT_TRUE(fails(Section(given).project(problem, 4), "outflow"));

  struct Outcome {
    int outflow;
    double right, lid, divergence;
  };
  for (const Outcome& expected :
       {Outcome{POISSON3D_OUTFLOW_SIDES, 2, 0, 0}, Outcome{POISSON3D_OUTFLOW_LID, 1.5, 2.0 / 16, 0},
        Outcome{POISSON3D_OUTFLOW_SPREAD, 1.5, 0, -2.0 / 64}}) {
    SCOPED_TRACE(expected.outflow);
    Section wind = given;
    ASSERT_TRUE(succeeds(wind.project(problem, expected.outflow)));
    EXPECT_NEAR(wind.u.back(), expected.right, 1e-12);
    EXPECT_NEAR(wind.w.back(), expected.lid, 1e-12);
    EXPECT_NEAR(wind.report.perturbation, expected.divergence, 1e-12);
    for (int n = 0; n < 64; ++n) {
      const int left = n + n / 16;
      EXPECT_NEAR(wind.u[left + 1] - wind.u[left] + wind.w[n + 16] - wind.w[n], expected.divergence, 1e-12);
    }
  }
}

TEST(CInterface, AProjectionReportsANearResonance) {
  // p = x is a null vector, if both ends have dp/dx = p / x.
  for (const double detuning : {1e-9, 0.3}) {
    const OwnedProblem problem = new_problem();
    poisson3d_add_axis(problem.get(), POISSON3D_CELLS, 16, 1, 2, POISSON3D_ROBIN, POISSON3D_ROBIN);
    poisson3d_add_axis(problem.get(), POISSON3D_CELLS, 4, 0, 0.25, POISSON3D_PERIODIC, POISSON3D_PERIODIC);
    poisson3d_set_alpha(problem.get(), 0, -1 - detuning, -0.5);
    Section wind;
    wind.u[20] = 1;
    ASSERT_TRUE(succeeds(wind.project(problem)));
    EXPECT_EQ(wind.report.near_resonance, detuning < 1e-6);
  }
}

TEST(CInterface, EachThreadHasItsOwnMessage) {
  poisson3d_validate(new_problem(41).get());
  std::thread([] { poisson3d_validate(new_problem(42).get()); }).join();
  EXPECT_STREQ(poisson3d_error_message(), "unknown geometry 41");
}

TEST(CInterface, TellsOfTheLibrary) {
  EXPECT_EQ(poisson3d_version(), poisson3d::version());
  const auto targets = poisson3d::simd_targets();
  EXPECT_EQ(poisson3d_simd_target(0), targets.front());
  EXPECT_EQ(poisson3d_simd_target(static_cast<int>(targets.size())), nullptr);
  char* wisdom = nullptr;
  ASSERT_TRUE(succeeds(poisson3d_export_wisdom(&wisdom)));
  EXPECT_EQ(wisdom, poisson3d::export_wisdom());
  EXPECT_TRUE(succeeds(poisson3d_import_wisdom(wisdom)));
  std::free(wisdom);
  EXPECT_TRUE(fails(poisson3d_import_wisdom("folly"), "wisdom"));
}

TEST(CInterface, LeavesTheHostsFftwPlansAndOpenMpSettings) {
  std::array<double, 4> samples{};
  fftw_plan host = fftw_plan_r2r_1d(4, samples.data(), samples.data(), FFTW_R2HC, FFTW_ESTIMATE);
  omp_set_num_threads(3);
  omp_set_dynamic(1);
  poisson3d_options options = poisson3d_default_options();
  options.threads = 2;
  List field(512, 1);
  const poisson3d_view view = poisson3d_packed(field.data(), 8, 8, 8);
  EXPECT_TRUE(succeeds(
      poisson3d_solve(new_solver(periodic_cube(8), POISSON3D_DOUBLE, nullptr, &options).get(), view, view, nullptr)));
  EXPECT_EQ(omp_get_max_threads(), 3);
  EXPECT_TRUE(omp_get_dynamic());
  omp_set_dynamic(0);
  samples = {1, 2, 3, 4};
  fftw_execute(host);
  fftw_destroy_plan(host);
  EXPECT_EQ(samples, (std::array<double, 4>{10, -2, -2, 2}));
}

/// u = x^2 + 3 y on the 5 x 3 nodes of the unit square solves (1 + x) u_xx + u_yy + u_y = 5 + 2 x.
TEST(CInterface, SolvesAGeneralEquationFromFunctionsAndArrays) {
  const auto exact = [](double x, double y, void*) { return x * x + 3 * y; };
  double offset = 5;
  const std::array<float, 5> alpha{1, 1.25, 1.5, 1.75, 2};
  poisson3d_general_problem problem = poisson3d_default_general_problem();
  problem.intervals[0] = 4;
  problem.intervals[1] = 2;
  problem.alpha.values = poisson3d_packed_float(alpha.data(), 5, 3, 1);
  problem.alpha.values.strides[1] = 0;
  problem.epsilon.constant = 1;
  problem.psi.function = [](double x, double, void* context) { return *static_cast<double*>(context) + 2 * x; };
  problem.psi.context = &offset;
  problem.lower[0].c.function = problem.lower[1].c.function = problem.upper[0].c.function = exact;
  problem.upper[1].a.constant = 0;
  problem.upper[1].b.constant = 1;
  problem.upper[1].c.constant = 3;

  poisson3d_general_solver* solver = nullptr;
  ASSERT_TRUE(succeeds(poisson3d_general_plan(&solver, &problem, POISSON3D_DOUBLE, nullptr)));
  List u(15);
  EXPECT_TRUE(succeeds(poisson3d_general_solve(solver, poisson3d_packed(u.data(), 5, 3, 1), nullptr)));
  for (int j = 0; j < 3; ++j) {
    for (int i = 0; i < 5; ++i) EXPECT_NEAR(u[i + 5 * j], exact(i / 4.0, j / 2.0, nullptr), 1e-8);
  }
  EXPECT_LE(poisson3d_general_last_report(solver)->residual, 1e-10);
  problem.psi.values = poisson3d_packed(u.data(), 5, 3, 1);
  EXPECT_TRUE(fails(poisson3d_general_update(solver, &problem), "both a function and an array"));
  poisson3d_general_destroy(solver);
}

}  // namespace
