#include "iterative/krylov/method.hpp"

namespace poisson3d::detail {
namespace {

/// A cycle's vectors. The residual and the direction are `scale` times their true size.
template <class Real>
struct CycleVectors {
  Vector& solution;
  WorkArray<Real>& residual;
  WorkArray<Real>& direction;
  /// z, and then A p
  WorkArray<Real>& product;
  double scale;
};

//   z = M^-1 r,   p = z + (r.z / the last r.z) p,   step = r.z / p.Ap,   x += step p,   r -= step A p
//
// x takes its step one iteration late, in the pass that reads p anyway. Where the system has inexact rows, the first
// step is x += z. It leaves only round-off in the other rows, and later steps skip them.
template <class Real>
void iterate(Steps<Real>& steps, const Runs& all, const Runs& rows, const CycleVectors<Real>& vectors, Cycle& cycle) {
  double* const x = vectors.solution.data();
  Real* const r = vectors.residual.data();
  Real* const p = vectors.direction.data();
  Real* const q = vectors.product.data();

  double step = 0;
  double last_energy = 0;
  for (bool first = true, going = true; going; first = false) {
    const bool confining = first && &rows != &all;
    if (!first) steps.rebalance(vectors.residual);
    steps.precondition(vectors.residual, vectors.product);
    const double energy = confining ? 0 : rows.volume_dot(vectors.residual, vectors.product);
    if (first) {
      all.each_offset([=](Index n) { p[n] = q[n]; });
    } else {
      const auto carried = static_cast<Real>(last_energy == 0 ? 0 : energy / last_energy);
      all.each_offset([=, late = step / vectors.scale](Index n) {
        x[n] += late * p[n];
        p[n] = q[n] + carried * p[n];
      });
    }
    last_energy = energy;

    const double curvature = steps.apply_and_dot(vectors.direction, vectors.product, rows);
    const auto length = static_cast<Real>(confining ? 1 : energy / curvature);
    step = length;
    if (!std::isfinite(step)) return;
    if constexpr (std::is_same_v<Real, double>) {
      if (cycle.measures_change) cycle.change += std::abs(step) * all.largest(vectors.direction);
    }
    if (confining) {
      rows.each_offset([=](Index n) { q[n] -= r[n]; });
      all.each_offset([=](Index n) { r[n] = 0; });
    }
    const double squares = rows.sum([&](const Run& run, Sum& total) {
      Runs::along(run, [=](Index n) { r[n] -= length * q[n]; });
      total.add(run.length, [line = r + run.offset](Index i) { return double{line[i]} * line[i]; });
    });
    going = cycle.advance(all.ranks(), std::sqrt(squares) / vectors.scale) || cycle.extend();
  }
  all.each_offset([=, late = step / vectors.scale](Index n) { x[n] += late * p[n]; });
}

}  // namespace

void ConjugateGradients::run_cycle(LinearSystem& system, WorkVectors& work, Cycle& cycle) {
  const Runs& all = system.unknowns();
  const Runs& rows = system.inexact_rows() != nullptr ? *system.inexact_rows() : all;
  if (cycle.single_scale == 0) {
    return iterate<double>(system, all, rows, {work.solution, work.residual, work.operand, work.product, 1}, cycle);
  }
  // The solution stays in double. The other vectors borrow the scratch, and the operand gets its zeros back.
  SingleVector residual = work.operand.half(0);
  SingleVector direction = work.operand.half(1);
  SingleVector product = work.product.half(0);
  work.operand.clear(all.grid().threads);
  all.each_offset([scale = cycle.single_scale, from = work.residual.data(), to = residual.data()](Index n) {
    to[n] = static_cast<float>(scale * from[n]);
  });
  try {
    iterate<float>(*system.in_single(), all, rows, {work.solution, residual, direction, product, cycle.single_scale},
                   cycle);
  } catch (...) {
    work.operand.clear(all.grid().threads);
    throw;
  }
  work.operand.clear(all.grid().threads);
}

}  // namespace poisson3d::detail
