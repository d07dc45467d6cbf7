#pragma once

#include <algorithm>
#include <array>

#include "iterative/vector_grid.hpp"
#include "support/entry.hpp"

namespace poisson3d::detail {

/// The rank's box, cut into bricks whose fluxes stay in the cache from one plane to the next. They do not depend on the
/// threads.
///
/// A brick's arrays hold little more than one plane: each line takes the place of the one two rows earlier in the plane
/// before, which is by then used up.
class Bricks {
 public:
  static constexpr Index longest_line = 256;

  Bricks(const Subdomain& domain, const VectorGrid& grid) : extents_(domain.box.extents()), order_(grid.order()) {
    constexpr Index most_planes = 16;
    constexpr Index most_in_plane = 8192;
    constexpr Index entry = entry_width<float>;
    const auto cut = [&](int axis, Index most, Index multiple) {
      const Index extent = std::max<Index>(extents_[axis], 1);
      sides_[axis] = std::min(extent, multiple * ceil_div(extent, multiple * ceil_div(extent, most)));
      counts_[axis] = ceil_div(extents_[axis], sides_[axis]);
    };
    const auto [along, across, slowest] = order_;
    cut(along, longest_line, entry);
    cut(across, most_in_plane / sides_[along], 1);
    cut(slowest, most_planes, 1);
    // There is a margin of one point, and lines start on an entry and have one to spare.
    const Index pitch = entry * (ceil_div(sides_[along] + 2, entry) + 1);
    strides_[along] = 1;
    strides_[across] = pitch;
    strides_[slowest] = slowest < domain.problem.dimensions() ? -2 * pitch : 0;
    origin_ = entry + pitch - sides_[slowest] * strides_[slowest];
    scratch_size_ = origin_ + (sides_[across] + 1) * pitch - strides_[slowest];
  }

  [[nodiscard]] Index count() const { return counts_[0] * counts_[1] * counts_[2]; }
  [[nodiscard]] Box operator[](Index number) const {
    Box brick;
    for (const int axis : {order_[2], order_[1], order_[0]}) {
      brick.begin[axis] = number % counts_[axis] * sides_[axis];
      brick.end[axis] = std::min(brick.begin[axis] + sides_[axis], extents_[axis]);
      number /= counts_[axis];
    }
    return brick;
  }

  /// An array of this size holds a brick with its margin.
  [[nodiscard]] Index scratch_size() const { return scratch_size_; }
  [[nodiscard]] const Indices& strides() const { return strides_; }
  [[nodiscard]] Index offset(const Box& brick, const Indices& at) const {
    return origin_ + (at[0] - brick.begin[0]) * strides_[0] + (at[1] - brick.begin[1]) * strides_[1] +
           (at[2] - brick.begin[2]) * strides_[2];
  }

 private:
  Indices extents_;
  std::array<int, 3> order_;
  Indices sides_{};
  Indices counts_{};
  Indices strides_{};
  Index origin_ = 0;
  Index scratch_size_ = 0;
};

}  // namespace poisson3d::detail
