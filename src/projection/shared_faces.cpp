#include "projection/shared_faces.hpp"

#include <bit>
#include <cstdint>

#include "support/hash.hpp"

namespace poisson3d::detail {

template <class T>
SharedFaces<T>::SharedFaces(const Subdomain& domain) : domain_(domain) {
  const HaloPieces all = halo_pieces(domain);
  for (int axis = 0; axis < domain.problem.dimensions(); ++axis) {
    HaloPieces pieces = all;
    for (std::vector<HaloPiece>* list : {&pieces.outgoing, &pieces.incoming}) {
      std::erase_if(*list, [&](const HaloPiece& piece) { return piece.axis != axis || piece.side == 0; });
    }
    if (!pieces.incoming.empty()) copies_[axis].resize(end_layer(domain, axis, 1).count());
    halos_[axis] = Halo(domain, std::move(pieces));
  }
}

template <class T>
bool SharedFaces<T>::lacks_last(View<const T> component, int axis) const {
  if (domain_.box.empty() || component.extents != domain_.box.extents()) return false;
  require(!is_at_end(domain_, axis, 1), component_name(axis), " has extents ", component.extents[0], " x ",
          component.extents[1], " x ", component.extents[2],
          ", but needs one more face along that axis, where the grid ends. Only a face that is a neighbour's or "
          "periodic may be left out");
  return true;
}

template <class T>
template <class Face>
Wind<Face> SharedFaces<T>::completed(const FaceViews<Face>& given, const std::array<bool, 3>& lacking) {
  Wind<Face> wind{given, {}};
  for (int axis = 0; axis < domain_.problem.dimensions() && !domain_.box.empty(); ++axis) {
    if (lacking[axis]) wind.last[axis] = copies_of_last(given[axis], axis);
    if (given[axis].extents != domain_.box.extents()) wind.last[axis] = inwards(given[axis], axis, 1, 0);
    wind.last[axis].strides[axis] = 0;
  }
  return wind;
}

// A box's first faces add a hash of their place and value, and its last ones subtract it, modulo 2^32.
template <class T>
double SharedFaces<T>::checksum(const MediumOnGrid& medium, const Wind<const T>& wind) const {
  constexpr std::array<std::uint64_t, 3> spread{0x9e3779b97f4a7c15U, 0xc2b2ae3d27d4eb4fU, 0x165667b19e3779f9U};
  std::uint64_t total = 0;
  for (int axis = 0; axis < domain_.problem.dimensions() && !domain_.box.empty(); ++axis) {
    for (int side = 0; side < 2; ++side) {
      if (is_at_end(domain_, axis, side)) continue;
      const Box faces = layer(own_box(domain_), axis, side * domain_.box.extent(axis));
      const View<const T>& component = side == 0 ? wind.given[axis] : wind.last[axis];
      const BoxLines lines(faces, memory_order(component.slice(faces)), 1);
      const int along = lines.axis();
      lines.each([&](const Indices& start) {
        Indices face = start;
        for (int other = 0; other < 3; ++other) face[other] += domain_.box.begin[other];
        if (face[axis] == domain_.equations.extents[axis]) face[axis] = 0;
        const std::uint64_t place = axis + face[0] * spread[0] + face[1] * spread[1] + face[2] * spread[2];
        const T* const values = &component[start];
        std::uint64_t sum = 0;
        for (Index i = 0; i < lines.length(); ++i) {
          if (medium.faces != nullptr && medium.open(axis, moved(start, along, i)) == 0) continue;
          Hash hash;
          hash.add(place + i * spread[along] +
                   std::bit_cast<std::uint64_t>(values[i * component.strides[along]] + 0.0));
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
View<T> SharedFaces<T>::copies_of_last(View<const T> component, int axis) {
  const Indices extents = end_layer(domain_, axis, 1).extents();
  const View<T> copies = packed_view(copies_[axis].empty() ? nullptr : copies_[axis].data(), extents,
                                     memory_order(View<const T>{nullptr, extents, component.strides}));
  halos_[axis].exchange_view(component.slice(own_box(domain_)),
                             [&](const HaloPiece& piece) { return copies.slice(layer(piece.points, axis, 0)); });
  return copies;
}

template <class T>
bool SharedFaces<T>::require_agreement(double checksum, const MediumOnGrid& medium, const Wind<const T>& wind) {
  if (std::fmod(checksum, 0x1p32) == 0) return false;
  const double allowed = wind_round_off<T> * largest_speed(domain_, medium, wind);
  for (int axis = 0; axis < domain_.problem.dimensions(); ++axis) {
    const View<T> copies = copies_of_last(wind.given[axis], axis);
    domain_.ranks.together([&] {
      if (copies.data == nullptr) return;
      for_each_point({{}, copies.extents}, [&, origin = domain_.box.begin](const Indices& at) {
        const Indices face = moved(at, axis, domain_.box.extent(axis));
        if (medium.open(axis, face) == 0 || std::abs(double{wind(axis, face)} - copies[at]) <= allowed) return;
        const bool wraps = domain_.box.end[axis] == domain_.equations.extents[axis];
        fail(ErrorCode::invalid_argument, component_name(axis), " is ", wind(axis, face), " at face (",
             origin[0] + face[0], ", ", origin[1] + face[1], ", ", origin[2] + face[2], "), but ", copies[at],
             wraps ? " at the other end of that periodic axis" : " on the rank that shares that face",
             ": bring the last face up to date before the projection, or leave it out");
      });
    });
  }
  return true;
}

template <class T>
void SharedFaces<T>::join(const Wind<T>& wind) {
  for (int axis = 0; axis < domain_.problem.dimensions(); ++axis) {
    const View<T> copies = copies_of_last(wind.given[axis], axis);
    if (copies.data != nullptr) copy_view(copies, wind.last[axis]);
  }
}

template class SharedFaces<double>;
template class SharedFaces<float>;
template Wind<double> SharedFaces<double>::completed(const FaceViews<double>&, const std::array<bool, 3>&);
template Wind<const double> SharedFaces<double>::completed(const FaceViews<const double>&, const std::array<bool, 3>&);
template Wind<float> SharedFaces<float>::completed(const FaceViews<float>&, const std::array<bool, 3>&);
template Wind<const float> SharedFaces<float>::completed(const FaceViews<const float>&, const std::array<bool, 3>&);

}  // namespace poisson3d::detail
