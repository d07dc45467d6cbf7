#pragma once

#include "domain/halo.hpp"
#include "projection/wind.hpp"

namespace poisson3d::detail {

/// A face between two ranks, or at the ends of a periodic axis, belongs to two boxes. A caller may leave out the second
/// copy, which is then fetched. If it gives both and they differ, the projection would remove the divergence of a wind
/// that the model does not have. Nearly always they are the same to the bit, and a checksum shows that without a
/// message of its own.
template <class T>
class SharedFaces {
 public:
  /// Local. The domain must outlive it.
  explicit SharedFaces(const Subdomain& domain);

  /// Local. Throws unless the component has all its faces, or only lacks last ones that are shared. Says whether it
  /// does.
  [[nodiscard]] bool lacks_last(View<const T> component, int axis) const;
  /// Collective. `lacking` says, by axis, whether any rank's component does.
  template <class Face>
  [[nodiscard]] Wind<Face> completed(const FaceViews<Face>& given, const std::array<bool, 3>& lacking);

  /// Local. This rank's term of the checksum.
  [[nodiscard]] double checksum(const MediumOnGrid& medium, const Wind<const T>& wind) const;

  /// Collective. Takes the sum of all ranks' terms. Throws, saying where, if two copies differ by more than round-off.
  /// Says whether any differ at all.
  [[nodiscard]] bool require_agreement(double checksum, const MediumOnGrid& medium, const Wind<const T>& wind);
  /// Collective. Makes the copies the same. Otherwise a flow could decay until its first round-off is refused.
  void join(const Wind<T>& wind);

 private:
  /// Collective. The other copies of the box's last faces along the axis. Its pointer is null where the grid ends.
  [[nodiscard]] View<T> copies_of_last(View<const T> component, int axis);

  const Subdomain& domain_;
  /// By axis.
  std::array<Halo, 3> halos_;
  std::array<std::vector<T>, 3> copies_;
};

}  // namespace poisson3d::detail
