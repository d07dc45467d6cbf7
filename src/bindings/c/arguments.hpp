#pragma once

// C's structs and constants to the C++ interface's types, and back.

#include <algorithm>
#include <string>
#include <type_traits>

#include "failure.hpp"
#include "poisson3d/poisson3d.hpp"
#include "poisson3d/poisson3d_general.h"

struct poisson3d_problem {
  poisson3d::Problem problem;
  poisson3d::c::Failure first_mistake;
};

namespace poisson3d::c {

/// What poisson3d_distribution::connector points to. It keeps MPI's symbols out of the core library.
struct Connector {
  Distribution (*connect)(std::int64_t communicator, const Box& box);
};

/// The C constants have the values of the enumerators, from 0 to `last`.
template <class Enum>
Enum to_enum(int value, Enum last, const char* what) {
  if (value < 0 || value > static_cast<int>(last)) refuse("unknown " + std::string(what) + " " + std::to_string(value));
  return static_cast<Enum>(value);
}

/// The body of each poisson3d_*_init. A caller who was compiled with another release's struct gets nothing.
template <class Sized>
void initialise(Sized* target, std::size_t size, Sized defaults) {
  defaults.size = size;
  if (target != nullptr && size == sizeof defaults) *target = defaults;
}

/// Zeros are not the defaults, so a struct is refused unless `maker` has set its size.
template <class Sized>
const Sized& checked(const Sized& given, const char* maker) {
  if (given.size != sizeof given) refuse(std::string("a struct was not made by this release's ") + maker);
  return given;
}

inline Indices to_indices(const std::int64_t* values) { return {values[0], values[1], values[2]}; }
inline Box to_box(const poisson3d_box& box) { return {to_indices(box.begin), to_indices(box.end)}; }
inline Precision to_precision(int precision) { return to_enum(precision, Precision::float32, "precision"); }

template <class T>
View<T> to_view(const poisson3d_view& view, const char* what) {
  constexpr bool is_double = std::is_same_v<std::remove_const_t<T>, double>;
  if (view.data != nullptr && (to_precision(view.precision) == Precision::float64) != is_double) {
    refuse(std::string(what) + (is_double ? " is in single precision, but the plan is for double"
                                          : " is in double precision, but the plan is for single"));
  }
  return {static_cast<T*>(view.data), to_indices(view.extents), to_indices(view.strides)};
}

/// Whether the caller has given a view that may be left zeroed. Extents without a pointer are a mistake.
bool is_given(const poisson3d_view& view, const char* what);

/// The faces that `box` touches, in a grid of these extents. The others may hold anything.
template <class T>
BoundaryData<T> to_boundary(const poisson3d_boundary* boundary, const Box& box, const Indices& extents) {
  BoundaryData<T> faces;
  for (int axis = 0; axis < 3 && boundary != nullptr; ++axis) {
    for (int side = 0; side < 2; ++side) {
      if (box.empty() || (side == 0 ? box.begin[axis] > 0 : box.end[axis] < extents[axis])) continue;
      const poisson3d_view& face = (side == 0 ? boundary->lower : boundary->upper)[axis];
      if (is_given(face, "a boundary face")) faces.face(axis, side) = to_view<const T>(face, "a boundary face");
    }
  }
  return faces;
}

const Problem& to_problem(const poisson3d_problem* problem);
Options to_options(const poisson3d_options* options);
IterationOptions to_iteration(const poisson3d_iteration* iteration);
CustomOperator to_custom(const poisson3d_custom_operator* custom);
Distribution to_distribution(const poisson3d_distribution* distribution);

poisson3d_box to_c(const Box& box);
poisson3d_strategy to_c(const Strategy& strategy);
poisson3d_report to_c(const Report& report);
poisson3d_iteration_report to_c(const IterationReport& report);

}  // namespace poisson3d::c
