#include "labelled/winds.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>

#include "support/errors.hpp"

namespace poisson3d::labelled {
namespace {

using detail::require;
using Share = WindTerm::Share;

constexpr double degree = std::numbers::pi / 180;

/// A place where a component is known. Where the index is absent, it is known to be 0.
struct Sample {
  double at;
  Index index;
};

bool is_on_pole(const GridAxis& axis, double at) { return axis.name == "lat" && std::abs(at) == 90; }

/// In the axis's order, and one beyond each periodic end.
std::vector<Sample> samples_along(const GridAxis& axis, const IndexMap& index_map, bool differentiated, bool normal) {
  const std::vector<double> at = axis.positions(index_map.staggered);
  require(at.size() == index_map.indices.size(), "the wind does not fit axis ", axis.name);
  std::vector<Sample> samples;
  const auto add_pole = [&](int side) {  // where the wind times cos lat is 0
    const double end = axis.end_coordinate(side);
    if (differentiated && is_on_pole(axis, end)) samples.push_back({end, IndexMap::absent});
  };
  add_pole(0);
  for (std::size_t i = 0; i < at.size(); ++i) {
    const bool wall = normal && axis.end(i == 0 ? 0 : 1) == Boundary::neumann;
    if (is_on_pole(axis, at[i]) || (index_map.indices[i] == IndexMap::absent && !wall)) continue;
    samples.push_back({at[i], index_map.indices[i]});
  }
  require(std::ssize(samples) > (is_on_pole(axis, axis.end_coordinate(0)) && differentiated ? 1 : 0),
          "the wind has too few values along axis ", axis.name);
  add_pole(1);
  if (axis.is_periodic()) {
    const double period = axis.end_coordinate(1) - axis.end_coordinate(0);
    const Sample before{samples.back().at - period, samples.back().index};
    samples.push_back({samples.front().at + period, samples.front().index});
    samples.insert(samples.begin(), before);
  }
  return samples;
}

/// The sample on x, or the two either side of it. Three where those would not give second order.
std::span<const Sample> samples_near(std::span<const Sample> samples, double x, double direction, bool differentiated) {
  const auto count = std::ssize(samples);
  const Index next =
      std::ranges::partition_point(samples, [&](const Sample& sample) { return direction * (sample.at - x) < 0; }) -
      samples.begin();
  const bool on_sample = next < count && samples[next].at == x;
  if (on_sample && !differentiated) return samples.subspan(next, 1);
  if (!on_sample && next > 0 && next < count) return samples.subspan(next - 1, 2);
  const Index taken = std::min<Index>(3, count);
  return samples.subspan(std::clamp<Index>(next - 1, 0, count - taken), taken);
}

/// Lagrange's polynomial of sample n at x, or its derivative.
double lagrange_weight(std::span<const Sample> samples, std::size_t n, double x, bool differentiated) {
  double value = 1;
  double slope = 0;
  for (std::size_t m = 0; m < samples.size(); ++m) {
    if (m == n) continue;
    const double gap = samples[n].at - samples[m].at;
    slope = (slope * (x - samples[m].at) + value) / gap;
    value *= (x - samples[m].at) / gap;
  }
  return differentiated ? slope : value;
}

/// The cap reaches to the nearest row. Each longitude has its own sector's balance, and the solver takes their mean.
Share on_pole(const std::vector<Sample>& samples, double pole, bool first, bool differentiated) {
  const std::size_t skipped = differentiated ? 1 : 0;
  const Sample& nearest = samples.at(first ? skipped : samples.size() - 1 - skipped);
  const double angle = std::abs(nearest.at - pole) * degree;
  const double area = 2 * std::pow(std::sin(angle / 2), 2);
  return {nearest.index, (differentiated ? -std::copysign(std::sin(angle), pole) : angle) / area};
}

std::vector<Share> sum_at(const GridAxis& axis, const std::vector<Sample>& samples, Index point, bool differentiated) {
  const double x = axis.axis.point(point);
  if (is_on_pole(axis, x)) return {on_pole(samples, x, point == 0, differentiated)};
  const std::span<const Sample> near = samples_near(samples, x, axis.direction(), differentiated);
  std::vector<Share> shares;
  for (std::size_t n = 0; n < near.size(); ++n) {
    double weight = lagrange_weight(near, n, x, differentiated);
    if (differentiated && axis.is_geographic()) weight /= degree;
    if (axis.name == "lat") weight *= (differentiated ? std::cos(near[n].at * degree) : 1) / std::cos(x * degree);
    if (near[n].index != IndexMap::absent) shares.push_back({near[n].index, weight});
  }
  return shares;
}

/// Returns the indices that the sums use, and makes the sums count in that list.
std::vector<Index> renumber(std::vector<std::vector<Share>>& sums) {
  std::vector<Index> used;
  for (const auto& sum : sums) {
    for (const Share& share : sum) used.push_back(share.index);
  }
  std::ranges::sort(used);
  used.erase(std::unique(used.begin(), used.end()), used.end());
  for (auto& sum : sums) {
    for (Share& share : sum) share.index = std::ranges::lower_bound(used, share.index) - used.begin();
  }
  return used;
}

}  // namespace

std::vector<int> wind_axes(const Grid& grid, WindDerivative derivative) {
  require(grid.size() >= 2, "a wind needs at least 2 axes");
  if (grid[0].is_geographic()) return {1, 0};
  require(grid[0].name != "r", "a wind needs the Cartesian geometry or the sphere");
  for (const GridAxis& axis : grid) {
    require(axis.axis.definition().points != Points::rows, "axis ", axis.name, " has no grid for a wind to lie on");
  }
  return grid.size() == 3 && derivative == WindDerivative::divergence ? std::vector{0, 1, 2} : std::vector{0, 1};
}

WindTerm::WindTerm(const Grid& grid, double radius, WindDerivative derivative, int component,
                   const std::array<IndexMap, 3>& index_map, const Box& box)
    : factor_((derivative == WindDerivative::curl && component == 0 ? -1 : 1) / radius) {
  const std::vector<int> axes = wind_axes(grid, derivative);
  const int differentiated = axes.at(derivative == WindDerivative::curl ? 1 - component : component);
  for (int n = 0; n < 3; ++n) {
    std::vector<std::vector<Share>>& sums = sums_.at(n);
    if (n < std::ssize(grid)) {
      const std::vector<Sample> samples =
          samples_along(grid[n], index_map.at(n), n == differentiated, n == axes[component]);
      for (Index i = box.begin.at(n); i < box.end.at(n); ++i) {
        sums.push_back(sum_at(grid[n], samples, i, n == differentiated));
      }
    } else {
      sums.assign(box.extent(n), {{0, 1}});
    }
    picks_.at(n) = renumber(sums);
  }
}

void WindTerm::add(View<const double> wind, View<double> f, double factor) const {
  for (Index k = 0; k < f.extents[2]; ++k) {
    for (Index j = 0; j < f.extents[1]; ++j) {
      for (const Share& level : sums_[2][k]) {
        for (const Share& row : sums_[1][j]) {
          const double weight = factor * factor_ * level.weight * row.weight;
          for (Index i = 0; i < f.extents[0]; ++i) {
            double sum = 0;
            for (const Share& share : sums_[0][i]) sum += share.weight * wind(share.index, row.index, level.index);
            f(i, j, k) += weight * sum;
          }
        }
      }
    }
  }
}

}  // namespace poisson3d::labelled
