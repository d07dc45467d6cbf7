#pragma once

#include <vector>

#include "domain/view_checks.hpp"
#include "grid/discretisation.hpp"
#include "parallel/ranks.hpp"
#include "poisson3d/options.hpp"
#include "support/boxes.hpp"
#include "support/threads.hpp"

// This folder holds what every solver does with a caller's arguments and arrays: it finds the rank's share of the grid
// (here), checks options and views, reads and writes the faces, and fills halos and ghosts.
namespace poisson3d::detail {

/// The problems that a solver takes. See Problem::has_local_equations.
enum class Accepts { local_equations, any_equations };

/// One rank's share of a problem, with options that are checked, on all of which the ranks agree.
struct Subdomain {
  /// Collective. `epsilon` is that of the field's precision.
  Subdomain(const Problem& given, const Distribution& distribution, const Options& wanted, double epsilon,
            Accepts accepts = Accepts::local_equations);

  /// Collective. The same share of another problem, which must have the same extents.
  [[nodiscard]] Subdomain with(const Problem& given) const;

  /// Collective. The same for a direct solver inside another, on the same communicator. It has a precision of its own.
  [[nodiscard]] Subdomain inner(const Problem& given, double epsilon, bool fill_ghosts) const;

  Ranks ranks;
  /// With the defaults filled in, so `threads` is at least 1.
  Options options;
  double field_epsilon;
  Problem problem;
  Discretisation equations;
  std::vector<Box> boxes;
  Box box;
  /// The unknowns in `box`, counted from its first point.
  Box unknowns;

  /// Collective. Runs `check_arguments`, checks the faces, and returns those that this rank reads.
  template <class T, class Check>
  BoundaryData<T> checked(const BoundaryData<T>& boundary, const Check& check_arguments) const {
    BoundaryData<T> faces;
    ranks.together([&] {
      faces = checked_faces(problem, box, boundary);
      check_arguments(faces);
    });
    return faces;
  }

  /// The index in an AxisStencil's lists of a point that is counted from the box's first.
  [[nodiscard]] Index row(int axis, Index local) const { return local + box.begin[axis] - equations.axes[axis].first; }

  /// The factor on f in that point's equation.
  [[nodiscard]] double row_scale(const Indices& at) const {
    double product = 1;
    for (int axis = 0; axis < 3; ++axis) product *= equations.axes[axis].row_scale[row(axis, at[axis])];
    return product;
  }

  /// The factor on that axis's terms in that point's equation: the w_a of Discretisation.
  [[nodiscard]] double axis_weight(int axis, const Indices& at) const {
    return axis == equations.angle ? equations.angle_weight[row(equations.carrier, at[equations.carrier])] : 1;
  }

  /// The part of a box of the grid that this rank owns, counted from its first point.
  [[nodiscard]] Box local(const Box& global) const { return relative_to(box.intersection(global), box.begin); }

  /// Calls visit(axis, side, local box) for each face of Dirichlet nodes.
  template <class Visit>
  void for_each_dirichlet_layer(const Visit& visit) const {
    const Box grid{{0, 0, 0}, equations.extents};
    const Box inside = equations.unknowns();
    for (int axis = 0; axis < 3; ++axis) {
      if (inside.begin[axis] > 0) visit(axis, 0, local(layer(grid, axis, 0)));
      if (inside.end[axis] < grid.end[axis]) visit(axis, 1, local(layer(grid, axis, grid.end[axis] - 1)));
    }
  }

 private:
  void take(const Problem& given);

  Accepts accepts_;
};

/// The rank's box, counted from its first point, with `more` points along one axis.
inline Box own_box(const Subdomain& domain, int axis = 0, Index more = 0) {
  Box box{{0, 0, 0}, domain.box.extents()};
  box.end[axis] += more;
  return box;
}

inline bool is_periodic(const Problem& problem, int axis) {
  return problem.axes[axis].definition().ends[0] == Boundary::periodic;
}

/// Whether that face of the rank's box is an end of the grid, and not a periodic one.
inline bool is_at_end(const Subdomain& domain, int axis, int side) {
  return axis < domain.problem.dimensions() && !is_periodic(domain.problem, axis) &&
         touches(domain.box, domain.equations.extents, axis, side);
}

/// The rank's first or last layer along the axis.
inline Box end_layer(const Subdomain& domain, int axis, int side) {
  return layer(own_box(domain), axis, side * (domain.box.extent(axis) - 1));
}

}  // namespace poisson3d::detail
