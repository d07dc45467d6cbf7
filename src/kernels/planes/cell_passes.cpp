// A real line of n = R M points takes a real pass of radix R. That leaves a shorter real line, with the frequencies
// that are multiples of R / 2 (of R if that is odd), and for each s < R / 2 a complex line of M values with the
// frequencies s + R k. Complex passes split those in the same way. Nothing is reordered, since the modes may lie in
// any order.
//
// Between two like walls, frequency f times exp(-i pi f / 2n) is the mode f less i times the mode n - f. Between unlike
// walls the same holds of one complex line of n / 2 values, with the frequencies 1/2 + 2 k.
#include "kernels/planes/cell_passes.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

namespace poisson3d::detail {
namespace {

constexpr double impossible = std::numeric_limits<double>::infinity();
/// The search for radices tries every order of them.
constexpr Index longest_line = 2048;
/// In a large plane the first pass reads the caller's rows, whose pitch may put all its legs in one set of the cache.
constexpr int most_far_legs = 12;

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

Factoring factor_real(Index length, int largest_first = real_radices.back()) {
  Factoring best;
  for (const int radix : real_radices) {
    if (radix > largest_first) break;
    if (length == radix) return {radix, pass_cost(radix, false)};
    if (length % radix != 0 || radix == 2 || radix == real_radices.back()) continue;
    const double share = static_cast<double>(real_rest(length, radix)) / static_cast<double>(length);
    const double copy = radix % 2 == 1 ? 0.5 : 0;  // Between walls its legs are not in two even halves.
    const double cost = pass_cost(radix, false) + copy + share * factor_real(real_rest(length, radix)).cost +
                        (1 - share) * factor_complex(length / radix).cost;
    if (cost < best.cost - 1e-9) best = {radix, cost};
  }
  return best;
}

bool has_unlike_walls(const SecondDifference& axis) { return !axis.periodic && axis.ends[0].odd != axis.ends[1].odd; }

template <class T>
class PassPlanner {
 public:
  using Passes = std::vector<ButterflyPass<T>>;

  PassPlanner(const SecondDifference& axis, bool in_sections) : axis_(axis), modes_(axis.size) {
    Passes all;
    if (has_unlike_walls(axis)) {
      plan_complex({{0, 0.5}}, axis.size / 2, 2, all);
    } else if (in_sections) {
      plan_sections(all);
    } else {
      plan_real(axis.size, all);
    }
    first_ = std::move(all.front());
    all.erase(all.begin());
    if (sections_.empty()) sections_.push_back({axis.size, std::move(all)});
  }

  CellPasses<T> result() && { return {std::move(first_), std::move(sections_), std::move(modes_)}; }

 private:
  /// Complex values from an entry on, whose transform has the line's frequencies from `lowest` on, evenly spaced.
  struct Sequence {
    Index start;
    double lowest;
  };

  /// Returns the complex sequences that it leaves.
  std::vector<Sequence> add_real_pass(Index length, int largest, Passes& passes) {
    ButterflyPass<T>& pass = passes.emplace_back();
    const int radix = pass.radix = factor_real(length, largest).radix;
    pass.span = length / radix;
    std::vector<Sequence> sequences;
    for (int s = 1; 2 * s < radix; ++s) sequences.push_back({(2 * s - radix % 2) * pass.span, s * spacing_of(length)});
    if (length > radix) return sequences;
    pass.ending = axis_.periodic ? ButterflyPass<T>::plain : ButterflyPass<T>::shifted;
    pass.shifts.emplace_back();
    modes_[0] = {number_at(0), 1};
    if (radix % 2 == 0) modes_[1] = {number_at(static_cast<double>(axis_.size) / 2), std::numbers::sqrt2};
    for (const Sequence& mode : sequences) name_modes(pass, mode.start, mode.start + 1, mode.lowest);
    return {};
  }

  void plan_real(Index length, Passes& passes) {
    std::vector<Sequence> sequences = add_real_pass(length, real_radices.back(), passes);
    const int radix = passes.back().radix;
    if (length == radix) return;
    plan_complex(std::move(sequences), length / radix, radix * spacing_of(length), passes);
    plan_real(real_rest(length, radix), passes);
  }

  /// The real line that the first pass leaves is a section, and so is each complex one.
  void plan_sections(Passes& first) {
    const std::vector<Sequence> sequences = add_real_pass(axis_.size, most_far_legs, first);
    if (sequences.empty()) return;
    const int radix = first.back().radix;
    const Index length = first.back().span;
    sections_.push_back({real_rest(axis_.size, radix), {}});
    plan_real(sections_.back().end, sections_.back().passes);
    for (const Sequence& sequence : sequences) {
      sections_.push_back({sequence.start + 2 * length, {}});
      plan_complex({sequence}, length, radix, sections_.back().passes);
    }
  }

  void plan_complex(std::vector<Sequence> sequences, Index length, double spacing, Passes& passes) {
    for (const Index imaginary = length; length > 1;) {
      ButterflyPass<T>& pass = passes.emplace_back();
      pass.radix = factor_complex(length).radix;
      pass.span = length /= pass.radix;
      pass.imaginary = imaginary;
      if (length == 1) pass.ending = axis_.periodic ? ButterflyPass<T>::plain : ButterflyPass<T>::shifted;
      std::vector<Sequence> parts;
      for (const Sequence& sequence : sequences) {
        pass.starts.push_back(sequence.start);
        for (int leg = 0; leg < pass.radix; ++leg) {
          const long double angle =
              2 * std::numbers::pi_v<long double> * leg * sequence.lowest / (spacing * pass.radix);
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

  void name_modes(ButterflyPass<T>& pass, Index real, Index imaginary, double frequency) {
    const auto n = static_cast<double>(axis_.size);
    const auto t = static_cast<T>(std::tan(std::numbers::pi_v<long double> * frequency / (2 * n)));
    const long double weight = 1 / (1 + static_cast<long double>(t) * t);
    pass.shifts.push_back({t, static_cast<T>(weight), static_cast<T>(t * weight)});
    const auto gain = static_cast<double>(1 / std::sqrt(weight));
    modes_[real] = {number_at(frequency), gain};
    modes_[imaginary] = {number_at(n - frequency), -gain};
  }

  [[nodiscard]] Index number_at(double frequency) const {
    const auto k = static_cast<Index>(frequency);
    if (axis_.periodic) return std::max<Index>(0, 2 * std::min(k, axis_.size - k) - 1);
    return axis_.ends[0].odd && axis_.ends[1].odd ? axis_.size - 1 - k : k;
  }

  /// Of the frequencies of a real line that has been shortened to this length.
  [[nodiscard]] double spacing_of(Index length) const {
    return static_cast<double>(axis_.size) / static_cast<double>(length);
  }

  const SecondDifference& axis_;
  ButterflyPass<T> first_;
  std::vector<CellSection<T>> sections_;
  std::vector<CellMode> modes_;
};

}  // namespace

std::optional<double> cost_of_cell_passes(const SecondDifference& axis) {
  if (axis.size > longest_line || (has_unlike_walls(axis) && axis.size % 2 == 1)) return std::nullopt;
  const double cost = (has_unlike_walls(axis) ? factor_complex(axis.size / 2) : factor_real(axis.size)).cost;
  return cost < impossible ? std::optional(cost) : std::nullopt;
}

template <class T>
CellPasses<T> plan_cell_passes(const SecondDifference& axis, const SimdTarget& target, bool in_sections) {
  CellPasses<T> plan = PassPlanner<T>(axis, in_sections).result();
  const auto equip = [&](ButterflyPass<T>& pass) {
    pass.kernels = butterflies<T>(target)(pass);
    pass.swept_kernels = swept_butterflies<T>(target)(pass);
  };
  equip(plan.first);
  for (CellSection<T>& section : plan.sections) std::ranges::for_each(section.passes, equip);
  return plan;
}

template CellPasses<double> plan_cell_passes(const SecondDifference&, const SimdTarget&, bool);
template CellPasses<float> plan_cell_passes(const SecondDifference&, const SimdTarget&, bool);

}  // namespace poisson3d::detail
