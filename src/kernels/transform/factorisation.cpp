#include "kernels/transform/factorisation.hpp"

#include <numbers>
#include <utility>

namespace poisson3d::detail {
namespace {

using Complex = std::complex<double>;
using std::numbers::pi;

Index wrap(Index i, Index length) { return (i % length + length) % length; }

/// exp(i (phase - angle)), exact where the angle is 0.
Complex turn(double angle, double phase) {
  return std::polar(1.0, -angle) * (phase == 0 ? Complex(1, 0) : Complex(0, 1));
}

/// Makes row k of `after` the sum cos(x) = (exp(-i x) + exp(i x)) / 2, of the two frequencies given.
void add_cosine(Index k, Index forwards, Index backwards, Complex factor, SparseMatrix& after) {
  const Index length = after.columns;
  if (wrap(forwards, length) == wrap(backwards, length)) {
    after.elements.push_back({k, wrap(forwards, length), factor.real()});
    return;
  }
  after.elements.push_back({k, wrap(forwards, length), factor / 2.0});
  after.elements.push_back({k, wrap(backwards, length), std::conj(factor) / 2.0});
}

Factorisation periodic(const SecondDifference& axis) {
  const Index n = axis.size;
  Factorisation factors{{n, n, {}}, {n, n, {}}};
  for (Index k = 0; k < n; ++k) {
    factors.before.elements.push_back({k, k, 1.0});
    add_cosine(k, (k + 1) / 2, -((k + 1) / 2), turn(0, axis.phase(k)), factors.after);
  }
  return factors;
}

/// Makhoul (1980): the even cells, then the mirror images of the odd ones, lie two steps apart from the first centre
/// on. One Dirichlet end makes the frequencies half-integers, which a twiddle before the transform provides.
Factorisation cells(const SecondDifference& axis) {
  const Index n = axis.size;
  const Index half_step = axis.ends[0].odd != axis.ends[1].odd ? 1 : 0;
  const Index first_frequency = axis.ends[0].odd && axis.ends[1].odd ? 1 : 0;
  Factorisation factors{{n, n, {}}, {n, n, {}}};
  for (Index i = 0; i < n; ++i) {
    const Index place = i % 2 == 0 ? i / 2 : n - (i + 1) / 2;
    const double sign = i % 2 == 1 && axis.ends[1].odd ? -1 : 1;
    const double twiddle = pi * static_cast<double>(half_step * place) / static_cast<double>(n);
    factors.before.elements.push_back({place, i, sign * turn(twiddle, 0)});
  }
  for (Index k = 0; k < n; ++k) {
    const Index frequency = k + first_frequency;
    add_cosine(k, frequency, -frequency - half_step, turn(axis.angle(k) / 2, axis.phase(k)), factors.after);
  }
  return factors;
}

/// From a Neumann node to a Dirichlet node the matrix is the transpose of that of Neumann cells. The other way
/// round the points are reversed, which changes the sign of every other eigenvector. Those signs are left.
Factorisation mixed_nodes(const SecondDifference& axis) {
  const Factorisation neumann = cells({axis.size, 1, false, {}});
  Factorisation factors{neumann.after.transposed(), neumann.before.transposed()};
  if (!axis.ends[0].odd) return factors;
  for (auto& element : factors.before.elements) element.column = axis.size - 1 - element.column;
  return factors;
}

/// The odd or even extension to a whole period. The shorter way of Cooley, Lewis and Welch (1970) ends in a running
/// sum, whose round-off grows with the length.
Factorisation like_nodes(const SecondDifference& axis) {
  const Index length = fourier_length(axis);
  const bool odd = axis.ends[0].odd;
  Factorisation factors{{length, axis.size, {}}, {axis.size, length, {}}};
  for (Index i = 0; i < axis.size; ++i) {
    const Index node = i + (odd ? 1 : 0);
    const bool on_mirror = wrap(2 * node, length) == 0;
    factors.before.elements.push_back({node, i, on_mirror ? 1 : 0.5});
    if (!on_mirror) factors.before.elements.push_back({length - node, i, odd ? -0.5 : 0.5});
    factors.after.elements.push_back({i, node, odd ? Complex(0, 1) : Complex(1, 0)});
  }
  return factors;
}

}  // namespace

SparseMatrix SparseMatrix::transposed() const {
  SparseMatrix result{columns, rows, elements};
  for (Element& element : result.elements) std::swap(element.row, element.column);
  return result;
}

bool has_fast_transform(const SecondDifference& axis) {
  return axis.periodic || on_cells(axis.ends[0]) == on_cells(axis.ends[1]);
}

Index fourier_length(const SecondDifference& axis) {
  const bool extended = !axis.periodic && !on_cells(axis.ends[0]) && axis.ends[0].odd == axis.ends[1].odd;
  return extended ? 2 * static_cast<Index>(axis.steps()) : axis.size;
}

Factorisation factorise(const SecondDifference& axis) {
  if (axis.periodic) return periodic(axis);
  if (on_cells(axis.ends[0])) return cells(axis);
  return axis.ends[0].odd == axis.ends[1].odd ? like_nodes(axis) : mixed_nodes(axis);
}

}  // namespace poisson3d::detail
