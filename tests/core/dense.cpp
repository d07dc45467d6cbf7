#include "core/dense.hpp"

#include <map>

extern "C" void dgesv_(const int* n, const int* right_sides, double* a, const int* lda, int* pivots, double* b,
                       const int* ldb, int* info);

namespace poisson3d::testing {
namespace {

bool is_end_node(const Problem& problem, int axis, Index index, Boundary kind) {
  const Axis::Definition& given = problem.axes[axis].definition();
  return given.points == Points::nodes &&
         ((index == 0 && given.ends[0] == kind) || (index == given.intervals && given.ends[1] == kind));
}

bool is_given(const Problem& problem, const Indices& at) {
  for (int axis = 0; axis < problem.dimensions(); ++axis) {
    if (is_end_node(problem, axis, at[axis], Boundary::dirichlet)) return true;
  }
  return false;
}

}  // namespace

Indices first_copy(const Problem& problem, Indices at) {
  const Geometry geometry = problem.geometry;
  if (geometry == Geometry::cartesian || geometry == Geometry::axisymmetric_cylindrical) return at;
  const bool ball = geometry == Geometry::spherical || geometry == Geometry::axisymmetric_spherical;
  if (is_end_node(problem, 0, at[0], Boundary::pole)) at = {at[0], 0, ball ? 0 : at[2]};
  if (ball && is_end_node(problem, 1, at[1], Boundary::pole)) at[2] = 0;
  return at;
}

double largest_magnitude(const Box& box, Field<>& field) {
  double largest = 0;
  for_each_point(box, [&](const Indices& at) { largest = worse(largest, field[at]); });
  EXPECT_TRUE(std::isfinite(largest));  // It scales tolerances.
  return largest;
}

Reference dense_solve(const Problem& problem, bool singular, int seed) {
  const Box box = problem.box();
  std::map<Indices, int> number;
  for_each_point(box, [&](const Indices& at) {
    if (!is_given(problem, at)) number.try_emplace(first_copy(problem, at), static_cast<int>(number.size()));
  });
  const int n = static_cast<int>(number.size()) + 1;  // The last unknown is the perturbation.
  std::vector<double> matrix(static_cast<std::size_t>(n) * n);
  const auto element = [&](Index row, Index column) -> double& { return matrix[row + column * n]; };

  Operator<double> equations(problem, {.threads = 1});
  Field<> u(box);
  Field<> image(box);
  for (const auto& [point, column] : number) {
    u.fill([&, &one = point](const Indices& at) { return first_copy(problem, at) == one ? 1 : 0; });
    equations.apply(u.view(), image.view());
    for (const auto& [at, row] : number) element(row, column) = image[at];
    element(column, n - 1) = 1;
  }
  element(n - 1, singular ? 0 : n - 1) = 1;

  Field<> f = random_rhs(problem, box, seed);
  Faces<> faces = random_faces(problem, box, seed);
  equations.apply(u.fill([](const Indices&) { return 0; }).view(), image.view(), faces.data());
  std::vector<double> values(n);
  for (const auto& [at, row] : number) values[row] = f[at] - image[at];
  std::vector<int> pivots(n);
  const int one = 1;
  int info = 0;
  dgesv_(&n, &one, matrix.data(), &n, pivots.data(), values.data(), &n, &info);
  EXPECT_EQ(info, 0);

  u.fill([&](const Indices& at) {
    return is_given(problem, at) ? noise(seed, at) : values[number[first_copy(problem, at)]];
  });
  return {u, values.back()};
}

}  // namespace poisson3d::testing
