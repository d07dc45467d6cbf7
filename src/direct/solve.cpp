// A whole solve: what comes before and after every scheme. docs/architecture.md has a picture of these steps.
#include "direct/plan.hpp"
#include "domain/faces.hpp"
#include "domain/ghosts.hpp"

namespace poisson3d::detail {
namespace {

template <class Work>
bool succeeds(const Work& work) {
  try {
    work();
    return true;
  } catch (const std::exception&) {
    return false;
  }
}

/// These are faces that a Correction has found. A caller's never get this far.
template <class T>
void add_open_faces(const Discretisation& equations, const BoundaryData<T>& found, BoundaryData<T>& faces) {
  for (int axis = 0; axis < 3; ++axis) {
    for (int side = 0; side < 2; ++side) {
      if (equations.axes[axis].unknown_data[side]) faces.face(axis, side) = found.face(axis, side);
    }
  }
}

}  // namespace

template <class T>
Report Plan<T>::solve(const View<const T>& rhs, const View<T>& solution, const BoundaryData<T>& boundary) {
  const KernelFloatingPoint mode;
  const Ranks& ranks = domain_.ranks;
  Stopwatch watch = ranks.stopwatch();
  Report report = settled();

  // 1. Check the arguments. Other ranks hear of a failure in the scheme's global sum, so until then this one plays
  // along.
  BoundaryData<T> faces;
  const auto check_arguments = [&] {
    faces = checked_faces(domain_.problem, domain_.box, boundary);
    add_open_faces(domain_.equations, boundary, faces);
    check(rhs, solution, faces);
  };
  const bool sound = succeeds(check_arguments);
  const T zero = 0;
  const View<const T> read = sound ? rhs : View<const T>{&zero, domain_.box.extents(), {0, 0, 0}};
  if (!sound) faces = {};

  // 2. Solve for the unknowns, by the scheme that the planner chose. Data that it refuses stay as they were.
  Outcome outcome;
  if (scheme_) {
    const Origin origin = sound ? Origin::caller : Origin::refused_caller;
    outcome = scheme_->solve(read, relay_->pass_on(faces, watch), solution, origin, watch);
  }
  if (!scheme_ || outcome.acceptance == Acceptance::bad_arguments) ranks.together(check_arguments);
  if (outcome.acceptance == Acceptance::not_finite) refuse_data(rhs, faces);

  // 3. Write the Dirichlet nodes and, if asked, the ghosts.
  write_dirichlet_nodes(domain_.equations, domain_.box, faces, solution);
  watch.lap(&StageSeconds::backward);
  std::array agreed{outcome.finite ? 0.0 : 1.0, outcome.perturbation};
  ranks.max(agreed);
  report.perturbation = agreed[1];
  if (agreed[0] != 0) fail(ErrorCode::not_finite, "the solution overflows, and is not finite");
  if (halo_) fill_ghosts(domain_, *halo_, solution, faces);
  watch.lap_collective(&StageSeconds::backward);

  report.seconds = watch.seconds();
  return report;
}

template <class T>
void Plan<T>::precondition(const View<const T>& rhs, const View<T>& solution) {
  const KernelFloatingPoint mode;
  Stopwatch watch = domain_.ranks.stopwatch();
  if (scheme_) scheme_->solve(rhs, {}, solution, Origin::iteration, watch);
  write_dirichlet_nodes<T>(domain_.equations, domain_.box, {}, solution);
}

template <class T>
void Plan<T>::check(const View<const T>& rhs, const View<T>& solution, const BoundaryData<T>& faces) const {
  check_view(rhs, domain_.box.extents(), "the right side");
  check_view(solution, domain_.box.extents(), "the solution");
  require_finite_faces(domain_.equations, domain_.box, faces, true);
  for (int axis = 0; axis < domain_.problem.dimensions(); ++axis) {
    const bool mirrored = domain_.equations.axes[axis].matrix.has_own_eigenvalues();
    if (mirrored && has_nonzero_data(BoundaryData<T>{{faces.lower[axis]}, {faces.upper[axis]}})) {
      fail(ErrorCode::unsupported, "axis ", domain_.problem.axis_name(axis),
           ": spectral eigenvalues and stencils need boundary data of zero");
    }
  }
}

template <class T>
void Plan<T>::refuse_data(const View<const T>& rhs, const BoundaryData<T>& faces) const {
  domain_.ranks.together([&] {
    require_finite_rhs(domain_.equations, domain_.box, rhs);
    require_finite_faces(domain_.equations, domain_.box, faces, false);
  });
  fail(ErrorCode::not_finite, "the right side or the boundary data are so large that their sums overflow");
}

template void Plan<double>::check(const View<const double>&, const View<double>&, const BoundaryData<double>&) const;
template void Plan<float>::check(const View<const float>&, const View<float>&, const BoundaryData<float>&) const;
template void Plan<double>::precondition(const View<const double>&, const View<double>&);
template void Plan<float>::precondition(const View<const float>&, const View<float>&);
template Report Plan<double>::solve(const View<const double>&, const View<double>&, const BoundaryData<double>&);
template Report Plan<float>::solve(const View<const float>&, const View<float>&, const BoundaryData<float>&);

}  // namespace poisson3d::detail
