// On odd ranks, LAPACK here gives other eigenvectors that are just as valid, and sines that differ in their last bit,
// as another processor or library may.
#include <dlfcn.h>

#include <numbers>

#include "core/dense.hpp"
#include "core/random_problems.hpp"
#include "core/wide_problems.hpp"
#include "operator/tilings.hpp"

namespace {

bool unlike = false;

template <class Function>
Function* library_version(Function* /*ours*/, const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

/// Turns each two eigenvectors whose eigenvalues are equal to round-off, and negates every third.
void disturb(const double* values, int n, double* vectors, int rows, long vector_stride, long row_stride) {
  for (int k = 0; k < n && unlike; ++k) {
    const bool twins = k + 1 < n && std::abs(values[k + 1] - values[k]) < 1e-13 * values[k];
    for (int row = 0; row < rows; ++row) {
      double* at = vectors + k * vector_stride + row * row_stride;
      if (twins) std::swap(*at, at[vector_stride]);
      if (k % 3 == 1) *at = -*at;
    }
  }
}

}  // namespace

extern "C" {
void dbdsqr_(const char* uplo, const int* n, const int* ncvt, const int* nru, const int* ncc, double* d, double* e,
             double* vt, const int* ldvt, double* u, const int* ldu, double* c, const int* ldc, double* work, int* info,
             std::size_t length) {
  library_version(dbdsqr_, "dbdsqr_")(uplo, n, ncvt, nru, ncc, d, e, vt, ldvt, u, ldu, c, ldc, work, info, length);
  disturb(d, *n, c, *ncc, 1, *ldc);
}

void dstevd_(const char* jobz, const int* n, double* d, double* e, double* z, const int* ldz, double* work,
             const int* lwork, int* iwork, const int* liwork, int* info, std::size_t length) {
  library_version(dstevd_, "dstevd_")(jobz, n, d, e, z, ldz, work, lwork, iwork, liwork, info, length);
  disturb(d, *n, z, *n, *ldz, 1);
}

double sin(double x) noexcept {
  const auto sine = static_cast<double>(sinl(x));
  return unlike ? std::nextafter(sine, 0.0) : sine;
}
}

namespace poisson3d::testing {
namespace {

using enum Boundary;

Box slab(const Problem& problem, int axis) {
  int ranks = 0;
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  Indices parts{1, 1, 1};
  parts[axis] = ranks;
  return split_evenly(problem.extents(), parts)[world_rank()];
}

void expect_one_ranks_solution(const Problem& problem, const Box& box, Options options) {
  options.threads = 1;
  const auto faces = [&](const Box& part) {
    return Faces<>(problem, part, [&](int axis, int side, const Indices& at) {
      return problem.axes[axis].definition().stencil.empty() ? noise(side, at) : 0;
    });
  };
  const bool takes_data = problem.axes.back().definition().points != Points::rows;
  Field<> whole = random_rhs(problem, problem.box(), 1);
  Faces<> all_faces = faces(problem.box());
  Solver<double>(problem, options).solve(whole.view(), takes_data ? all_faces.data() : BoundaryData<double>{});

  Field<> mine = random_rhs(problem, box, 1);
  Faces<> own_faces = faces(box);
  unlike = world_rank() % 2 == 1;
  Solver<double> solver(problem, distribute(MPI_COMM_WORLD, box), options);
  const Report report = solver.solve(mine.view(), takes_data ? own_faces.data() : BoundaryData<double>{});
  unlike = false;
  EXPECT_LT(mine.distance(whole), 1e-10 * largest_magnitude(problem.box(), whole))
      << describe(problem) << "; " << describe(solver.info().strategy);
  double first = report.perturbation;
  MPI_Bcast(&first, 1, MPI_DOUBLE, 0, MPI_COMM_WORLD);
  EXPECT_EQ(report.perturbation, first);
}

/// Fine at both ends alike, so that the large eigenvalues come in pairs.
Axis channel(Index cells) {
  std::vector<double> edges{0};
  for (Index i = 0; i < cells; ++i)
    edges.push_back(edges.back() + 1 + 0.5 * static_cast<double>(std::min(i, cells - 1 - i)));
  return Axis::cells(edges).neumann();
}

TEST(UnlikeRanks, AgreeOnDenseTransforms) {
  for (const Axis& x : {channel(12), channel(36), channel(36).periodic()}) {
    for (int axis = 0; axis < 3; ++axis) {
      const Problem problem = cartesian(x, x, x);
      expect_one_ranks_solution(problem, slab(problem, axis), {});
      expect_one_ranks_solution(problem.with_lambda(1e-3), slab(problem, axis), {});
    }
  }
}

TEST(UnlikeRanks, AgreeOnTheUpperLevelsOfCyclicReduction) {
  for (Index n = 60; n < 68; ++n) {
    const Problem problem = cartesian(channel(n), n % 4 == 0 ? channel(n).periodic() : channel(n));
    expect_one_ranks_solution(problem, slab(problem, 1), {.method = Method::cyclic_reduction});
  }
}

TEST(UnlikeRanks, AgreeOnTheSphere) {
  constexpr double pi = std::numbers::pi;
  for (const Axis& theta : {Axis::cells(16, 0, pi), Axis::nodes(15, 0, pi)}) {
    const Axis phi = Axis::cells(16, 0, 2 * pi).periodic();
    for (const Problem& problem : {sphere(theta.ends(pole, pole), phi),
                                   spherical(Axis::cells(12, 1, 2).neumann(), theta.ends(pole, pole), phi)}) {
      for (const int axis : {0, 1}) expect_one_ranks_solution(problem, slab(problem, axis), {});
    }
  }
}

// The ranks share only a few rows of a reduced axis's eigenvectors, and the potential on open faces needs them all.
TEST(UnlikeRanks, AgreeOnOpenFacesAlongAReducedAxis) {
  const Axis y = Axis::cells(9, 0, 1).open();
  const Problem problem = cartesian(channel(36), y, y);
  expect_one_ranks_solution(problem, slab(problem, 0), {.latency = 0, .bandwidth = 1e6});
}

TEST(UnlikeRanks, SolveOpenWideAndFourthOrderProblemsInAnyBoxes) {
  const Axis x = Axis::cells(9, 0, 1);
  const Axis y = Axis::nodes(7, 0, 1);
  const Axis wide = Axis::cells(40, 0, 3).periodic().stencil(wide_weights);
  const Axis drift = x.coefficients({}, std::vector(9, 15.0), {});
  const std::vector problems{
      cartesian(x.open(), y.open(), x.ends(neumann, open)),
      cartesian(channel(36), y.ends(open, dirichlet), x.open()),
      cartesian(x.open(), y.open()),
      cartesian(y.open(), channel(140).periodic(), x.ends(open, neumann)),
      cartesian(wide, x.periodic(), channel(20).ends(neumann, open)),
      cartesian(x.periodic(), y.open()).with_lambda(-1),
      cartesian(wide, wide, wide_bands(10, 1)),
      cartesian(wide, wide),
      cartesian(drift, drift, drift),
      cartesian(x.periodic(), y.ends(dirichlet, neumann), x.ends(neumann, dirichlet)).with_order(4),
      cartesian(y.robin(-1, 2), x, Axis::cells(1, 0, 1).periodic()).with_order(4),
      cartesian(y.neumann(), x.neumann()).with_order(4)};
  for (const Problem& problem : problems) {
    for (int seed = 0; seed < 6; ++seed) expect_one_ranks_solution(problem, random_box(problem, seed), {});
    expect_one_ranks_solution(problem, slab(problem, problem.dimensions() - 1),
                              {.latency = 0, .bandwidth = 1e6, .max_message_bytes = 500});
  }
}

}  // namespace
}  // namespace poisson3d::testing
