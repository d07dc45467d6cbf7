#include "direct/corrections/face_modes.hpp"

#include <algorithm>
#include <cmath>

#include "direct/corrections/endless_axis.hpp"
#include "linalg/eigenpairs.hpp"
#include "support/buffer.hpp"

namespace poisson3d::detail {
namespace {

/// The axis with the most modes is solved by lines.
std::array<int, 3> choose_axes(const Discretisation& equations) {
  constexpr Index modes_of_layers = 128;
  const auto is_closed = [&](int axis) { return open_ends(equations.axes[axis]) == 0; };
  std::array axes{0, 1, 2};
  std::ranges::sort(axes, {}, [&](int axis) {
    return std::pair(equations.axes[axis].size() + (is_closed(axis) ? 0 : modes_of_layers), axis);
  });
  if (is_closed(axes[0])) std::swap(axes[0], axes[1]);
  return axes;
}

std::vector<double> weights_of(const AxisStencil& axis) {
  std::vector<double> weights = axis.matrix.symmetrising_weights().value();
  for (Index i = 0; i < axis.size() && open_ends(axis) > 0; ++i) weights[i] = axis.matrix.uniform->weight(i);
  return weights;
}

Ladder closed_ladder(const AxisStencil& axis, double shift) {
  Ladder ladder{weights_of(axis), {}, {}};
  for (Index i = 0; i < axis.size(); ++i) {
    ladder.ground.push_back(ladder.weight[i] * std::max(0.0, axis.matrix.excess[i] + shift));
    ladder.link.push_back(ladder.weight[i] * axis.matrix.upper[i]);
  }
  return ladder;
}

Ladder open_ladder(const AxisStencil& axis) {
  const SecondDifference& uniform = *axis.matrix.uniform;
  Ladder ladder{weights_of(axis), std::vector(axis.size(), 0.0), std::vector(axis.size(), uniform.stiffness)};
  ladder.link.back() = 0;
  for (int side = 0; side < 2; ++side) {
    if (axis.unknown_data[side] || !uniform.ends[side].odd) continue;
    ladder.ground[side * (axis.size() - 1)] += uniform.stiffness / uniform.ends[side].distance;
  }
  return ladder;
}

/// At least 4 / sqrt(eigenvalue) for every eigenvalue but 0. On a linked piece with the sums M of the weights, R of
/// 1 / link and E of the grounds, 1 / eigenvalue is at most M (R + 1 / E), and M R if there is no ground.
double longest_closed_wave(const Ladder& ladder) {
  double most = 0;
  for (Index i = 0; i < ladder.size();) {
    double mass = 0;
    double resistance = 0;
    double ground = 0;
    double by_rows = 0;
    for (bool linked = true; linked; ++i) {
      mass += ladder.weight[i];
      ground += ladder.ground[i];
      by_rows = std::max(by_rows, ladder.weight[i] / ladder.ground[i]);
      linked = i + 1 < ladder.size() && ladder.link[i] > 0;
      if (linked) resistance += 1 / ladder.link[i];
    }
    most = std::max(most, std::min(by_rows, mass * (resistance + (ground > 0 ? 1 / ground : 0))));
  }
  return 4 * std::sqrt(most);
}

/// The length of the longest wave that the layers have to absorb in full.
double longest_wave(const Discretisation& equations) {
  double longest = 0;
  for (const AxisStencil& axis : equations.axes) {
    const double copies = open_ends(axis) == 2 ? 1 : 2;
    longest = std::max(longest, open_ends(axis) == 0 ? longest_closed_wave(closed_ladder(axis, equations.shift))
                                                     : copies * static_cast<double>(axis.size() + 1) /
                                                           std::sqrt(axis.matrix.uniform->stiffness));
  }
  return longest;
}

/// Collective.
std::vector<ModeGroup> modes_of(const Subdomain& domain, const AxisStencil& axis) {
  std::vector<ModeGroup> groups;
  if (open_ends(axis) == 0) {
    std::vector<double> numbers = domain.ranks.from_first([&] {
      Eigenpairs pairs = eigenvectors(axis.matrix, weights_of(axis));
      pairs.vectors.insert(pairs.vectors.end(), pairs.values.begin(), pairs.values.end());
      return std::move(pairs.vectors);
    });
    std::vector<double> values(numbers.end() - axis.size(), numbers.end());
    numbers.resize(numbers.size() - values.size());
    groups.push_back({std::move(values), std::move(numbers), std::vector(axis.size(), 0.0)});
    return groups;
  }
  const SecondDifference& uniform = *axis.matrix.uniform;
  const std::vector<double> layers = domain.ranks.from_first([&] {
    // What a wave of length L reflects adds a constant of size 1 / L in three dimensions. In two the constant is free,
    // and the next term is of size 1 / L^2.
    const int decay = std::ranges::all_of(domain.equations.axes, open_ends) ? 1 : 2;
    const double tolerance = std::max(domain.field_epsilon / 4, 1e-14);
    return layer_lengths(tolerance, longest_wave(domain.equations) * std::sqrt(uniform.stiffness), decay);
  });
  domain.ranks.together([&] {
    require_memory(32 * std::pow(static_cast<double>(axis.size()), 2));
    groups = endless_modes(uniform, axis.unknown_data, end_share(axis), layers);
  });
  return groups;
}

/// Adds the modes [begin, end) to the last group. Those that `group` lacks are 0.
void add_block(const ModeGroup& group, const std::vector<double>& weights, Index begin, Index end, AxisModes& modes) {
  const Index n = std::ssize(weights);
  const Index held = std::ssize(group.eigenvalues);
  const auto at = [&](Index i, Index k) { return begin + k < held ? group.vectors[(begin + k) * n + i] : 0; };
  ModeBlock block{modes.count,
                  {},
                  {},
                  {end - begin, n, [&](Index k, Index i) { return weights[i] * at(i, k); }},
                  {n, end - begin, at}};
  for (Index k = begin; k < end; ++k) {
    block.eigenvalues.push_back(group.eigenvalues[std::min(k, held - 1)]);
    block.at_end.push_back(k < held ? group.at_end[k] : 0);
  }
  modes.count += block.count();
  modes.groups.back().push_back(std::move(block));
}

}  // namespace

FaceModes::FaceModes(const Subdomain& domain) : axes(choose_axes(domain.equations)) {
  const Discretisation& equations = domain.equations;
  const AxisStencil& along_x = equations.axes[axes[0]];
  const AxisStencil& along_y = equations.axes[axes[1]];
  const AxisStencil& along_z = equations.axes[axes[2]];

  std::vector<ModeGroup> groups = modes_of(domain, along_x);
  domain.ranks.together([&] {
    const std::vector<double> weights = weights_of(along_x);
    const Index ranks = domain.options.reproducible ? 1 : domain.ranks.size();
    Index dealt = 0;
    for (const ModeGroup& group : std::exchange(groups, {})) {
      x.groups.emplace_back();
      for (Index first = 0; first < std::ssize(group.eigenvalues); first += line_lanes) {
        if (dealt++ % ranks == domain.ranks.rank() % ranks) add_block(group, weights, first, first + line_lanes, x);
      }
    }
  });

  groups = modes_of(domain, along_y);
  domain.ranks.together([&] {
    const bool closed_z = open_ends(along_z) == 0;
    z = closed_z ? closed_ladder(along_z, equations.shift) : open_ladder(along_z);
    const std::vector<double> weights = weights_of(along_y);
    const Index most = std::max({line_lanes, 2 * along_x.size(), along_y.size() / 4});
    for (ModeGroup& group : groups) {
      for (double& value : group.eigenvalues) value = std::max(0.0, value + (closed_z ? 0 : equations.shift));
      y.groups.emplace_back();
      const Index count = std::ssize(group.eigenvalues);
      const Index blocks = ceil_div(count, most);
      for (Index n = 0; n < blocks; ++n) add_block(group, weights, count * n / blocks, count * (n + 1) / blocks, y);
    }
  });
}

Index FaceModes::bytes() const {
  Index total = 3 * z.size() * Index{sizeof(double)};
  for (const AxisModes* modes : {&x, &y}) {
    for (const std::vector<ModeBlock>& group : modes->groups) {
      for (const ModeBlock& block : group) total += block.to_modes.bytes() + block.to_points.bytes();
    }
  }
  return total;
}

}  // namespace poisson3d::detail
