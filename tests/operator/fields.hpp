#pragma once

// Fields and boundary data for the tests of the operator and of the solvers that iterate.

#include <gtest/gtest.h>

#include <cmath>
#include <cstdint>
#include <functional>
#include <limits>
#include <string>
#include <vector>

#include "poisson3d/poisson3d.hpp"
#include "support/boxes.hpp"
#include "support/hash.hpp"
#include "support/worse.hpp"

namespace poisson3d::testing {

using detail::for_each_point;
using Place = std::array<double, 3>;
using Formula = std::function<double(const Place&)>;

/// A number in [0, 1) that depends only on the arguments, so that every rank can make its part of one field.
inline double noise(int seed, const Indices& at) {
  detail::Hash hash;
  hash.add(seed, at);
  return std::ldexp(static_cast<double>(hash.value() >> 44U), -20);
}

inline Place place(const Problem& problem, const Indices& at) {
  Place x{};
  for (int axis = 0; axis < problem.dimensions(); ++axis) x[axis] = problem.axes[axis].point(at[axis]);
  return x;
}

/// The values in a box of the grid, inside one layer of NaN.
template <class T = double>
class Field {
 public:
  explicit Field(const Box& box, const std::array<int, 3>& order = {0, 1, 2})
      : box_(box),
        order_(order),
        values_((box.extent(0) + 2) * (box.extent(1) + 2) * (box.extent(2) + 2), std::numeric_limits<T>::quiet_NaN()) {}

  template <class Value>
  Field& fill(const Value& value) {
    for_each_point(box_, [&](const Indices& at) { (*this)[at] = static_cast<T>(value(at)); });
    return *this;
  }
  Field& randomise(int seed) {
    return fill([&](const Indices& at) { return noise(seed, at); });
  }
  Field& scale(double factor) {
    return fill([&](const Indices& at) { return factor * (*this)[at]; });
  }
  Field& sample(const Problem& problem, const Formula& formula) {
    return fill([&](const Indices& at) { return formula(place(problem, at)); });
  }

  View<T> view() {
    const auto [nx, ny, nz] = box_.extents();
    View<T> inside = packed_view(values_.data(), {nx + 2, ny + 2, nz + 2}, order_);
    return {&inside(1, 1, 1), box_.extents(), inside.strides};
  }
  /// By the grid's indices.
  T& operator[](const Indices& at) { return view()[detail::relative_to({at, at}, box_.begin).begin]; }

  /// The largest difference over this field's box; infinite if there is a NaN.
  template <class Other>
  double distance(Field<Other>& other) {
    double largest = 0;
    for_each_point(box_, [&](const Indices& at) { largest = worse(largest, (*this)[at] - other[at]); });
    return largest;
  }

 private:
  Box box_;
  std::array<int, 3> order_;
  std::vector<T> values_;
};

/// The boundary data of a box.
template <class T = double>
class Faces {
 public:
  /// value(axis, side, indices of the stored point at that end)
  template <class Value>
  Faces(const Problem& problem, const Box& box, const Value& value) {
    for (int axis = 0; axis < problem.dimensions() && !box.empty(); ++axis) {
      for (int side = 0; side < 2; ++side) {
        fields_.emplace_back(detail::layer(box, axis, side * (problem.axes[axis].size() - 1)));
        fields_.back().fill([&](const Indices& at) { return value(axis, side, at); });
      }
    }
  }

  Faces& scale(double factor) {
    for (Field<T>& field : fields_) field.scale(factor);
    return *this;
  }

  BoundaryData<T> data() {
    BoundaryData<T> boundary;
    for (int n = 0; n < std::ssize(fields_); ++n) boundary.face(n / 2, n % 2) = fields_[n].view();
    return boundary;
  }

 private:
  std::vector<Field<T>> fields_;
};

/// Dirichlet nodes get noise(seed, at), so that faces agree with each other and with Field::randomise.
template <class T = double>
Faces<T> random_faces(const Problem& problem, const Box& box, int seed) {
  return {problem, box, [&](int axis, int side, const Indices& at) {
            const Axis::Definition& given = problem.axes[axis].definition();
            const bool stored = given.points == Points::nodes && given.ends[side] == Boundary::dirichlet;
            return noise(stored ? seed : seed + 100 + 2 * axis + side, at);
          }};
}

/// By a fourth-order difference, far finer than the tests' grids.
inline double derivative(const Formula& u, const Place& x, int axis) {
  constexpr double step = 1e-3;
  const auto shifted = [&](int steps) {
    Place y = x;
    y[axis] += steps * step;
    return u(y);
  };
  return (8 * (shifted(1) - shifted(-1)) - (shifted(2) - shifted(-2))) / (12 * step);
}

inline Faces<> exact_faces(const Problem& problem, const Formula& u) {
  return {problem, problem.box(), [&](int axis, int side, const Indices& at) {
            const Axis::Definition& given = problem.axes[axis].definition();
            Place x = place(problem, at);
            x[axis] = problem.axes[axis].edge(side * given.intervals);
            if (given.ends[side] == Boundary::dirichlet) return u(x);
            return derivative(u, x, axis) + (given.ends[side] == Boundary::robin ? given.alpha[side] * u(x) : 0);
          }};
}

/// Smoothly stretched edges on [0, 1].
inline std::vector<double> stretched(int intervals) {
  std::vector<double> edges;
  for (int i = 0; i <= intervals; ++i) edges.push_back(std::expm1(1.0 * i / intervals) / std::expm1(1.0));
  return edges;
}

template <class Call>
void expect_error(ErrorCode code, const std::string& words, const Call& call) {
  try {
    call();
    ADD_FAILURE() << "no error, but expected: " << words;
  } catch (const Error& error) {
    EXPECT_EQ(error.code(), code) << error.what();
    EXPECT_NE(std::string(error.what()).find(words), std::string::npos) << error.what();
  }
}

}  // namespace poisson3d::testing
