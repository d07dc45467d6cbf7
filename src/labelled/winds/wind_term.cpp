#include "labelled/winds/wind_term.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include "kernels/simd/wide_vectors.hpp"
#include "labelled/field.hpp"
#include "support/errors.hpp"

namespace poisson3d::labelled {
namespace {

using detail::require;
using Share = WindTerm::Share;
using Sum = WindTerm::Sum;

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
    const double period = axis.span();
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

double cosine_at(const GridAxis& axis, double x) { return axis.name == "lat" ? std::cos(x * degree) : 1; }

/// The interpolated value at x, or its derivative by the coordinate. With `weighted`, it is of the component times
/// cos lat.
Sum interpolation(const GridAxis& axis, const std::vector<Sample>& samples, double x, bool differentiated,
                  bool weighted) {
  const std::span<const Sample> near = samples_near(samples, x, axis.direction(), differentiated);
  Sum shares;
  for (std::size_t n = 0; n < near.size(); ++n) {
    const double weight = lagrange_weight(near, n, x, differentiated) * (weighted ? cosine_at(axis, near[n].at) : 1);
    if (near[n].index != IndexMap::absent) shares.push_back({near[n].index, weight});
  }
  return shares;
}

Sum times(Sum sum, double factor) {
  for (Share& share : sum) share.weight *= factor;
  return sum;
}

/// By axis. Those along `differentiated` suit a derivative.
std::array<std::vector<Sample>, 3> samples_of(const WindTerm::Component& component, int differentiated) {
  std::array<std::vector<Sample>, 3> samples;
  for (int n = 0; n < std::ssize(component.grid); ++n) {
    samples.at(n) =
        samples_along(component.grid[n], component.index_map.at(n), n == differentiated, n == component.along);
  }
  return samples;
}

Sum value_at(const GridAxis& axis, const std::vector<Sample>& samples, Index point) {
  const double x = axis.axis.point(point);
  return is_on_pole(axis, x) ? Sum() : interpolation(axis, samples, x, false, false);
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

template <class SumAt>
WindTerm::WindTerm(const Grid& grid, const Box& box, const SumAt& sum_at) {
  for (int n = 0; n < 3; ++n) {
    for (Index i = box.begin.at(n); i < box.end.at(n) && !box.empty(); ++i) {
      sums_.at(n).push_back(n < std::ssize(grid) ? sum_at(n, i) : Sum{{0, 1}});
    }
  }
}

WindTerm WindTerm::value(const Component& component, const Box& box) {
  const std::array samples = samples_of(component, -1);
  return {component.grid, box, [&](int n, Index i) { return value_at(component.grid[n], samples.at(n), i); }};
}

WindTerm WindTerm::derivative(const Component& component, const Box& box, int axis) {
  const std::array samples = samples_of(component, axis);
  return {component.grid, box, [&](int n, Index i) {
            const GridAxis& along = component.grid[n];
            const double x = along.axis.point(i);
            if (is_on_pole(along, x)) return Sum{on_pole(samples.at(n), x, i == 0, n == axis)};
            const double unit = n == axis && along.is_geographic() ? degree : 1;
            return times(interpolation(along, samples.at(n), x, n == axis, n == axis),
                         1 / (unit * cosine_at(along, x)));
          }};
}

// With F the component times cos lat:   F(end) = F(the last cell's inner face) - (that face - end) F'(the last point)
WindTerm WindTerm::at_end(const Component& component, const Box& box, Face face) {
  const std::array samples = samples_of(component, face.axis);
  return {component.grid, face.flatten(box), [&](int n, Index i) {
            const GridAxis& along = component.grid[n];
            if (n != face.axis) return times(value_at(along, samples.at(n), i), cosine_at(along, along.axis.point(i)));
            const double end = along.end_coordinate(face.side);
            const double next = along.axis.edge(face.side == 0 ? 1 : along.axis.definition().intervals - 1);
            const double inner = along.has_nodes() ? (end + next) / 2 : next;
            const double last = along.axis.point(face.side * (along.axis.size() - 1));
            Sum sum = interpolation(along, samples.at(n), inner, false, true);
            std::ranges::copy(times(interpolation(along, samples.at(n), last, true, true), end - inner),
                              std::back_inserter(sum));
            return times(sum, 1 / cosine_at(along, end));
          }};
}

void WindTerm::add_picks(Picks& picks) const {
  for (int n = 0; n < 3; ++n) {
    std::vector<Index>& list = picks.at(n);
    for (const Sum& sum : sums_.at(n)) std::ranges::transform(sum, std::back_inserter(list), &Share::index);
    std::ranges::sort(list);
    list.erase(std::unique(list.begin(), list.end()), list.end());
  }
}

void WindTerm::bind(const Picks& picks) {
  for (int n = 0; n < 3; ++n) {
    std::vector<Diagonal>& diagonals = diagonals_.at(n);
    std::vector<std::size_t> open;  // those that reach the point before
    for (Index point = 0; point < std::ssize(sums_.at(n)); ++point) {
      std::vector<std::size_t> continued;
      for (Share& share : sums_.at(n)[point]) {
        share.index = std::ranges::lower_bound(picks.at(n), share.index) - picks.at(n).begin();
        const auto found = std::ranges::find_if(open, [&](std::size_t number) {
          const Diagonal& diagonal = diagonals[number];
          return diagonal.point + std::ssize(diagonal.weights) == point &&
                 diagonal.index - diagonal.point == share.index - point;
        });
        if (found == open.end()) diagonals.push_back({point, share.index, {}});
        diagonals[continued.emplace_back(found != open.end() ? *found : diagonals.size() - 1)].weights.push_back(
            share.weight);
      }
      open = std::move(continued);
    }
  }
}

// The lines that a line of f needs are added up first, and then the sums along that line are taken.
void WindTerm::add(View<const double> wind, View<double> f, double factor) const {
  if (wind.count() == 0) return;
  const int along = fastest_axis(wind);
  const int second = (along + 1) % 3;
  const int third = (along + 2) % 3;
  const Index length = wind.extents.at(along);
  const Index step = f.strides.at(along);
  std::vector<double> buffer(length);
  detail::with_wide_vectors([&, line = buffer.data()] {
    for_each_line(f.extents, along, [&](const Indices& start) {
      std::fill_n(line, length, 0);
      for (const Share& one : sums_.at(second)[start.at(second)]) {
        for (const Share& other : sums_.at(third)[start.at(third)]) {
          const double weight = factor * one.weight * other.weight;
          const double* const values =
              wind.data + one.index * wind.strides.at(second) + other.index * wind.strides.at(third);
#pragma omp simd
          for (Index i = 0; i < length; ++i) line[i] += weight * values[i];
        }
      }
      for (const Diagonal& diagonal : diagonals_.at(along)) {
        double* const to = &f[start] + diagonal.point * step;
        const double* const from = line + diagonal.index;
        const double* const weights = diagonal.weights.data();
        const Index count = std::ssize(diagonal.weights);
        for (Index i = 0; i < count; ++i) to[i * step] += weights[i] * from[i];
      }
    });
  });
}

}  // namespace poisson3d::labelled
