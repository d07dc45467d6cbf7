#include "kernels/transform/transform.hpp"

#include <fftw3.h>

#include "core/random_problems.hpp"
#include "grid/discretisation.hpp"
#include "operator/fields.hpp"
#include "support/buffer.hpp"
#include "support/entry.hpp"

namespace poisson3d::testing {
namespace {

using enum Boundary;
using namespace detail;

/// FFTW's real-to-real kinds give twice the weighted sums of which the library's coefficients are the means.
void expect_fftws_transform(const Axis& axis, fftw_r2r_kind kind, const std::string& target) {
  constexpr Index width = entry_width<double>;
  const Tridiagonal matrix = discretise(cartesian(axis), 1e-16).axes[0].matrix;
  const Index n = matrix.size();
  const auto transform = plan_transform<double>(matrix, choose_simd_target(target), {});
  const Buffer<double> batch((n + transform->work_entries()) * width);
  double* values = batch.data();
  for (Index i = 0; i < n * width; ++i) values[i] = noise(1, {i, 0, 0}) - 0.5;
  const std::vector<double> given(values, values + n * width);

  std::vector<double> sums = given;
  const int size = static_cast<int>(n);
  fftw_plan plan = fftw_plan_many_r2r(1, &size, width, sums.data(), nullptr, width, 1, sums.data(), nullptr, width, 1,
                                      &kind, FFTW_ESTIMATE);
  fftw_execute(plan);
  fftw_destroy_plan(plan);

  double error = 0;
  transform->to_modes(values, values + n * width);
  for (Index i = 0; i < n * width; ++i) {
    const Index k = transform->order()[i / width];
    const Index half_complex = k % 2 == 1 || k == 0 ? (k + 1) / 2 : n - k / 2;
    const double sign = k % 2 == 1 || k == 0 ? 1 : -1;
    const double sum =
        kind == FFTW_R2HC ? sign * sums[half_complex * width + i % width] : sums[k * width + i % width] / 2;
    const bool negated = (kind == FFTW_RODFT00 || kind == FFTW_RODFT01) && values[i - i % width] * sums[k * width] < 0;
    error = worse(error, values[i] - (negated ? -sum : sum) / matrix.uniform->squared_norm(k));
  }
  EXPECT_LE(error * std::sqrt(n), 1e-14) << describe(cartesian(axis)) << " " << target;
  transform->to_points(values, values + n * width);
  for (Index i = 0; i < n * width; ++i) error = worse(error, values[i] - given[i]);
  EXPECT_LE(error, 4e-15) << describe(cartesian(axis)) << " " << target;
}

void expect_every_kind(Index n, const std::string& target) {
  const Axis cells = Axis::cells(n, 0, 1);
  const Axis nodes = Axis::nodes(n, 0, 1);
  expect_fftws_transform(cells.periodic(), FFTW_R2HC, target);
  expect_fftws_transform(cells.neumann(), FFTW_REDFT10, target);
  expect_fftws_transform(cells, FFTW_RODFT10, target);
  expect_fftws_transform(cells.ends(neumann, dirichlet), FFTW_REDFT11, target);
  expect_fftws_transform(cells.ends(dirichlet, neumann), FFTW_RODFT11, target);
  expect_fftws_transform(nodes.neumann(), FFTW_REDFT00, target);
  expect_fftws_transform(nodes, FFTW_RODFT00, target);
  expect_fftws_transform(nodes.ends(neumann, dirichlet), FFTW_REDFT01, target);
  expect_fftws_transform(nodes.ends(dirichlet, neumann), FFTW_RODFT01, target);
}

TEST(Transform, EqualsFftwsRealTransformsOnEveryTarget) {
  for (const std::string& target : simd_targets()) {
    for (const Index n : {2, 3, 4, 7, 18, 23, 48, 49, 67, 90, 128, 166, 240, 250, 251, 270, 323})
      expect_every_kind(n, target);
  }
}

TEST(Transform, TakesTwoLargePrimes) { expect_every_kind(Index{67} * 71, ""); }

TEST(Transform, RoundOffDoesNotGrowOnLongAxes) { expect_every_kind(8192, ""); }

}  // namespace
}  // namespace poisson3d::testing
