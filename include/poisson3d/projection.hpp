#pragma once

#include <memory>
#include <type_traits>
#include <vector>

#include "poisson3d/variable.hpp"

namespace poisson3d {

/// Makes a wind on a staggered (Arakawa C) grid satisfy div(rho v) = 0, over flat ground or terrain, and around solids:
///
///     f = div(rho v) / dt        div(rho k grad p) = f        v = v - dt k grad p
///
/// The problem is Cartesian, on cells, with lambda = 0. The wind is a FaceViews, with each component on the faces
/// across its own axis. Where the box's last face is a neighbour's or periodic, a component may leave it out, and have
/// the box's extents. If it is given, it must equal its other copy, and does so afterwards. The wind through a Neumann
/// end is kept: it is the inflow or outflow, or 0 at a wall, and Options::outflow says what happens if those do not
/// balance. At a Dirichlet end, where p = 0, the wind adjusts. So it does at an open end, which takes no medium or
/// terrain. Over terrain the components are Cartesian, and nothing passes through the ground. p and f cover this rank's
/// box, and need no halo.
///
/// With a Distribution, all but the accessors is collective, and throws the same Error on every rank. A call that is
/// refused leaves the wind and p as they were, and all ranks must give one dt. One thread at a time may use a
/// projection.
template <class T>
class Projection {
  static_assert(std::is_same_v<T, double> || std::is_same_v<T, float>);

 public:
  /// For flat ground with no solids, which takes one direct solve. `fill_ghosts` applies to the p of `project`.
  explicit Projection(const Problem& problem, const Options& options = {});
  /// The same, across the ranks of `distribution`.
  Projection(const Problem& problem, const Distribution& distribution, const Options& options = {});
  /// A projection that has been moved from can only be assigned to or destroyed.
  Projection(Projection&& other) noexcept;
  /// As the move constructor.
  Projection& operator=(Projection&& other) noexcept;
  Projection(const Projection&) = delete;
  Projection& operator=(const Projection&) = delete;
  ~Projection();

  /// As in VariableSolver, with Walls::no_flux. `k` or `face_k` multiplies the gradient, as 1 / density does in a flow
  /// of two fluids, and `open` multiplies the flux. The wind is not read on closed faces, and becomes 0 there.
  void set_medium(const Medium<T>& medium);
  /// As in VariableSolver. The ground must be a Neumann end.
  void set_terrain(const Terrain<T>& terrain);
  /// As in VariableSolver. It has no effect on a direct solve.
  void remember_solutions(int count);

  /// Writes f = div(rho v) / dt, and 0 in solids. Over terrain, a wind that crosses the ground is first turned along
  /// it, as `subtract_gradient` would turn it.
  void divergence(const FaceViews<const T>& wind, View<T> f, double dt = 1);
  /// Sets v = v - dt k grad p. That takes from the divergence exactly what the solver's operator gives for p.
  /// In single precision, the p of the last `project` counts with the digits that it had before it was rounded. With an
  /// open end, it takes no other p.
  void subtract_gradient(View<const T> p, const FaceViews<T>& wind, double dt = 1);
  /// All three steps. The divergence that remains is the report's perturbation and residual. A direct solve reports
  /// no iterations, and is repeated if it leaves more than round-off and the tolerance, which is 1e-6 by default. By
  /// default an iteration skips a wind that has no divergence, and gives p = 0. It allocates nothing.
  IterationReport project(const FaceViews<T>& wind, View<T> p, double dt = 1, const IterationOptions& iteration = {});

  /// Takes a problem with a new density or Robin alpha, and keeps the medium or terrain.
  void update(const Problem& problem);

  /// As in VariableSolver. Empty without a medium or terrain.
  [[nodiscard]] const std::vector<Region>& regions() const;
  /// Writes each cell's index in `regions()` to a view of this rank's box, and -1 at solids.
  void label_regions(View<T> labels) const;
  /// The problem as it was last given.
  [[nodiscard]] const Problem& problem() const;
  /// The points that this rank owns.
  [[nodiscard]] const Box& box() const;
  /// The direct solver's plan. `work_bytes` includes the memory of any iteration.
  [[nodiscard]] const PlanInfo& info() const;

 private:
  class Implementation;
  std::unique_ptr<Implementation> implementation_;
};

extern template class Projection<double>;
extern template class Projection<float>;

}  // namespace poisson3d
