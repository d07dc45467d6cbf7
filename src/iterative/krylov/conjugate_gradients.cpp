#include "iterative/krylov/method.hpp"

namespace poisson3d::detail {

//   z = M^-1 r,   p = z + (r.z / the last r.z) p,   step = r.z / p.Ap,   x += step p,   r -= step A p
//
// x takes its step one iteration late, in the pass that reads p anyway. Where the system has inexact rows, the first
// step is x += z. It leaves only round-off in the other rows, and later steps skip them.
void ConjugateGradients::run_cycle(LinearSystem& system, WorkVectors& work, Cycle& cycle) {
  const Runs& all = system.unknowns();
  const Runs& rows = system.inexact_rows() != nullptr ? *system.inexact_rows() : all;
  double* const x = work.solution.data();
  double* const r = work.residual.data();
  double* const p = work.operand.data();
  // z, and then A p
  const double* const q = work.product.data();

  double step = 0;
  double last_energy = 0;
  for (bool first = true, going = true; going; first = false) {
    const bool confining = first && &rows != &all;
    if (!first) system.rebalance(work.residual);
    system.precondition(work.residual, work.product);
    const double energy = confining ? 0 : rows.volume_dot(work.residual, work.product);
    if (first) {
      all.copy(work.product, work.operand);
    } else {
      all.each_offset([=, carried = last_energy == 0 ? 0 : energy / last_energy](Index n) {
        x[n] += step * p[n];
        p[n] = q[n] + carried * p[n];
      });
    }
    last_energy = energy;

    const double curvature = system.apply_and_dot(work.operand, work.product, rows);
    step = confining ? 1 : energy / curvature;
    if (!std::isfinite(step)) return;
    if (cycle.measures_change) cycle.change += std::abs(step) * all.largest(work.operand);
    if (confining) {
      rows.add(work.residual, work.product, -1);
      all.fill(work.residual, 0);
    }
    going = cycle.advance(all.ranks(), std::sqrt(rows.sum([&](const Run& run, Sum& squares) {
                            Runs::along(run, [=](Index n) { r[n] -= step * q[n]; });
                            squares.add(run.length, [line = r + run.offset](Index i) { return line[i] * line[i]; });
                          })));
    going = going || cycle.extend();
  }
  all.add(work.operand, work.solution, step);
}

}  // namespace poisson3d::detail
