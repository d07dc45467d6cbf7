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
  explicit SharedFaces(const Subdomain& domain) : domain_(domain), halo_(domain) {}

  /// Local. This rank's term of the checksum.
  [[nodiscard]] double checksum(const MediumOnGrid& medium, const FaceViews<const T>& wind) const;

  /// Collective. Takes the sum of all ranks' terms. Throws, saying where, if two copies differ by more than round-off.
  void require_agreement(double checksum, const MediumOnGrid& medium, const FaceViews<const T>& wind);

 private:
  const Subdomain& domain_;
  Halo halo_;
};

}  // namespace poisson3d::detail
