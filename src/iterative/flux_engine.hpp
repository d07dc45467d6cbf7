#pragma once

#include <memory>
#include <vector>

#include "iterative/engine.hpp"
#include "iterative/fluxes/face_coefficients.hpp"

namespace poisson3d::detail {

class TerrainSystem;
struct TerrainLevels;

constexpr const char* no_regions = "there are no regions to label until a medium or terrain is set";

/// An Engine for a medium, terrain or both: what VariableSolver is, and what a Projection iterates with. A system must
/// be set before the first solve.
class FluxEngine : public Engine {
 public:
  explicit FluxEngine(const Subdomain& domain);

  /// Each keeps what the other has set. An empty one takes the earlier one away.
  void set_medium(const AnyMedium& medium);
  void set_terrain(const AnyTerrain& terrain);

  /// Each is null if there is none.
  [[nodiscard]] const FaceCoefficients* medium() const { return faces_.get(); }
  [[nodiscard]] TerrainSystem* terrain() const;
  [[nodiscard]] bool has_regions() const { return faces_ || has_terrain_; }
  /// Local. As VariableSolver::label_regions.
  template <class T>
  void label_regions(View<T> labels) const;

 private:
  /// A caller's medium, in arrays of its own.
  struct HeldMedium {
    explicit HeldMedium(const AnyMedium& given);

    AnyMedium medium;
    std::vector<std::vector<double>> arrays;
  };

  void take(std::shared_ptr<const FaceCoefficients> faces, const TerrainLevels* levels);

  std::shared_ptr<const FaceCoefficients> faces_;
  /// Only of a medium with a solid_height, since the terrain decides which cells lie below that.
  std::unique_ptr<HeldMedium> held_;
  bool has_terrain_ = false;
};

}  // namespace poisson3d::detail
