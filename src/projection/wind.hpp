#pragma once

#include <limits>
#include <type_traits>

#include "domain/subdomain.hpp"
#include "iterative/fluxes/face_coefficients.hpp"

// What the checks and the differences all need to know of a wind.
namespace poisson3d::detail {

/// Two speeds that differ by this share of the largest are the same, as sin 0 and sin 2 pi are.
template <class T>
constexpr double wind_round_off = std::is_same_v<T, float> ? 64 * std::numeric_limits<float>::epsilon() : 1e-12;

/// A medium's coefficients, and where to find them. The first is null if there is no medium.
struct MediumOnGrid {
  /// The open fraction of a face. The wind is not read where that is 0.
  [[nodiscard]] double open(int axis, const Indices& face) const {
    return faces == nullptr ? 1 : faces->open(axis, grid->offset(face));
  }

  const FaceCoefficients* faces = nullptr;
  const VectorGrid* grid = nullptr;
};

/// A caller's wind with all the faces of the box, though a component may lack the last along its own axis.
template <class Face>
struct Wind {
  Face& operator()(int axis, const Indices& face) const {
    return (face[axis] < given[axis].extents[axis] ? given : last)[axis][face];
  }

  /// As the caller gave them.
  FaceViews<Face> given;
  /// Each component's last faces: a part of `given`, or a copy of the neighbour's first. Its stride along that axis is
  /// 0, so any index there serves.
  FaceViews<Face> last;
};

template <class T>
Wind<const T> for_reading(const Wind<T>& wind) {
  return {{wind.given[0], wind.given[1], wind.given[2]}, {wind.last[0], wind.last[1], wind.last[2]}};
}

/// "the wind along axis 0", and so on.
const char* component_name(int axis);

/// Collective. Of any component on any open face. Throws, saying where, if one is not finite.
template <class T>
double largest_speed(const Subdomain& domain, const MediumOnGrid& medium, const Wind<const T>& wind);

}  // namespace poisson3d::detail
