#include "linalg/tridiagonal.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace poisson3d::detail {
namespace {

using std::numbers::pi;

/// The number of half waves of eigenvector k in steps(), which is a multiple of 1/2.
double half_waves(const SecondDifference& axis, Index k) {
  if (axis.periodic) return static_cast<double>(k + k % 2);
  return static_cast<double>(k) + (axis.ends[0].odd ? 0.5 : 0) + (axis.ends[1].odd ? 0.5 : 0);
}

bool is_sine(const SecondDifference& axis, Index k) { return axis.periodic ? k > 0 && k % 2 == 0 : axis.ends[0].odd; }

}  // namespace

double SecondDifference::steps() const {
  return periodic ? static_cast<double>(size) : static_cast<double>(size - 1) + ends[0].distance + ends[1].distance;
}

double SecondDifference::angle(Index k) const { return pi * half_waves(*this, k) / steps(); }

double SecondDifference::phase(Index k) const { return is_sine(*this, k) ? pi / 2 : 0; }

double SecondDifference::eigenvector(Index k, Index i) const {
  // In half turns, reduced exactly, so that long axes lose no digits and the zeros are exact.
  const double length = steps();
  const double unreduced = half_waves(*this, k) * (static_cast<double>(i) + origin());
  double turned = std::fmod(unreduced + (is_sine(*this, k) ? 0 : length / 2), 2 * length);
  const double sign = turned >= length ? -1 : 1;
  if (turned >= length) turned -= length;
  return sign * std::sin(pi * std::min(turned, length - turned) / length);
}

double SecondDifference::weight(Index i) const {
  const bool on_mirror = (i == 0 && ends[0].distance == 0) || (i == size - 1 && ends[1].distance == 0);
  return on_mirror && !periodic ? 0.5 : 1;
}

double SecondDifference::squared_norm(Index k) const {
  const double waves = half_waves(*this, k);
  return waves == 0 || waves == steps() ? steps() : steps() / 2;
}

double SecondDifference::eigenvalue(Index k) const {
  if (spectral) return stiffness * angle(k) * angle(k);
  const auto difference = [&](double steps) {
    const double sine = std::sin(steps * angle(k) / 2);
    return 4 * stiffness * sine * sine;
  };
  double sum = stencil.empty() ? difference(1) : 0;
  for (std::size_t s = 0; s < stencil.size(); ++s) sum += stencil[s] * difference(static_cast<double>(s + 1));
  return std::max(sum, 0.0);
}

double OpenEnd::leak(double mu) const {
  const double m = mu / stiffness;
  return coupling * 2 * std::sqrt(m) / (std::sqrt(m) + std::sqrt(m + 4));
}

double Tridiagonal::diagonal(Index i) const {
  double sum = lower[i] + upper[i];
  for (const std::vector<double>& couplings : outer) sum += couplings[i];
  return sum + excess[i];
}

double Tridiagonal::coupling(Index i, int offset) const {
  if (std::abs(offset) == 1) return offset < 0 ? lower[i] : upper[i];
  return outer[2 * (std::abs(offset) - 2) + (offset < 0 ? 0 : 1)][i];
}

bool Tridiagonal::annihilates_constants() const {
  return std::ranges::all_of(excess, [](double value) { return value == 0; });
}

double Tridiagonal::norm() const {
  double largest = 0;
  for (Index i = 0; i < size(); ++i) {
    largest = std::max(largest, std::abs(lower[i]) + std::abs(diagonal(i)) + std::abs(upper[i]));
  }
  return largest;
}

Tridiagonal Tridiagonal::block(Index begin, Index end) const {
  const auto rows = [&](const std::vector<double>& all) { return std::vector(all.begin() + begin, all.begin() + end); };
  Tridiagonal part{rows(lower), rows(upper), rows(excess), false, std::nullopt};
  if (begin == end) return part;
  part.excess.front() += std::exchange(part.lower.front(), 0);
  part.excess.back() += std::exchange(part.upper.back(), 0);
  for (const SharedPairs& pairs : known.blocks) {
    if (pairs.begin == begin && pairs.end == end) {
      part.known.blocks.push_back({0, end - begin, pairs.rows, pairs.values, pairs.vectors});
    }
  }
  if (uniform && size() > 2) {
    constexpr Mirror held{true, 1};
    const bool own_lower = begin == 0 && !cyclic;
    const bool own_upper = end == size() && !cyclic;
    part.uniform = {end - begin,
                    uniform->stiffness,
                    false,
                    {own_lower ? uniform->ends[0] : held, own_upper ? uniform->ends[1] : held}};
  }
  return part;
}

void Tridiagonal::scale(double factor) {
  const auto multiply = [factor](std::vector<double>& values) {
    for (double& value : values) value *= factor;
  };
  for (auto* values : {&lower, &upper, &excess}) multiply(*values);
  std::ranges::for_each(outer, multiply);
  for (SharedPairs& pairs : known.blocks) multiply(pairs.values);
  for (OpenEnd& end : open) {
    if (end.coupling != 0) end = {factor * end.coupling, factor * end.stiffness};
  }
  if (uniform) uniform->stiffness *= factor;
}

std::optional<std::vector<double>> Tridiagonal::symmetrising_weights() const {
  std::vector<double> weights(size(), 1.0);
  for (Index i = 0; i + 1 < size(); ++i) {
    const bool uncoupled = upper[i] == 0 && lower[i + 1] == 0;
    weights[i + 1] = uncoupled ? weights[i] : weights[i] * (upper[i] / lower[i + 1]);
    if (!(weights[i + 1] > 1e-280 && weights[i + 1] < 1e280)) return std::nullopt;
  }
  if (cyclic) {
    const double forwards = weights.back() * upper.back();
    const double backwards = weights.front() * lower.front();
    const double round_off = 4e-16 * (8 + std::sqrt(static_cast<double>(size())) * 4);
    if (std::abs(forwards - backwards) > round_off * std::abs(forwards)) return std::nullopt;
  }
  if (weights.empty()) return weights;
  const double largest = std::ranges::max(weights);
  for (double& weight : weights) weight /= largest;
  return weights;
}

}  // namespace poisson3d::detail
