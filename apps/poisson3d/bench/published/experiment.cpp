#include "bench/published/experiment.hpp"

#include <optional>

#include "bench/measure.hpp"
#include "poisson3d/solver.hpp"

namespace poisson3d::app::bench {
namespace {

Values random_field(const Sample& sample) {
  Values v(sample.problem);
  for (Index at = 0; at < std::ssize(v.values); ++at) {
    const bool shared = sample.shared_point && at % v.extents()[0] == 0;
    v.values[at] = random_value(shared ? 0 : at);
  }
  return v;
}

std::vector<double> difference(const Sample& sample, const Values& v) {
  std::vector<double> f;
  f.reserve(v.values.size());
  for (Index k = 0; k < v.extents()[2]; ++k) {
    for (Index j = 0; j < v.extents()[1]; ++j) {
      for (Index i = 0; i < v.extents()[0]; ++i) f.push_back(static_cast<double>(sample.equation(v, i, j, k)));
    }
  }
  return f;
}

/// v's own values at the Dirichlet nodes. The other faces are left at zero.
BoundaryData<double> dirichlet_data(const Problem& problem, const Values& v) {
  BoundaryData<double> data;
  for (int axis = 0; axis < problem.dimensions(); ++axis) {
    const Axis::Definition& definition = problem.axes[axis].definition();
    for (const int side : {0, 1}) {
      if (definition.points != Points::nodes || definition.ends[side] != Boundary::dirichlet) continue;
      Box face = problem.box();
      face.begin[axis] = side * definition.intervals;
      face.end[axis] = face.begin[axis] + 1;
      data.face(axis, side) = packed_view(v.values.data(), v.extents()).slice(face);
    }
  }
  return data;
}

double largest_difference(const std::vector<double>& u, const std::vector<double>& v, bool singular) {
  long double sum = 0;
  for (std::size_t at = 0; singular && at < u.size(); ++at) sum += u[at] - v[at];
  const auto constant = static_cast<double>(sum / u.size());
  double error = 0;
  for (std::size_t at = 0; at < u.size(); ++at) error = worse(error, u[at] - v[at] - constant);
  return error;
}

}  // namespace

Measurement run_experiment(const Sample& sample, const Options& options, int repeat) {
  const Values v = random_field(sample);
  const std::vector<double> f = difference(sample, v);
  const BoundaryData<double> boundary = dirichlet_data(sample.problem, v);
  std::vector<double> u(f.size());
  std::optional<Solver<double>> solver;
  const auto solve = [&] {
    solver->solve(packed_view(f.data(), v.extents()), packed_view(u.data(), v.extents()), boundary);
  };

  Measurement result;
  result.first_call_seconds = seconds_of([&] {
    solver.emplace(sample.problem, options);
    solve();
  });
  result.solve_seconds = median_seconds(repeat, solve);
  result.error = largest_difference(u, v.values, solver->info().strategy.singular);
  return result;
}

}  // namespace poisson3d::app::bench
