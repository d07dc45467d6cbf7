#pragma once

#include <memory>
#include <type_traits>
#include <vector>

#include "poisson3d/distribution.hpp"
#include "poisson3d/iteration.hpp"
#include "poisson3d/medium.hpp"
#include "poisson3d/options.hpp"
#include "poisson3d/problem.hpp"
#include "poisson3d/report.hpp"
#include "poisson3d/view.hpp"

namespace poisson3d {

/// A connected part of the fluid, such as the open air, a sealed room or an ocean basin.
struct Region {
  /// Its first unknown in the whole grid, with axis 0 varying fastest. Regions are listed in this order.
  Indices first{0, 0, 0};
  /// The number of its unknowns, on all ranks.
  Index points = 0;
  /// Constants solve its homogeneous equations. Its u then has a volume-weighted mean of zero.
  bool singular = false;
  /// The constant that the last solve subtracted from f in it, if it is singular; otherwise 0.
  double perturbation = 0;
};

/// Solves div(k grad u) + lambda u = f by conjugate gradients, with any of a varying k, solids and terrain. The problem
/// gives the grid, which is Cartesian, the surface of a sphere or a layer, the ends and lambda. With a density the
/// equation is div(rho k grad u) + lambda rho u = f. Boundary data keep their meaning: Neumann data is du/dx, not
/// k du/dx. With a Distribution, all but the accessors is collective, and throws the same Error on every rank. A call
/// that is refused changes nothing. One thread at a time may use a solver.
template <class T>
class VariableSolver {
  static_assert(std::is_same_v<T, double> || std::is_same_v<T, float>);

 public:
  /// The options are the direct solver's. `fill_ghosts` applies to the solution.
  explicit VariableSolver(const Problem& problem, const Options& options = {});
  /// The same, across the ranks of `distribution`.
  VariableSolver(const Problem& problem, const Distribution& distribution, const Options& options = {});
  /// A solver that has been moved from can only be assigned to or destroyed.
  VariableSolver(VariableSolver&& other) noexcept;
  /// As the move constructor.
  VariableSolver& operator=(VariableSolver&& other) noexcept;
  VariableSolver(const VariableSolver&) = delete;
  VariableSolver& operator=(const VariableSolver&) = delete;
  ~VariableSolver();

  /// Copies the medium, in place of any earlier one, and keeps any terrain. An empty one takes it away. With neither,
  /// as at first, a solve is direct.
  void set_medium(const Medium<T>& medium);
  /// Short for a medium that has only `k`.
  void set_coefficient(View<const T> k);
  /// Copies the terrain, in place of any earlier one, and keeps any medium. An empty one takes it away. The equation is
  /// the one in physical space. The ends may be periodic, Dirichlet or Neumann, and Neumann data at the ground is the
  /// derivative along its upward normal.
  void set_terrain(const Terrain<T>& terrain);

  /// Starts each solve from the best combination of the last `count` solutions, from 0 to 32. Each takes 8 bytes a
  /// point. Calling this forgets the solutions so far.
  void remember_solutions(int count);

  /// Both views cover this rank's box, and they may be the same. It allocates nothing, but for the first direct solve
  /// with a positive lambda.
  IterationReport solve(View<const T> rhs, View<T> solution, const BoundaryData<T>& boundary = {},
                        const IterationOptions& iteration = {});

  /// Takes a problem with a new lambda, density or Robin alpha, and keeps the medium or terrain.
  void update(const Problem& problem);

  /// The connected parts of the fluid, the same on every rank. Empty without a medium or terrain. A setter or `update`
  /// invalidates the reference.
  [[nodiscard]] const std::vector<Region>& regions() const;
  /// Writes each point's index in `regions()` to a view of this rank's box: -1 at solids, and -2 at other Dirichlet
  /// nodes.
  void label_regions(View<T> labels) const;

  /// The problem as it was last given.
  [[nodiscard]] const Problem& problem() const;
  /// The points that this rank owns.
  [[nodiscard]] const Box& box() const;
  /// The plan of the direct solver that each iteration calls. `work_bytes` includes the iteration's own memory.
  [[nodiscard]] const PlanInfo& info() const;

 private:
  class Implementation;
  std::unique_ptr<Implementation> implementation_;
};

extern template class VariableSolver<double>;
extern template class VariableSolver<float>;

}  // namespace poisson3d
