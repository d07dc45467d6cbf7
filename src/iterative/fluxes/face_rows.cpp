#include "iterative/fluxes/face_rows.hpp"

#include "kernels/simd/wide_vectors.hpp"

namespace poisson3d::detail {
namespace {

/// result[i] = the sum over the six faces of term(weight K, i, i + the step to the point beyond), and for lambda
/// own_term(lambda mass, i).
template <class Stored, class Real, class Term, class OwnTerm>
void sum_faces(const FaceRows& rows, const std::array<WorkArray<Stored>, 3>& faces, const Run& run, Real* result,
               Term term, OwnTerm own_term) {
  const FluxWeights& weights = rows.weights;
  const Indices& at = run.start;
  const int along = rows.grid.order()[0];
  // An axis that the problem lacks has weights of 0, so any coefficients will do.
  const auto coefficients = [&](int axis) { return &faces[axis < rows.axes ? axis : 0][run.offset]; };

  struct Crossing {
    const Stored* k;
    const double* factor;
    Index stride;
    double lower;
    double upper;
  };
  const auto crossing = [&](int axis, int third) {
    const double factor = weights.factor[axis][third][at[third]];
    return Crossing{coefficients(axis), &weights.factor[axis][along][at[along]], rows.grid.stride(axis),
                    factor * weights.coupling[axis][0][at[axis]], factor * weights.coupling[axis][1][at[axis]]};
  };
  const int second = rows.grid.order()[1];
  const int third = rows.grid.order()[2];
  const Crossing a = crossing(second, third);
  const Crossing b = crossing(third, second);
  const Stored* k = coefficients(along);
  const double* lower = &weights.coupling[along][0][at[along]];
  const double* upper = &weights.coupling[along][1][at[along]];
  const double across = weights.across(at, along);
  const Index length = run.length;
#pragma omp simd
  for (Index i = 0; i < length; ++i) {
    result[i] = static_cast<Real>(
        across * (term(lower[i] * k[i], i, i - 1) + term(upper[i] * k[i + 1], i, i + 1)) +
        a.factor[i] * (term(a.lower * a.k[i], i, i - a.stride) + term(a.upper * a.k[i + a.stride], i, i + a.stride)) +
        b.factor[i] * (term(b.lower * b.k[i], i, i - b.stride) + term(b.upper * b.k[i + b.stride], i, i + b.stride)));
  }
  if (rows.lambda == 0) return;
  const double* mass = &weights.masses[along][at[along]];
  const double reaction = rows.lambda * weights.masses[second][at[second]] * weights.masses[third][at[third]];
#pragma omp simd
  for (Index i = 0; i < length; ++i) result[i] += static_cast<Real>(own_term(reaction * mass[i], i));
}

template <class Real, class Term, class OwnTerm>
void sum_faces(const FaceRows& rows, const Run& run, Real* result, Term term, OwnTerm own_term) {
  if (rows.faces.is_narrow()) return sum_faces(rows, rows.faces.narrow(), run, result, term, own_term);
  sum_faces(rows, rows.faces.wide(), run, result, term, own_term);
}

}  // namespace

template <class Real>
void FaceRows::apply(const Run& run, const WorkArray<Real>& u, Real* result) const {
  with_widest_vectors(any_simd, [&, values = &u[run.offset]] {
    sum_faces(
        *this, run, result,
        [values](double weight, Index i, Index beyond) { return weight * (values[beyond] - values[i]); },
        [values](double weight, Index i) { return weight * values[i]; });
  });
}

template void FaceRows::apply(const Run&, const Vector&, double*) const;
template void FaceRows::apply(const Run&, const SingleVector&, float*) const;

void FaceRows::sizes(const Run& run, double* result) const {
  with_wide_vectors([&] {
    sum_faces(
        *this, run, result, [](double weight, Index /*i*/, Index /*beyond*/) { return 2 * std::abs(weight); },
        [](double weight, Index /*i*/) { return std::abs(weight); });
  });
}

}  // namespace poisson3d::detail
