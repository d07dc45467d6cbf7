#pragma once

#include <array>
#include <new>
#include <optional>
#include <string>
#include <vector>

#include "poisson3d/error.hpp"
#include "poisson3d/general.hpp"
#include "support/boxes.hpp"

namespace poisson3d::detail {

/// A GeneralProblem's functions at its nodes. Those of the equation need not be finite at Dirichlet nodes.
struct Samples {
  /// Checks the problem, but for its Findings.
  explicit Samples(const GeneralProblem& problem);

  struct Condition {
    double a;
    double b;
    double c;
  };

  std::array<Axis, 2> axes;
  Indices extents;
  std::array<double, 2> spacing;
  Scheme scheme;
  /// By axis: alpha and gamma; delta and epsilon.
  std::array<std::vector<double>, 2> second;
  std::array<std::vector<double>, 2> first;
  std::vector<double> beta;
  std::vector<double> phi;
  std::vector<double> psi;
  /// By axis, side and position along the edge.
  std::array<std::array<std::vector<Condition>, 2>, 2> edges;

  [[nodiscard]] Box nodes() const { return {{}, extents}; }
  [[nodiscard]] Index count() const { return extents[0] * extents[1]; }
  [[nodiscard]] Index index(const Indices& node) const { return node[0] + extents[0] * node[1]; }
  [[nodiscard]] std::array<double, 2> place(const Indices& node) const {
    return {axes[0].point(node[0]), axes[1].point(node[1])};
  }
  /// The place and the indices, for a message.
  [[nodiscard]] std::string describe(const Indices& node) const;

  /// Calls visit(axis, side, condition) for each edge that the node is on.
  template <class Visit>
  void for_each_condition(const Indices& node, const Visit& visit) const {
    for (int axis = 0; axis < 2; ++axis) {
      for (int side = 0; side < 2; ++side) {
        if (node[axis] == side * (extents[axis] - 1)) visit(axis, side, edges[axis][side][node[1 - axis]]);
      }
    }
  }

  /// u, at a Dirichlet node. At a corner a Dirichlet condition overrides a derivative, and two are averaged.
  [[nodiscard]] std::optional<double> prescribed(const Indices& node) const;

  /// -1 where the equation is given as the negative of its usual form, and otherwise 1.
  [[nodiscard]] double orientation(Index n) const { return second[0][n] + second[1][n] < 0 ? -1 : 1; }

  /// What one axis's own first and second derivatives put on the neighbours below and above.
  [[nodiscard]] std::array<double, 2> couplings(int axis, Index n) const;
};

/// Runs `work`, and gives a lack of memory as the library's Error. A callback's exceptions pass unchanged.
template <class Work>
auto allocating(const Work& work) {
  try {
    return work();
  } catch (const std::bad_alloc&) {
    throw Error(ErrorCode::out_of_memory, "out of memory");
  }
}

}  // namespace poisson3d::detail
