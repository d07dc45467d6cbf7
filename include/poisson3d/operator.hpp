#pragma once

#include <memory>
#include <type_traits>

#include "poisson3d/distribution.hpp"
#include "poisson3d/options.hpp"
#include "poisson3d/problem.hpp"
#include "poisson3d/view.hpp"

namespace poisson3d {

/// How far a solution is from satisfying the difference equations L u = f - perturbation. It is the same on every
/// rank, and infinite if the data hold a NaN or an infinity.
struct Residual {
  /// The largest |f - perturbation - L u|.
  double max_norm = 0;
  /// The largest ratio of an equation's residual to |L| max|u| + |boundary terms| + |f| + |perturbation|, where |L|
  /// is the sum of the magnitudes in that equation's row. A good solve leaves a modest multiple of T's epsilon.
  double backward_error = 0;
};

/// The difference equations that a Solver solves, evaluated in double. Views cover this rank's box and need no halos.
/// As in a solve, the value at a Dirichlet node comes from the boundary data, and a pole or centre node has one
/// equation, the mean over its copies. With a Distribution, all but the accessors is collective, and throws the same
/// Error on every rank. One thread at a time may use an operator.
template <class T>
class Operator {
  static_assert(std::is_same_v<T, double> || std::is_same_v<T, float>);

 public:
  /// Copies `problem`. Of the `options`, only `threads`, `max_message_bytes` and `eigenvalues` are read. With
  /// spectral eigenvalues, `apply` and `residual` throw ErrorCode::unsupported.
  explicit Operator(const Problem& problem, const Options& options = {});
  /// The same, across the ranks of `distribution`.
  Operator(const Problem& problem, const Distribution& distribution, const Options& options = {});
  Operator(Operator&& other) noexcept;
  Operator& operator=(Operator&& other) noexcept;
  Operator(const Operator&) = delete;
  Operator& operator=(const Operator&) = delete;
  ~Operator();

  /// Writes f = div(rho grad u) + lambda rho u, and 0 at Dirichlet nodes. The two views must not share elements.
  void apply(View<const T> u, View<T> f, const BoundaryData<T>& boundary = {});

  /// `perturbation` is the Report's.
  [[nodiscard]] Residual residual(View<const T> rhs, View<const T> solution, const BoundaryData<T>& boundary = {},
                                  double perturbation = 0);

  /// Does for any field what Options::fill_ghosts does for a solution.
  void fill_ghosts(View<T> field, const BoundaryData<T>& boundary = {});

  /// The problem as it was given.
  [[nodiscard]] const Problem& problem() const;
  /// The points that this rank owns.
  [[nodiscard]] const Box& box() const;

 private:
  class Implementation;
  std::unique_ptr<Implementation> implementation_;
};

extern template class Operator<double>;
extern template class Operator<float>;

}  // namespace poisson3d
