#pragma once

#include "core/dense.hpp"
#include "core/random_problems.hpp"

namespace poisson3d::testing {

/// Noise has every mode in it. Its right side comes from the stencil, which shares no kernel with the solver.
template <class T>
void expect_noise_back(const Problem& problem, const Options& options, double tolerance) {
  Field<> exact = random_rhs(problem, problem.box(), 1);
  Field<> rhs(problem.box());
  Operator<double>(problem).apply(exact.view(), rhs.view());
  Field<T> field(problem.box());
  Solver<T> solver(problem, options);
  solver.solve(field.fill([&](const Indices& at) { return rhs[at]; }).view());
  EXPECT_LE(field.distance(exact), tolerance)
      << describe(problem) << "; " << describe(solver.info().strategy) << "; " << options.simd;
}

}  // namespace poisson3d::testing
