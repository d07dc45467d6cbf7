#include <atomic>
#include <cstdlib>
#include <new>

#include "core/dense.hpp"
#include "core/random_problems.hpp"
#include "core/sides.hpp"
#include "operator/tilings.hpp"

namespace {

int global_sums = 0;
std::atomic<long> allocations = 0;

}  // namespace

// NOLINTNEXTLINE(readability-*): MPI's profiling interface sets the name.
extern "C" int MPI_Allreduce(const void* in, void* out, int count, MPI_Datatype type, MPI_Op operation,
                             MPI_Comm ranks) {
  ++global_sums;
  return PMPI_Allreduce(in, out, count, type, operation, ranks);
}

void* operator new(std::size_t bytes) {
  ++allocations;
  if (void* memory = std::malloc(std::max<std::size_t>(bytes, 1))) return memory;
  throw std::bad_alloc();
}
void* operator new(std::size_t bytes, const std::nothrow_t& /*tag*/) noexcept {
  return std::malloc(std::max<std::size_t>(bytes, 1));
}
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, std::size_t /*bytes*/) noexcept { std::free(memory); }

namespace poisson3d::testing {
namespace {

using enum Boundary;
const Options by_name{.method = Method::substructuring, .threads = 1};

std::vector<Indices> all_tilings() {
  std::vector<Indices> tilings;
  for (Index px = 1; px <= world_size(); ++px) {
    if (world_size() % px == 0) tilings.push_back({px, world_size() / px, 1});
  }
  return tilings;
}

Indices squarest() { return all_tilings()[all_tilings().size() / 2]; }

Box own_box(const Problem& problem, const Indices& parts) {
  return split_evenly(problem.extents(), parts)[world_rank()];
}

/// Of 6 x 10 cells a rank.
Problem atmosphere(const Axis& levels = Axis::cells(stretched(7)).neumann()) {
  return cartesian(side(6 * squarest()[0], 0), side(10 * squarest()[1], 1), levels);
}

template <class T>
Field<T> solved(Solver<T>& solver, const std::array<int, 3>& order = {0, 1, 2}, Report* report = nullptr) {
  Field<T> u = random_rhs<T>(solver.problem(), solver.box(), 1, order);
  const Report own = solver.solve(u.view(), random_faces<T>(solver.problem(), solver.box(), 1).data());
  if (report != nullptr) *report = own;
  return u;
}

/// FFTW and cyclic reduction share no kernel with this scheme. An open end needs `fourier`.
template <class T>
void expect_transposing_solution(Solver<T>& solver, const std::array<int, 3>& order = {0, 1, 2}) {
  const Problem& problem = solver.problem();
  EXPECT_EQ(solver.info().strategy.method, Method::substructuring) << describe(problem);
  const bool is_open = std::ranges::count(problem.axes[2].definition().ends, open) > 0;
  Solver<double> other(
      problem, {.method = is_open ? Method::fourier : Method::cyclic_reduction, .threads = 1, .reproducible = true});
  std::array<Report, 2> reports;
  Field expected = solved(other, {0, 1, 2}, &reports[0]);
  constexpr double tolerance = 500 * std::numeric_limits<T>::epsilon();
  EXPECT_LE(solved(solver, order, &reports[1]).distance(expected),
            tolerance * largest_magnitude(problem.box(), expected))
      << describe(problem) << " in boxes of " << solver.box().extent(0) << " x " << solver.box().extent(1);
  EXPECT_NEAR(reports[1].perturbation, reports[0].perturbation, tolerance * (10 + std::abs(reports[0].perturbation)));
}

template <class T = double>
void expect_transposing_solution(const Problem& problem, const Indices& parts, const Options& options = by_name,
                                 const std::array<int, 3>& order = {0, 1, 2}) {
  Solver<T> solver(problem, distribute(MPI_COMM_WORLD, own_box(problem, parts)), options);
  expect_transposing_solution(solver, order);
  const Prediction prediction = predict(problem, split_evenly(problem.extents(), parts), options,
                                        std::is_same_v<T, float> ? Precision::float32 : Precision::float64);
  EXPECT_EQ(prediction.ranks[world_rank()].sent, solver.info().sent) << describe(problem);
}

TEST(Substructuring, AgreesWithADenseSolveForEveryPairOfSides) {
  const std::vector<Indices> tilings = all_tilings();
  for (std::size_t pair = 0; pair < 25; ++pair) {
    const Indices parts = tilings[pair % tilings.size()];
    const Axis levels = pair % 2 == 0 ? Axis::cells(stretched(2)).neumann() : Axis::nodes(stretched(3));
    const Problem problem = cartesian(side(2 * parts[0], pair / 5), side(3 * parts[1], pair % 5), levels);
    Solver<double> solver(problem, distribute(MPI_COMM_WORLD, own_box(problem, parts)), by_name);
    Report report;
    Field u = solved(solver, {0, 1, 2}, &report);
    Reference dense = dense_solve(problem, solver.info().strategy.singular, 1);
    double offset = solver.info().strategy.singular && world_rank() == 0 ? u[{0, 0, 0}] : 0;
    MPI_Bcast(&offset, 1, MPI_DOUBLE, 0, MPI_COMM_WORLD);
    EXPECT_LT(u.fill([&](const Indices& at) { return u[at] - offset; }).distance(dense.solution), 1e-12)
        << describe(problem);
    EXPECT_NEAR(report.perturbation, dense.perturbation, 1e-12);
  }
}

TEST(Substructuring, TakesBoxesOfAnyWidthOnEveryTarget) {
  const std::vector<std::string> targets = simd_targets();
  int seed = 0;
  for (const Indices& parts : all_tilings()) {
    for (std::size_t pair = 0; pair < 25; ++pair) {
      const auto pick = [&](Index what, Index count) {
        return static_cast<Index>(noise(seed, {what, world_size(), 0}) * 1e6) % count;
      };
      ++seed;
      const Index widest = pair % 3 == 0 ? 4 : 26;
      const Axis levels = Axis::cells(stretched(1 + static_cast<int>(pick(2, 19))));
      const Problem problem =
          cartesian(side(parts[0] * (1 + pick(0, widest)), pair / 5), side(parts[1] * (1 + pick(1, widest)), pair % 5),
                    pick(3, 4) > 0 ? levels.neumann() : levels);
      Options options = by_name;
      options.simd = targets[(seed + world_rank()) % targets.size()];
      seed % 3 == 0 ? expect_transposing_solution<float>(problem, parts, options)
                    : expect_transposing_solution(problem, parts, options);
    }
  }
}

TEST(Substructuring, TakesEveryKindOfLine) {
  const Axis cells = Axis::cells(stretched(4));
  const std::vector lines{cells.neumann().density({1.2, 1.0, 0.7, 0.5}, {1.3, 1.1, 0.8, 0.6, 0.4}),
                          Axis::nodes(stretched(5)).robin(-1.5, 0.8),
                          Axis::nodes(stretched(9)).neumann(),
                          Axis::nodes(stretched(5)).ends(dirichlet, neumann),
                          Axis::cells(1, 0, 1).neumann(),
                          Axis::cells(2, 0, 1).periodic(),
                          Axis::cells(3, 0, 1).periodic(),
                          Axis::cells(stretched(11)).periodic(),
                          cells.ends(neumann, open),
                          cells.ends(open, open),
                          Axis::nodes(stretched(5)).ends(open, dirichlet),
                          Axis::cells(1, 0, 1).ends(open, open)};
  const std::vector<Indices> tilings = all_tilings();
  std::size_t count = 0;
  for (const Axis& line : lines) {
    for (const double lambda : {0.0, 0.0, -3.0}) {
      const Indices parts = tilings[++count % tilings.size()];
      const std::size_t kind = count % 3 == 1 ? count % 2 : count % 5;
      const Problem problem = cartesian(side(5 * parts[0], kind), side(12 * parts[1], count / 2 % 2), line);
      expect_transposing_solution(problem.with_lambda(lambda), parts);
    }
  }
}

TEST(Substructuring, KeepsItsDigitsWhenCellsAreFlatOrTallOrLambdaIsTiny) {
  for (const double height : {1e-6, 1e-3, 1e3, 1e6}) {
    for (const double lambda : {0.0, -1e-9}) {
      const Problem problem = atmosphere(Axis::cells(9, 0, height).neumann()).with_lambda(lambda);
      const Distribution distribution = distribute(MPI_COMM_WORLD, own_box(problem, squarest()));
      Field f = random_rhs(problem, distribution.box, 1);
      Field u = f;
      const Report report = Solver<double>(problem, distribution, by_name).solve(u.view());
      EXPECT_LT(
          Operator<double>(problem, distribution).residual(f.view(), u.view(), {}, report.perturbation).backward_error,
          4e-15)
          << height << ", " << lambda;
      expect_transposing_solution(problem, squarest());
    }
  }
}

TEST(Substructuring, TakesAnyOrderOfRanksAndOfMemory) {
  const Problem problem = atmosphere(Axis::cells(stretched(19)).neumann());
  std::vector<Box> boxes = split_evenly(problem.extents(), squarest());
  for (int fastest = 0; fastest < 3; ++fastest) {
    std::ranges::sort(boxes, {}, [&](const Box& box) { return noise(fastest, box.begin); });
    Options options = by_name;
    options.contiguous_axis = fastest;
    options.max_message_bytes = 200;
    Solver<double> solver(problem, distribute(MPI_COMM_WORLD, boxes[world_rank()]), options);
    for (const std::array<int, 3>& order : {std::array{0, 1, 2}, {1, 0, 2}, {2, 1, 0}, {2, 0, 1}}) {
      expect_transposing_solution(solver, order);
    }
    EXPECT_EQ(predict(problem, boxes, options).ranks[world_rank()].sent, solver.info().sent);
  }
}

TEST(Substructuring, GivesTheSameBitsOnAnyThreads) {
  if (world_size() > 4) GTEST_SKIP() << "more ranks would add only time";
  const Problem problem =
      cartesian(side(36 * squarest()[0], 0), side(40 * squarest()[1], 1), Axis::cells(stretched(50)).neumann());
  const Distribution distribution = distribute(MPI_COMM_WORLD, own_box(problem, squarest()));
  Solver<double> one(problem, distribution, by_name);
  Solver<double> three(problem, distribution, {.method = Method::substructuring, .threads = 3});
  Field expected = solved(one);
  EXPECT_EQ(solved(three).distance(expected), 0);
}

TEST(Substructuring, IsWhatAModelGetsAndFollowsAnUpdate) {
  if (world_size() == 1) GTEST_SKIP() << "one rank streams by planes";
  const auto with = [](std::size_t kind, const Axis& levels) {
    return cartesian(side(32 * squarest()[0], kind), side(32 * squarest()[1], kind), levels);
  };
  const Axis levels = Axis::cells(stretched(16));
  const Problem first = with(0, levels.neumann());
  Solver<double> solver(first, distribute(MPI_COMM_WORLD, own_box(first, squarest())), {.threads = 1});
  for (const Problem& next :
       {first, first.with_lambda(-2), with(1, levels.neumann()), with(3, levels.ends(neumann, open))}) {
    solver.update(next);
    expect_transposing_solution(solver);
    EXPECT_LT(solver.info().sent.bytes, 0.8 * sizeof(double) * 32 * 32 * 16);
  }
  solver.update(first.with_lambda(2.5));
  EXPECT_EQ(solver.info().strategy.method, Method::fourier);
}

TEST(Substructuring, MakesTwoGlobalSumsAndNoAllocation) {
  const Problem problem = atmosphere();
  Solver<double> solver(problem, distribute(MPI_COMM_WORLD, own_box(problem, squarest())), by_name);
  Field u = random_rhs(problem, solver.box(), 1);
  for (const double size : {1, 0}) {
    u.scale(size);
    global_sums = 0;
    allocations = 0;
    solver.solve(u.view());
    EXPECT_EQ(allocations, 0);
    EXPECT_LE(global_sums, 2);
  }
}

TEST(Substructuring, RefusesBadDataOnEveryRankAndKeepsThem) {
  const Problem problem = atmosphere(Axis::cells(2, 0, 1).neumann());
  Solver<double> solver(problem, distribute(MPI_COMM_WORLD, own_box(problem, squarest())), by_name);
  const bool last = world_rank() == world_size() - 1;
  Field f = random_rhs(problem, solver.box(), 1);
  Field u = random_rhs(problem, solver.box(), 2);
  expect_error(ErrorCode::invalid_argument, "extents", [&] { solver.solve(last ? View<double>{} : u.view()); });
  for_each_point(solver.box(), [&](const Indices& at) {
    const double kept = f[at];
    if (last) f[at] = at[0] % 2 == 0 ? NAN : INFINITY;
    expect_error(ErrorCode::not_finite, "right side", [&] { solver.solve(f.view(), u.view()); });
    f[at] = kept;
  });
  EXPECT_EQ(random_rhs(problem, solver.box(), 2).distance(u), 0);
  expect_transposing_solution(solver);
}

TEST(Substructuring, KeepsTheDigitsOfADipoleOfAnyStrength) {
  const Problem problem = atmosphere();
  const auto dipole = [](const Indices& at) { return at[1] == 3 && at[2] == 4 && at[0] < 2 ? 2 * at[0] - 1 : 0; };
  Field<> whole(problem.box());
  Solver<double>(problem, {.reproducible = true}).solve(whole.fill(dipole).view());
  Solver<float> solver(problem, distribute(MPI_COMM_WORLD, own_box(problem, squarest())), by_name);
  for (const double unit : {0x1p-95, 1.0, 0x1p100}) {
    Field<float> mine(solver.box());
    solver.solve(mine.fill(dipole).scale(unit).view());
    EXPECT_LE(mine.scale(1 / unit).distance(whole), 1e-5 * largest_magnitude(problem.box(), whole)) << unit;
  }
}

TEST(Substructuring, SaysWhyItCannotServe) {
  const Axis x = side(4 * Index{world_size()}, 0);
  const auto expect_refusal = [](const Problem& problem, const Indices& parts, const char* words,
                                 Options options = by_name) {
    const Distribution distribution = distribute(MPI_COMM_WORLD, own_box(problem, parts));
    expect_error(ErrorCode::unsupported, words, [&] { Solver<double>(problem, distribution, options); });
    options.method = Method::automatic;
    EXPECT_NE(Solver<double>(problem, distribution, options).info().strategy.method, Method::substructuring);
  };
  const Indices slabs{world_size(), 1, 1};
  expect_refusal(cartesian(x, x), slabs, "Cartesian 3-D");
  expect_refusal(cartesian(x, Axis::cells(stretched(5)), x), slabs, "axis y must be uniform");
  expect_refusal(cartesian(x, Axis::nodes(5, 0, 1), x), slabs, "axis y must be uniform");
  expect_refusal(cartesian(x, x, x).with_lambda(0.3), slabs, "lambda of 0 or less");
  expect_refusal(cartesian(x, x, x), slabs, "reproducible", {.method = Method::substructuring, .reproducible = true});
  if (world_size() == 1) return;
  expect_refusal(cartesian(x, x, x), {1, 1, world_size()}, "whole columns");
  expect_refusal(cartesian(side(4 * Index{world_size()} + 1, 0), x, x), slabs, "equal box");
}

}  // namespace
}  // namespace poisson3d::testing
