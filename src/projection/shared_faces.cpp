#include "projection/shared_faces.hpp"

#include <bit>
#include <cstdint>

#include "iterative/fluxes/inputs.hpp"
#include "support/hash.hpp"

namespace poisson3d::detail {

// A box's first faces add a hash of their place and value, and its last ones subtract it, modulo 2^32.
template <class T>
double SharedFaces<T>::checksum(const MediumOnGrid& medium, const FaceViews<const T>& wind) const {
  constexpr std::array<std::uint64_t, 3> spread{0x9e3779b97f4a7c15U, 0xc2b2ae3d27d4eb4fU, 0x165667b19e3779f9U};
  std::uint64_t total = 0;
  for (int axis = 0; axis < domain_.problem.dimensions() && !domain_.box.empty(); ++axis) {
    for (int side = 0; side < 2; ++side) {
      if (is_at_end(domain_, axis, side)) continue;
      const Box faces = layer(own_box(domain_), axis, side * domain_.box.extent(axis));
      const BoxLines lines(faces, memory_order(wind[axis].slice(faces)), 1);
      const int along = lines.axis();
      lines.each([&](const Indices& start) {
        Indices face = start;
        for (int other = 0; other < 3; ++other) face[other] += domain_.box.begin[other];
        if (face[axis] == domain_.equations.extents[axis]) face[axis] = 0;
        const std::uint64_t place = axis + face[0] * spread[0] + face[1] * spread[1] + face[2] * spread[2];
        const T* const values = &wind[axis][start];
        std::uint64_t sum = 0;
        for (Index i = 0; i < lines.length(); ++i) {
          if (medium.faces != nullptr && medium.open(axis, moved(start, along, i)) == 0) continue;
          Hash hash;
          hash.add(place + i * spread[along] +
                   std::bit_cast<std::uint64_t>(values[i * wind[axis].strides[along]] + 0.0));
          sum += hash.value();
        }
        total += side == 0 ? sum : 0 - sum;
      });
    }
  }
  return static_cast<std::uint32_t>(total);
}

// As a field of the cells above them, the first faces of the next box lie just beyond this one.
template <class T>
View<const double> SharedFaces<T>::copies_of_last(View<const T> component, int axis) {
  neighbours_.exchange(component.slice(own_box(domain_)));
  return neighbours_.beyond(axis, 1);
}

template <class T>
bool SharedFaces<T>::require_agreement(double checksum, const MediumOnGrid& medium, const FaceViews<const T>& wind) {
  if (std::fmod(checksum, 0x1p32) == 0) return false;
  const double allowed = wind_round_off<T> * largest_speed(domain_, medium, wind);
  for (int axis = 0; axis < domain_.problem.dimensions(); ++axis) {
    const View<const double> copies = copies_of_last(wind[axis], axis);
    domain_.ranks.together([&] {
      if (copies.data == nullptr) return;
      for_each_point({{}, copies.extents}, [&, origin = domain_.box.begin](const Indices& at) {
        const Indices face = moved(at, axis, domain_.box.extent(axis));
        if (medium.open(axis, face) == 0 || std::abs(wind[axis][face] - copies[at]) <= allowed) return;
        const bool wraps = domain_.box.end[axis] == domain_.equations.extents[axis];
        fail(ErrorCode::invalid_argument, component_name(axis), " is ", wind[axis][face], " at face (",
             origin[0] + face[0], ", ", origin[1] + face[1], ", ", origin[2] + face[2], "), but ", copies[at],
             wraps ? " at the other end of that periodic axis" : " on the rank that shares that face",
             ": bring the last face up to date before the projection");
      });
    });
  }
  return true;
}

template <class T>
void SharedFaces<T>::join(const FaceViews<T>& wind) {
  for (int axis = 0; axis < domain_.problem.dimensions(); ++axis) {
    const View<const double> copies = copies_of_last(wind[axis], axis);
    if (copies.data != nullptr) copy_view(copies, inwards(wind[axis], axis, 1, 0));
  }
}

template class SharedFaces<double>;
template class SharedFaces<float>;

}  // namespace poisson3d::detail
