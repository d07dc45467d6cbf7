#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <vector>

#include "iterative/fluxes/face_rows.hpp"

namespace poisson3d::detail {

/// Collective. An array that is 0 but near walls: 3 at the unknowns that have a closed face, a cut face or a solid
/// neighbour, 2 at their neighbours, and 1 at those points' neighbours. It is empty if there are no such points.
Vector find_nearness_to_walls(const Subdomain& domain, VectorGrid& grid, const FaceRows& rows, const Runs& unknowns);

/// The direct solver knows of no walls, so it is most wrong beside them. Red-black Gauss-Seidel sweeps over the points
/// within two of a wall come before it, and in the opposite order after it, which keeps the whole symmetric:
///
///   z = S r,   z += M^-1 (r - A z),   z += S' (r - A z)
class WallSmoother {
 public:
  /// Local.
  WallSmoother(const Subdomain& domain, const VectorGrid& grid, const FaceRows& rows, const Runs& unknowns,
               const Vector& nearness);

  /// Collective. Puts r - A S r in place of r.
  template <class Real>
  void before(WorkArray<Real>& r);
  /// Collective. Takes z = M^-1 r, completes it, and gives r its first values again.
  template <class Real>
  void after(WorkArray<Real>& r, WorkArray<Real>& z);

  [[nodiscard]] Index bytes() const;

 private:
  /// A row of A is the sum of weight z[beyond], less diagonal z. Most rows have the entries of many others.
  struct Entries {
    std::array<double, 6> weights;
    double diagonal;

    auto operator<=>(const Entries&) const = default;
  };
  /// Its numbers are places in `r_` and `z_`, and in `entries_`.
  struct Row {
    std::int32_t own;
    std::int32_t entries;
    std::array<std::int32_t, 6> beyond;
  };

  void list_rows(const Subdomain& domain, const FaceRows& rows, const Runs& unknowns, const Vector& nearness,
                 const WorkArray<std::int32_t>& places);
  [[nodiscard]] double neighbours(const Row& row) const;
  void sweep(int colour);
  void exchange();
  template <class Work>
  void each(Index first, Index end, const Work& work) const;

  /// The red rows, the black ones, and their neighbours that are not swept.
  std::array<std::vector<Row>, 3> rows_;
  std::vector<Entries> entries_;
  /// The sweeps work on copies of the points near walls, which fit in the cache. Place 0 stands for all other points,
  /// and the ghosts come last. These are the others' offsets in the work arrays.
  std::vector<Index> offsets_{0};
  Vector r_;
  Vector z_;
  int threads_;
  /// The places that go to the halo, in the order of its pieces.
  std::vector<std::int32_t> sent_;
  Halo halo_;
};

}  // namespace poisson3d::detail
