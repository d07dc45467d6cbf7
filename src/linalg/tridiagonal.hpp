#pragma once

#include <array>
#include <cmath>
#include <memory>
#include <optional>
#include <vector>

#include "poisson3d/box.hpp"

namespace poisson3d::detail {

/// An end of a uniform axis: the solution is odd (Dirichlet) or even (Neumann) about a point `distance` steps
/// beyond the end unknown. That is 1/2 on cells, 1 at a Dirichlet node and 0 at a Neumann node.
struct Mirror {
  bool odd = false;
  double distance = 0.5;

  bool operator==(const Mirror&) const = default;
};

/// The operator stiffness * (u[i-1] - 2 u[i] + u[i+1]) on `size` unknowns, whose eigenvectors are sines and cosines.
struct SecondDifference {
  Index size = 0;
  double stiffness = 1;
  bool periodic = false;
  std::array<Mirror, 2> ends{};
  /// Any symmetric stencil has the same eigenvectors. With these weights of u[i-s] - 2 u[i] + u[i+s] for s = 1, 2, ...,
  /// or with `spectral`, only `eigenvalue` describes the operator, so it has to be transformed.
  std::vector<double> stencil{};
  bool spectral = false;

  [[nodiscard]] bool has_own_eigenvalues() const { return spectral || !stencil.empty(); }
  /// The number of steps from one mirror to the other, or in a period.
  [[nodiscard]] double steps() const;
  /// Eigenvector k is cos(angle(k) * (i + origin()) - phase(k)). A periodic axis has the constant first, and then
  /// a cosine and a sine for each wave number.
  [[nodiscard]] double angle(Index k) const;
  [[nodiscard]] double phase(Index k) const;
  [[nodiscard]] double origin() const { return periodic ? 0 : ends[0].distance; }
  [[nodiscard]] double eigenvector(Index k, Index i) const;
  /// The weight of unknown i in the inner product that makes the eigenvectors orthogonal.
  [[nodiscard]] double weight(Index i) const;
  [[nodiscard]] double squared_norm(Index k) const;
  /// Of minus the operator, so not negative.
  [[nodiscard]] double eigenvalue(Index k) const;

  bool operator==(const SecondDifference&) const = default;
};

/// An end past which a line goes on for ever as a second difference. Where the other axes and lambda add mu to the
/// diagonal, the solution falls by a factor r a point, with r + 1 / r - 2 = mu / stiffness. So the end row's excess
/// gains the leak coupling (1 - r).
struct OpenEnd {
  /// To the first point outside; 0 if the end is not open.
  double coupling = 0;
  double stiffness = 1;

  /// Without cancellation.
  [[nodiscard]] double leak(double mu) const;

  bool operator==(const OpenEnd&) const = default;
};

/// Eigenpairs of the rows [begin, end) of an operator that one rank has found for all. Where eigenvalues are close,
/// the eigenvectors depend on LAPACK's kernels and threads.
struct SharedPairs {
  Index begin = 0;
  Index end = 0;
  /// Ascending, and counted from `begin`.
  std::vector<Index> rows;
  std::vector<double> values;
  /// As in Eigenpairs, but times the square roots of the weights.
  std::shared_ptr<const std::vector<double>> vectors;
};

/// They follow from the operator, so they have no part in comparing two.
struct KnownPairs {
  std::vector<SharedPairs> blocks;

  bool operator==(const KnownPairs& /*other*/) const { return true; }
};

/// (A u)[i] = lower[i] (u[i-1] - u[i]) + upper[i] (u[i+1] - u[i]) - excess[i] u[i].
/// The indices wrap if it is cyclic; otherwise lower[0] and upper[n-1] are 0. Keeping the excess apart from the
/// diagonal lets pivots be found without cancellation, and shows exactly when constants are a null vector.
struct Tridiagonal {
  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<double> excess;
  /// Never with fewer than three rows.
  bool cyclic = false;
  /// Set if the operator has this form.
  std::optional<SecondDifference> uniform;
  /// The next two make it an operator for the line axis only. outer[2 (s - 2)] and outer[2 (s - 2) + 1] are the
  /// couplings to the points s >= 2 below and above, in the same form as `lower` and `upper`.
  std::vector<std::vector<double>> outer{};
  std::array<OpenEnd, 2> open{};
  KnownPairs known{};

  [[nodiscard]] Index size() const { return std::ssize(excess); }
  /// Of minus the operator.
  [[nodiscard]] double diagonal(Index i) const;
  /// How many points a row reaches to each side, and row i's coupling to point i + offset within that.
  [[nodiscard]] int reach() const { return 1 + static_cast<int>(outer.size() / 2); }
  [[nodiscard]] double coupling(Index i, int offset) const;
  [[nodiscard]] double size_of_couplings(Index i) const { return std::abs(lower[i]) + std::abs(upper[i]); }
  [[nodiscard]] bool has_open_end() const { return open[0].coupling != 0 || open[1].coupling != 0; }
  [[nodiscard]] bool has_own_eigenvalues() const { return uniform && uniform->has_own_eigenvalues(); }
  [[nodiscard]] bool annihilates_constants() const;
  /// The largest sum of magnitudes in a row.
  [[nodiscard]] double norm() const;

  /// Rows [begin, end), with the other unknowns held at zero.
  [[nodiscard]] Tridiagonal block(Index begin, Index end) const;
  void scale(double factor);

  /// Positive weights w with w[i] upper[i] = w[i+1] lower[i+1], the largest of them 1; or nothing if there are none.
  [[nodiscard]] std::optional<std::vector<double>> symmetrising_weights() const;

  bool operator==(const Tridiagonal&) const = default;
};

}  // namespace poisson3d::detail
