#pragma once

// Solids, terrain and winds, for the tests on one process and on ranks.

#include "general/equations.hpp"

namespace poisson3d::testing {

/// Sixteen blocks on the ground of the unit cube.
inline double cubes(const Place& x) {
  return std::fmod(4 * x[0], 1) < 0.5 && std::fmod(4 * x[1], 1) < 0.5 && x[2] < 0.25 ? 1 : 0;
}

/// A closed room that straddles the periodic ends of x.
inline double sealed_room(const Place& x) {
  const double offset = std::max({std::min(x[0], 1 - x[0]), std::abs(x[1] - 0.5), x[2]});
  return offset > 0.15 && offset < 0.35 ? 1 : 0;
}

/// Whether a cell is solid, among blocks that leave winding passages and closed pockets.
inline bool maze(const Indices& at) { return noise(5, {at[0] / 2, at[1] / 2, at[2] / 2}) < 0.62; }

inline Problem layer_with_poles() {
  return layer(Axis::nodes(24, 0, pi).ends(Boundary::pole, Boundary::pole), Axis::nodes(48, 0, 2 * pi).periodic(),
               Axis::cells(3, 0, 0.3).neumann(), 1)
      .with_lambda(-0.01);
}

/// On that layer. The poles are wet.
inline bool land_between_lakes(const Indices& at) {
  return at[0] % 24 != 0 && noise(5, {at[0] / 2, at[1] / 2, 0}) < 0.45;
}

/// The faces of a box's cells, by axis.
template <class T = double>
class FaceFields {
 public:
  /// value(axis, the face's indices), with the last face of a periodic axis as its first.
  template <class Value>
  FaceFields(const Problem& problem, const Box& box, const Value& value, const std::array<int, 3>& order = {0, 1, 2}) {
    for (int axis = 0; axis < problem.dimensions(); ++axis) {
      Box faces = box;
      faces.end[axis] += box.empty() ? 0 : 1;
      fields_.emplace_back(faces, order).fill([&](Indices at) {
        if (problem.axes[axis].definition().ends[0] == Boundary::periodic) at[axis] %= problem.axes[axis].size();
        return value(axis, at);
      });
    }
  }

  Field<T>& operator[](int axis) { return fields_[axis]; }
  FaceViews<T> views() {
    FaceViews<T> all{};
    for (std::size_t axis = 0; axis < fields_.size(); ++axis) all[axis] = fields_[axis].view();
    return all;
  }
  FaceViews<const T> read() {
    const FaceViews<T> all = views();
    return {all[0], all[1], all[2]};
  }
  double distance(FaceFields& other) {
    double largest = 0;
    for (int axis = 0; axis < std::ssize(fields_); ++axis)
      largest = worse(largest, fields_[axis].distance(other[axis]));
    return largest;
  }

 private:
  std::vector<Field<T>> fields_;
};

/// Random, but 0 through Neumann ends.
template <class T = double>
FaceFields<T> random_wind(const Problem& problem, const Box& box, const std::array<int, 3>& order = {0, 1, 2}) {
  const auto value = [&](int axis, const Indices& at) {
    const Axis::Definition& given = problem.axes[axis].definition();
    const bool closed = (at[axis] == 0 && given.ends[0] == Boundary::neumann) ||
                        (at[axis] == given.intervals && given.ends[1] == Boundary::neumann);
    return closed ? 0 : noise(10 + axis, at) - 0.5;
  };
  return {problem, box, value, order};
}

/// The heights of a box's ground.
inline Field<> ground_of(const Problem& problem, const Box& box, const Formula& height) {
  Field ground(box.empty() ? box : detail::layer(box, problem.dimensions() - 1, 0));
  ground.sample(problem, height);
  return ground;
}

/// Of slopes up to about 0.6.
inline double hills(const Place& x) {
  return 0.1 * std::sin(2 * pi * x[0] + 0.3) * (0.75 + 0.25 * std::cos(2 * pi * x[1]));
}

/// With the density exp(-z).
inline Axis thinning(const Axis& z) {
  std::vector<double> at_points;
  std::vector<double> at_edges;
  for (Index i = 0; i < z.size(); ++i) at_points.push_back(std::exp(-z.point(i)));
  for (Index i = 0; i <= z.size(); ++i) at_edges.push_back(std::exp(-z.edge(i)));
  return z.density(at_points, at_edges);
}

template <class T>
double largest(Field<T>& field, const Box& box) {
  return Field(box).fill([](const Indices&) { return 0; }).distance(field);
}

/// div(k grad u) on `channel`, written out. k(axis, at) is on the face below that cell.
template <class Coefficient>
Field<> channel_fluxes(Index n, Field<>& u, const Coefficient& k) {
  Field f(channel(n).box());
  f.fill([&](const Indices& at) {
    double sum = 0;
    for (int face = 0; face < 6; ++face) {
      const int axis = face / 2;
      Indices next = at;
      next[axis] += face % 2 == 0 ? -1 : 1;
      if (axis == 2 && (next[2] < 0 || next[2] == n)) continue;
      next[axis] = (next[axis] + n) % n;
      sum += k(axis, face % 2 == 0 ? at : next) * (u[next] - u[at]) * static_cast<double>(n * n);
    }
    return sum;
  });
  return f;
}

inline auto between_fluid(Index n, Field<>& solid) {
  return [n, &solid](int axis, const Indices& at) {
    Indices below = at;
    below[axis] = (at[axis] + n - 1) % n;
    return solid[at] == 0 && solid[below] == 0 ? 1.0 : 0.0;
  };
}

/// The largest error, once each region's mean is taken from `exact`. The cells must be equal.
inline double error_by_region(const VariableSolver<double>& solver, Field<>& u, Field<>& exact) {
  Field labels(solver.box());
  solver.label_regions(labels.view());
  std::vector<double> means(solver.regions().size());
  const auto label = [&](const Indices& at) { return static_cast<int>(labels[at]); };
  for_each_point(solver.box(), [&](const Indices& at) {
    if (label(at) >= 0) means[label(at)] += exact[at] / static_cast<double>(solver.regions()[label(at)].points);
  });
  return Field(solver.box())
      .fill([&](const Indices& at) { return label(at) < 0 ? 0 : exact[at] - means[label(at)]; })
      .distance(u);
}

}  // namespace poisson3d::testing
