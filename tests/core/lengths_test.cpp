// A transform's length chooses its kernels: the radices, whether FFTW makes them, and whether its modes fill the tiles.
#include "core/noise_back.hpp"
#include "operator/problems.hpp"

namespace poisson3d::testing {
namespace {

using enum Boundary;

constexpr std::array<Index, 10> lengths{16, 24, 30, 32, 40, 42, 48, 56, 64, 67};

std::array<Axis, 5> axes_of(Index n) {
  const Axis cells = Axis::cells(n, 0, 1);
  return {cells.periodic(), cells.neumann(), cells, cells.ends(dirichlet, neumann), Axis::nodes(n, 0, 1).periodic()};
}

TEST(Lengths, EveryModeComesBackOnEveryTarget) {
  const std::array lines{Axis::cells(stretched(5)).neumann(), Axis::cells(stretched(4)).periodic()};
  std::size_t n = 0;
  for (const Index length : lengths) {
    for (const Axis& x : axes_of(length)) {
      for (const std::string& target : simd_targets()) {
        ++n;
        const Axis y = n % 2 == 0 ? x : axes_of(lengths.at(n % 7)).at(n / 2 % 5);
        const Problem problem = cartesian(x, y, lines.at(n / 3 % 2)).with_lambda(-30);
        // FACR with no halving is the transposing scheme's `fourier`.
        for (const Method method : {Method::fourier, Method::facr, Method::cyclic_reduction}) {
          const Options options{
              .method = method, .threads = 1, .facr_levels = method == Method::facr ? 0 : -1, .simd = target};
          expect_noise_back<double>(problem, options, 1e-13);
          expect_noise_back<float>(problem, options, 5e-5);
        }
      }
    }
  }
}

TEST(Lengths, AFieldTooLargeForTheCachesComesBack) {
  for (const Axis& x : {Axis::cells(300, 0, 1).periodic(), Axis::cells(300, 0, 1).neumann()}) {
    const Problem problem = cartesian(x, x, Axis::cells(stretched(17)).neumann()).with_lambda(-30);
    for (const Method method : {Method::fourier, Method::cyclic_reduction})
      expect_noise_back<double>(problem, {.method = method, .threads = 2}, 1e-11);
  }
}

// The transforms' norms are taken out early, so a solution near either end of the range of floats keeps its digits.
TEST(Lengths, AHugeOrATinySolutionComesBack) {
  for (const Index length : {30, 32}) {
    const auto n = static_cast<double>(length);
    const Axis cells = Axis::cells(length, 0, n);
    for (const Axis& x : {cells.periodic(), cells.neumann(), cells}) {
      const Problem problem = cartesian(x, x, Axis::cells(stretched(4)).neumann()).with_lambda(-0.1);
      for (std::size_t turn = 0; turn < 6; ++turn) {
        const double size = std::array{1e35, 1e-17, 1e-30}.at(turn / 2);
        Solver<float> solver(problem, {.method = Method::fourier, .reproducible = turn % 2 == 1});
        Field<> exact(problem.box());
        Field<> rhs(problem.box());
        exact.fill([&](const Indices& at) { return size * (1 + noise(1, {at[0], at[1], 0})); });
        Operator<double>(problem).apply(exact.view(), rhs.view());
        Field<float> field(problem.box());
        solver.solve(field.fill([&](const Indices& at) { return rhs[at]; }).view());
        EXPECT_LE(field.distance(exact), 2e-5 * size) << describe(problem) << "; " << size;
      }
    }
  }
}

template <class T>
void expect_refusal_at_each_point(const Problem& problem, const Options& options) {
  Solver<T> solver(problem, options);
  for (Index i = 0; i < problem.extents()[0]; ++i) {
    const Indices at{i, i * 5 % problem.extents()[1], 1};
    Field<T> field(problem.box());
    field.randomise(1)[at] = i % 3 == 0 ? INFINITY : NAN;
    expect_error(ErrorCode::not_finite, "at point (" + std::to_string(i) + ", ", [&] { solver.solve(field.view()); });
    EXPECT_EQ((field[{i, 0, 0}]), static_cast<T>(noise(1, {i, 0, 0})));
  }
}

TEST(Lengths, AValueThatIsNotFiniteIsRefusedAtEveryPointOfALine) {
  for (const Index length : lengths) {
    for (const Axis& x : axes_of(length)) {
      const Problem problem = cartesian(x, x, Axis::cells(stretched(3)));
      for (const Method method : {Method::automatic, Method::cyclic_reduction, Method::facr, Method::substructuring}) {
        if (method == Method::substructuring && x.definition().points == Points::nodes) continue;
        const Options options{.method = method, .threads = 1, .facr_levels = method == Method::facr ? 0 : -1};
        expect_refusal_at_each_point<double>(problem, options);
        expect_refusal_at_each_point<float>(problem, options);
      }
    }
  }
}

}  // namespace
}  // namespace poisson3d::testing
