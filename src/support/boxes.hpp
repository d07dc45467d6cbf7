#pragma once

#include <algorithm>
#include <array>
#include <cstdlib>
#include <utility>

#include "poisson3d/box.hpp"
#include "poisson3d/view.hpp"

namespace poisson3d::detail {

/// Calls visit(at) for each point of the box, with the first axis varying fastest.
template <class Visit>
void for_each_point(const Box& box, const Visit& visit) {
  for (Index k = box.begin[2]; k < box.end[2]; ++k) {
    for (Index j = box.begin[1]; j < box.end[1]; ++j) {
      for (Index i = box.begin[0]; i < box.end[0]; ++i) visit(Indices{i, j, k});
    }
  }
}

/// The point so many steps further along the axis. Indexing by `axis` would send it through memory.
inline Indices moved(const Indices& at, int axis, Index steps) {
  return {at[0] + (axis == 0 ? steps : 0), at[1] + (axis == 1 ? steps : 0), at[2] + (axis == 2 ? steps : 0)};
}

/// The box, counted from `origin`.
inline Box relative_to(Box box, const Indices& origin) {
  for (int axis = 0; axis < 3; ++axis) {
    box.begin[axis] -= origin[axis];
    box.end[axis] -= origin[axis];
  }
  return box;
}

/// The box with so many more points on each side, along the first `dimensions` axes.
inline Box grown(Box box, int dimensions, Index margin) {
  for (int axis = 0; axis < dimensions; ++axis) {
    box.begin[axis] -= margin;
    box.end[axis] += margin;
  }
  return box;
}

/// The box's cross-section, moved to `index` along the axis.
inline Box layer(Box box, int axis, Index index) {
  box.begin[axis] = index;
  box.end[axis] = index + 1;
  return box;
}

/// The layer `depth` points inside one face of a view. A depth of -1 gives its ghosts.
template <class T>
View<T> inwards(const View<T>& view, int axis, int side, Index depth) {
  return view.slice(layer({{0, 0, 0}, view.extents}, axis, side == 0 ? depth : view.extents[axis] - 1 - depth));
}

/// The axes from the fastest-varying in memory to the slowest. Those of extent 1 come last.
template <class T>
std::array<int, 3> memory_order(const View<T>& view) {
  std::array order{0, 1, 2};
  std::ranges::sort(order, {}, [&](int axis) {
    return std::array<Index, 3>{view.extents[axis] == 1 ? 1 : 0, std::abs(view.strides[axis]), axis};
  });
  return order;
}

/// The axis along which a view's lines lie in memory. One along which it is a single point thick does not count.
template <class T>
int fastest_axis(const View<T>& view) {
  const auto spacing = [&](int axis) { return std::pair(view.extents[axis] == 1, std::abs(view.strides[axis])); };
  return std::min({0, 1, 2}, [&](int one, int other) { return spacing(one) < spacing(other); });
}

template <class From, class To>
void copy_view(const View<From>& from, const View<To>& to) {
  const int inner = fastest_axis(to);
  const Index count = to.extents[inner];
  const Index from_step = from.strides[inner];
  const Index to_step = to.strides[inner];
  if (count == 0) return;
  for_each_point(layer({{0, 0, 0}, to.extents}, inner, 0), [&](const Indices& at) {
    const From* source = &from[at];
    To* target = &to[at];
    if (from_step == 1 && to_step == 1) {
      for (Index i = 0; i < count; ++i) target[i] = static_cast<To>(source[i]);
      return;
    }
    for (Index i = 0; i < count; ++i) target[i * to_step] = static_cast<To>(source[i * from_step]);
  });
}

}  // namespace poisson3d::detail
