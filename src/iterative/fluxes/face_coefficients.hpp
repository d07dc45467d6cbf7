#pragma once

#include <array>
#include <cstdint>

#include "iterative/fluxes/inputs.hpp"
#include "iterative/vector_grid.hpp"

namespace poisson3d::detail {

/// A Medium, checked, as one coefficient K on each face and a flag at each solid point. A face has the offset of the
/// point above it, and the ghosts are filled.
class FaceCoefficients {
 public:
  /// Collective. `altitudes` are those of the levels' faces over terrain, or null.
  FaceCoefficients(const Subdomain& domain, VectorGrid& grid, const AnyMedium& medium, const Vector* altitudes);

  [[nodiscard]] double at(int axis, Index n) const { return is_narrow() ? narrow_[axis][n] : wide_[axis][n]; }
  /// The part of K that multiplies a wind's flux, and not the gradient.
  [[nodiscard]] double open(int axis, Index n) const {
    const double whole = at(axis, n);
    return !has_k_ || whole == 0 ? whole : (open_[axis].empty() ? 1 : open_[axis][n]);
  }
  [[nodiscard]] bool is_solid(Index n) const { return !solid_.empty() && solid_[n] != 0; }

  /// Whether K is more than an open fraction.
  [[nodiscard]] bool has_k() const { return has_k_; }
  /// On all ranks: the greatest K, and that over the least that is not 0.
  [[nodiscard]] double greatest() const { return greatest_; }
  [[nodiscard]] double contrast() const { return contrast_; }
  /// Whether there may be solids or closed faces.
  [[nodiscard]] bool has_walls() const { return !solid_.empty(); }
  /// Whether some solids were given by their height.
  [[nodiscard]] bool has_heights() const { return has_heights_; }
  [[nodiscard]] Walls walls() const { return walls_; }

  /// K is held in single precision where that changes no value, as with a mask.
  [[nodiscard]] bool is_narrow() const { return !narrow_[0].empty(); }
  [[nodiscard]] const std::array<WorkArray<float>, 3>& narrow() const { return narrow_; }
  [[nodiscard]] const std::array<Vector, 3>& wide() const { return wide_; }
  [[nodiscard]] Index bytes() const;

 private:
  class Reader;

  std::array<Vector, 3> wide_;
  std::array<WorkArray<float>, 3> narrow_;
  std::array<Vector, 3> open_;
  WorkArray<std::uint8_t> solid_;
  double greatest_ = 1;
  double contrast_ = 1;
  bool has_k_ = false;
  bool has_heights_ = false;
  Walls walls_;
};

}  // namespace poisson3d::detail
