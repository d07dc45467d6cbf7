#pragma once

#include <array>
#include <optional>
#include <tuple>
#include <vector>

#include "iterative/terrain/brick_fluxes.hpp"

namespace poisson3d::detail {

/// The TerrainFormulas on a rank's box: their arrays, the boundary conditions, and the loop over the bricks.
class TerrainFluxes {
 public:
  /// Collective. `faces` is null for no medium. All but the levels must outlive it.
  TerrainFluxes(const Subdomain& domain, VectorGrid& grid, TerrainLevels levels, const FaceCoefficients* faces);

  /// Local. Lets the calls below take single precision.
  void add_single_precision();

  /// Collective. Writes J (div(rho k grad p) + lambda rho p), where J is t over the thickness above flat ground. Given
  /// a grid's `cells`, it returns this rank's part of their volume_dot of p and the result.
  template <class Real>
  double apply(WorkArray<Real>& p, const AnyFaces& data, WorkArray<Real>& result, const Runs* cells = nullptr);

  /// Collective. Fills the ghosts of p, and finds the ends' fluxes and tilts. At a Neumann end, q is what makes the
  /// flux the given one. With `has_ground_flux`, the ground's is in `ends()` already.
  template <class Real>
  void prepare(WorkArray<Real>& p, const AnyFaces& data, bool has_ground_flux = false);

  /// Calls work(the TerrainFormulas).
  template <class Real, class Work>
  decltype(auto) with_formulas(const Work& work) const {
    const auto call = [&]<MediumKind Kind>() -> decltype(auto) {
      const Indices strides{grid_.stride(axes_[0]), grid_.stride(axes_[1]), grid_.stride(axes_[2])};
      return work(TerrainFormulas<Real, Kind>(std::get<TerrainMetric<Real>>(metrics_), medium_, strides));
    };
    if (medium_.mask[0] != nullptr) return call.template operator()<MediumKind::mask>();
    if (!medium_.k[0].empty()) return call.template operator()<MediumKind::general>();
    return call.template operator()<MediumKind::none>();
  }

  /// Calls work(a BrickFluxes, the brick's number, the thread) for each brick.
  template <class Real, class Work>
  void each_brick(const Work& work) const {
    with_formulas<Real>([&]<MediumKind Kind>(const TerrainFormulas<Real, Kind>& formulas) {
      const auto run = [&]<bool Upright>() {
        in_shares(bricks_.count(), threads_, [&](Index first, Index end, int thread) {
          Real* const scratch = std::get<Scratch<Real>>(scratch_).of(thread);
          for (Index number = first; number < end; ++number) {
            const BrickFluxes<Real, Kind, Upright> brick(formulas, grid_, bricks_, *ends_, axes_, number, scratch);
            // A general medium waits for its six arrays, whatever the registers.
            if constexpr (Kind == MediumKind::general) {
              with_wide_vectors([&] { work(brick, number, thread); });
            } else {
              with_widest_vectors(domain_.options.simd.empty(), [&] { work(brick, number, thread); });
            }
          }
        });
      };
      grid_.order()[0] == vertical() ? run.template operator()<true>() : run.template operator()<false>();
    });
  }

  /// Calls work(the place of a column's ground).
  template <class Work>
  void each_column(const Work& work) const {
    const Box ground = domain_.box.empty() ? Box{} : layer(own_box(domain_), vertical(), 0);
    const bool upright = grid_.order()[0] == vertical();
    const std::array order = upright ? std::array{grid_.order()[1], grid_.order()[2], vertical()} : grid_.order();
    BoxLines(ground, order, domain_.options.threads).each_point(work);
  }

  [[nodiscard]] const TerrainMetric<double>& metric() const { return std::get<0>(metrics_); }
  [[nodiscard]] TerrainEnds& ends() { return *ends_; }
  [[nodiscard]] const TerrainLevels& levels() const { return levels_; }
  /// The axis of each direction.
  [[nodiscard]] const std::array<int, 3>& axes() const { return axes_; }
  [[nodiscard]] int vertical() const { return axes_[2]; }
  [[nodiscard]] double thickness(Index n) const {
    return (*levels_.altitudes)[n + grid_.stride(vertical())] - (*levels_.altitudes)[n];
  }
  /// rho m / mean(t) on a level's face, with no medium.
  [[nodiscard]] double level_conductance(Index n, Index level) const;
  /// As LinearSystem::row_sizes.
  void row_sizes(const Run& run, double* sizes) const;
  [[nodiscard]] Index bytes() const;

 private:
  template <class Real>
  void fill_side_ghosts(WorkArray<Real>& p, const AnyFaces& data) const;

  const Subdomain& domain_;
  VectorGrid& grid_;
  TerrainLevels levels_;
  std::array<int, 3> axes_;
  Bricks bricks_;
  int threads_;
  std::tuple<TerrainMetric<double>, TerrainMetric<float>> metrics_;
  TerrainMedium medium_;
  std::optional<TerrainEnds> ends_;
  std::tuple<Scratch<double>, Scratch<float>> scratch_;
  /// By brick.
  std::vector<double> dots_;
};

}  // namespace poisson3d::detail
