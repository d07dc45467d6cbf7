#include "iterative/fluxes/k_scaling.hpp"

#include <numbers>

#include "grid/geometry.hpp"

namespace poisson3d::detail {
namespace {

/// Up to this contrast, s = 1 takes a dozen iterations.
constexpr double mild_contrast = 1.5;
/// 1 / s must be a float.
constexpr double widest_contrast = 1e60;
/// The squares of the second differences of log s, over those of the first, are 2 at a jump and (wavenumber h)^2 in a
/// wave.
constexpr double most_roughness = 0.5;
/// The largest second difference of log s: that of a jump in k by a factor of 5.
constexpr double sharpest_bend = 0.8;

/// Nearly log(to / from), but within +-2, and the same with any mathematical library.
double log_step(double from, double to) { return 2 * (to - from) / (to + from); }

/// What the differences of log s around one point add to the sums.
struct Steps {
  /// weight step^2 / 2, whose mean is that of (Laplacian of s) / s
  double energy = 0;
  double first = 0;
  double second = 0;
  double bend = 0;
};

/// `roots` holds sqrt(k), and 0 where there is no unknown or a wall is near.
Steps steps_around(const FaceRows& rows, const Vector& roots, const Indices& at, Index n) {
  Steps steps;
  for (int axis = 0; axis < rows.axes && roots[n] != 0; ++axis) {
    const double below = roots[n - rows.grid.stride(axis)];
    const double above = roots[n + rows.grid.stride(axis)];
    const double down = below == 0 ? 0 : log_step(roots[n], below);
    const double up = above == 0 ? 0 : log_step(roots[n], above);
    const auto& coupling = rows.weights.coupling[axis];
    steps.energy +=
        rows.weights.across(at, axis) * (coupling[0][at[axis]] * down * down + coupling[1][at[axis]] * up * up) / 2;
    steps.first += (down * down + up * up) / 2;
    if (below == 0 || above == 0) continue;
    steps.second += (down + up) * (down + up);
    steps.bend = std::max(steps.bend, std::abs(down + up));
  }
  return steps;
}

/// The mean over those of a point's faces that are open.
double k_at_point(const FaceRows& rows, Index n) {
  double sum = 0;
  double count = 0;
  for (int axis = 0; axis < rows.axes; ++axis) {
    for (const double k : {rows.faces.at(axis, n), rows.faces.at(axis, n + rows.grid.stride(axis))}) {
      sum += k / 8;
      count += k != 0 ? 0.125 : 0;
    }
  }
  return count > 0 ? sum / count : 0;
}

}  // namespace

double longest_side(const Problem& problem) {
  if (has_radius(problem.geometry)) return std::numbers::pi * problem.radius;
  double longest = 0;
  for (const Axis& axis : problem.axes) {
    if (axis.size() > 1) longest = std::max(longest, axis.edge(axis.definition().intervals) - axis.edge(0));
  }
  return longest > 0 ? longest : problem.axes[0].edge(1) - problem.axes[0].edge(0);
}

// Conjugate gradients need M to be definite, so lambda is made negative.
KScaling::KScaling(const Subdomain& domain, VectorGrid& grid, const FaceRows& rows, const Runs& unknowns,
                   const Vector& nearness)
    : direct_lambda(0.0 - std::abs(rows.lambda)) {
  if (!rows.faces.has_k()) return;
  Vector roots;
  domain.ranks.together([&] { roots = grid.allocate(); });
  // Cut faces say nothing of k.
  const auto is_clear = [&](Index n) { return nearness.empty() || nearness[n] < 3; };
  const auto [greatest, inverse_least, greatest_of_all] = unknowns.maxima<3>([&](const Indices& /*at*/, Index n) {
    const double root = std::sqrt(k_at_point(rows, n));
    roots[n] = is_clear(n) ? root : 0;
    return std::array{roots[n], roots[n] > 0 ? 1 / roots[n] : 0, root};
  });
  if (greatest_of_all > 0) typical_k = greatest > 0 ? greatest / inverse_least : greatest_of_all * greatest_of_all;
  direct_lambda /= typical_k;
  const double contrast = (greatest * inverse_least) * (greatest * inverse_least);
  if (contrast <= mild_contrast || contrast > widest_contrast || !domain.equations.shared.empty()) return;

  grid.exchange(roots);
  Vector energies;
  Vector excesses;
  domain.ranks.together([&] {
    energies = grid.allocate();
    excesses = grid.allocate();
  });
  const auto [bend] = unknowns.maxima<1>([&](const Indices& at, Index n) {
    const Steps steps = steps_around(rows, roots, at, n);
    energies[n] = steps.energy;
    excesses[n] = steps.second - most_roughness * steps.first;
    return std::array{steps.bend};
  });
  const auto integral = [&](const auto& value) {
    return unknowns.sum([&](const Run& run, Sum& total) {
      total.add(run.length, [&, volume = unknowns.volumes(run)](Index i) {
        return volume(i) * value(unknowns.place(run, i), run.offset + i);
      });
    });
  };
  if (bend > sharpest_bend || integral([&](const Indices& /*at*/, Index n) { return excesses[n]; }) > 0) return;

  // The condition number is about 1 + 2 shift / (the least eigenvalue of L) with s, and the contrast without.
  const double mass = integral([&](const Indices& at, Index /*n*/) { return rows.weights.mass(at); });
  const double shift = integral([&](const Indices& /*at*/, Index n) { return energies[n]; }) / mass;
  const double wavenumber = std::numbers::pi / longest_side(domain.problem);
  if (!(1 + 2 * shift / (wavenumber * wavenumber) < contrast)) return;

  domain.ranks.together([&] { inverse = grid.allocate<float>(); });
  unknowns.each_point([&, typical = std::sqrt(typical_k), least = 1 / inverse_least](const Indices& /*at*/, Index n) {
    const double root = roots[n] > 0 ? roots[n] : std::max(std::sqrt(k_at_point(rows, n)), least);
    inverse[n] = static_cast<float>(typical / root);
  });
  direct_lambda -= shift;
}

}  // namespace poisson3d::detail
