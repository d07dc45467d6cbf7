#pragma once

#include "domain/halo.hpp"
#include "projection/wind.hpp"

namespace poisson3d::detail {

/// A face between two ranks, or at the ends of a periodic axis, is in the caller's wind twice. If the copies differ,
/// the projection would remove the divergence of a wind that the model does not have. Nearly always they are the same
/// to the bit, and a checksum shows that without a message of its own.
template <class T>
class SharedFaces {
 public:
  /// Local. The domain must outlive it.
  explicit SharedFaces(const Subdomain& domain) : domain_(domain), neighbours_(domain) {}

  /// Local. This rank's term of the checksum.
  [[nodiscard]] double checksum(const MediumOnGrid& medium, const FaceViews<const T>& wind) const;

  /// Collective. Takes the sum of all ranks' terms. Throws, saying where, if two copies differ by more than round-off.
  /// Says whether any differ at all.
  [[nodiscard]] bool require_agreement(double checksum, const MediumOnGrid& medium, const FaceViews<const T>& wind);
  /// Collective. Makes the copies the same. Otherwise a flow could decay until its first round-off is refused.
  void join(const FaceViews<T>& wind);

 private:
  /// Collective. The other copies of the box's last faces along the axis. Its pointer is null where the grid ends.
  [[nodiscard]] View<const double> copies_of_last(View<const T> component, int axis);

  const Subdomain& domain_;
  NeighbourLayers neighbours_;
};

}  // namespace poisson3d::detail
