#include "projection/wind.hpp"

namespace poisson3d::detail {

const char* component_name(int axis) {
  return std::array{"the wind along axis 0", "the wind along axis 1", "the wind along axis 2"}.at(axis);
}

template <class T>
double largest_speed(const Subdomain& domain, const MediumOnGrid& medium, const Wind<const T>& wind) {
  double largest = 0;
  const auto scan = [&] {
    for (int axis = 0; axis < domain.problem.dimensions() && !domain.box.empty(); ++axis) {
      const Box faces = own_box(domain, axis, 1);
      const auto speed = [&](const Indices& at) {
        return std::array{medium.open(axis, at) == 0 ? 0 : magnitude(wind(axis, at))};
      };
      largest = std::max(
          largest,
          BoxLines(faces, memory_order(wind.given[axis]), domain.options.threads).maxima_of_points<1>(speed)[0]);
      if (std::isfinite(largest)) continue;
      for_each_point(faces, [&, origin = domain.box.begin](const Indices& at) {
        if (std::isfinite(speed(at)[0])) return;
        fail(ErrorCode::not_finite, component_name(axis), " is ", wind(axis, at), " at face (", origin[0] + at[0], ", ",
             origin[1] + at[1], ", ", origin[2] + at[2], ")");
      });
    }
  };
  domain.ranks.together(scan, {&largest, 1});
  return largest;
}

template double largest_speed(const Subdomain&, const MediumOnGrid&, const Wind<const double>&);
template double largest_speed(const Subdomain&, const MediumOnGrid&, const Wind<const float>&);

}  // namespace poisson3d::detail
