// A real line of n = R M points takes a real pass of radix R. That leaves a shorter real line, with the frequencies
// that are multiples of R / 2 (of R if that is odd), and for each s < R / 2 a complex line of M values with the
// frequencies s + R k. Complex passes split those in the same way. Nothing is reordered, since the modes may lie in
// any order.
//
// Between two like walls, frequency f times exp(-i pi f / 2n) is the mode f less i times the mode n - f. Between unlike
// walls the same holds of one complex line of n / 2 values, with the frequencies 1/2 + 2 k.
#include "kernels/planes/cell_transform.hpp"

#include <bit>
#include <cmath>
#include <limits>
#include <numbers>

namespace poisson3d::detail {
namespace {

constexpr double impossible = std::numeric_limits<double>::infinity();
/// The search for radices tries every order of them.
constexpr Index longest_line = 2048;

/// The cheapest first radix of a line, and the cost of the whole line for each of its values.
struct Factoring {
  int radix = 0;
  double cost = impossible;
};

/// A pass costs its loads and stores, and a little more for the arithmetic of each doubling.
double pass_cost(int radix, bool is_complex) {
  const double odd_factor = radix >> std::countr_zero(static_cast<unsigned>(radix));
  const double spills = (is_complex ? 2 : 1) * radix > 16 ? 0.2 : 0;
  return (is_complex ? 0.8 : 0.6) + 0.1 * std::log2(radix) + 0.02 * (odd_factor - 1) + spills;
}

Factoring factor_complex(Index length) {
  Factoring best;
  for (const int radix : complex_radices) {
    if (length % radix != 0) continue;
    const double cost = pass_cost(radix, true) + (length == radix ? 0 : factor_complex(length / radix).cost);
    if (cost < best.cost - 1e-9) best = {radix, cost};
  }
  return best;
}

Index real_rest(Index length, int radix) { return length / radix * (2 - radix % 2); }

Factoring factor_real(Index length) {
  Factoring best;
  for (const int radix : real_radices) {
    if (length == radix) return {radix, pass_cost(radix, false)};
    if (length % radix != 0 || radix == 2) continue;
    const double share = static_cast<double>(real_rest(length, radix)) / static_cast<double>(length);
    const double cost = pass_cost(radix, false) + share * factor_real(real_rest(length, radix)).cost +
                        (1 - share) * factor_complex(length / radix).cost;
    if (cost < best.cost - 1e-9) best = {radix, cost};
  }
  return best;
}

bool has_unlike_walls(const SecondDifference& axis) { return !axis.periodic && axis.ends[0].odd != axis.ends[1].odd; }

}  // namespace

std::optional<double> cell_transform_passes(const SecondDifference& axis) {
  const bool on_cells = axis.periodic || (axis.ends[0].distance == 0.5 && axis.ends[1].distance == 0.5);
  if (!on_cells || axis.size > longest_line || (has_unlike_walls(axis) && axis.size % 2 == 1)) return std::nullopt;
  const double cost = (has_unlike_walls(axis) ? factor_complex(axis.size / 2) : factor_real(axis.size)).cost;
  return cost < impossible ? std::optional(cost) : std::nullopt;
}

template <class T>
CellTransform<T>::CellTransform(const SecondDifference& axis, const SimdTarget& target)
    : axis_(axis), eigenvalues_(axis.size) {
  has_unlike_walls(axis) ? plan_complex({{0, 0.5}}, axis.size / 2, 2) : plan_real(axis.size);
  for (ButterflyPass<T>& pass : passes_) {
    butterflies<T>(target).equip(pass);
    entries_read_ += pass.radix * pass.span * std::max<Index>(1, 2 * std::ssize(pass.starts));
  }
}

template <class T>
Index CellTransform<T>::entry_of(Index point) const {
  if (axis_.periodic) return point;
  if (is_odd(0) && !is_odd(1)) point = size() - 1 - point;
  return point % 2 == 0 ? point / 2 : size() - 1 - point / 2;
}

template <class T>
void CellTransform<T>::plan_real(Index length) {
  const int radix = factor_real(length).radix;
  const auto spacing = static_cast<double>(size()) / static_cast<double>(length);
  ButterflyPass<T>& pass = passes_.emplace_back();
  pass.radix = radix;
  pass.span = length / radix;
  std::vector<Sequence> sequences;
  for (int s = 1; 2 * s < radix; ++s) sequences.push_back({(2 * s - radix % 2) * pass.span, s * spacing});
  if (length > radix) {
    plan_complex(std::move(sequences), length / radix, radix * spacing);
    return plan_real(real_rest(length, radix));
  }
  pass.ending = axis_.periodic ? ButterflyPass<T>::plain : ButterflyPass<T>::shifted;
  pass.shifts.emplace_back();
  eigenvalues_[0] = eigenvalue_at(0);
  if (radix % 2 == 0) eigenvalues_[1] = eigenvalue_at(static_cast<double>(size()) / 2);
  for (const Sequence& mode : sequences) name_modes(pass, mode.start, mode.start + 1, mode.lowest);
}

template <class T>
void CellTransform<T>::plan_complex(std::vector<Sequence> sequences, Index length, double spacing) {
  for (const Index imaginary = length; length > 1;) {
    ButterflyPass<T>& pass = passes_.emplace_back();
    pass.radix = factor_complex(length).radix;
    pass.span = length /= pass.radix;
    pass.imaginary = imaginary;
    if (length == 1) pass.ending = axis_.periodic ? ButterflyPass<T>::plain : ButterflyPass<T>::shifted;
    std::vector<Sequence> parts;
    for (const Sequence& sequence : sequences) {
      pass.starts.push_back(sequence.start);
      for (int leg = 0; leg < pass.radix; ++leg) {
        const long double angle = 2 * std::numbers::pi_v<long double> * leg * sequence.lowest / (spacing * pass.radix);
        pass.twiddles.push_back({static_cast<T>(std::cos(angle)), static_cast<T>(std::sin(angle))});
        const Sequence& part =
            parts.emplace_back(Sequence{sequence.start + leg * length, sequence.lowest + leg * spacing});
        if (length == 1) name_modes(pass, part.start, part.start + imaginary, part.lowest);
      }
    }
    sequences = std::move(parts);
    spacing *= pass.radix;
  }
}

template <class T>
void CellTransform<T>::name_modes(ButterflyPass<T>& pass, Index real, Index imaginary, double frequency) {
  const auto n = static_cast<double>(size());
  eigenvalues_[real] = eigenvalue_at(frequency);
  eigenvalues_[imaginary] = eigenvalue_at(n - frequency);
  const auto t = static_cast<T>(std::tan(std::numbers::pi_v<long double> * frequency / (2 * n)));
  const long double weight = 1 / (1 + static_cast<long double>(t) * t);
  pass.shifts.push_back({t, static_cast<T>(weight), static_cast<T>(t * weight)});
}

template <class T>
double CellTransform<T>::eigenvalue_at(double frequency) const {
  const auto k = static_cast<Index>(frequency);
  if (axis_.periodic) return axis_.eigenvalue(std::max<Index>(0, 2 * std::min(k, size() - k) - 1));
  return axis_.eigenvalue(is_odd(0) && is_odd(1) ? size() - 1 - k : k);
}

template class CellTransform<double>;
template class CellTransform<float>;

}  // namespace poisson3d::detail
