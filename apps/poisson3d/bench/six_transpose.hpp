#pragma once

#include <array>
#include <memory>
#include <vector>

#include "bench/all_to_all.hpp"
#include "labelled/field.hpp"
#include "poisson3d/problem.hpp"
#include "poisson3d/report.hpp"

namespace poisson3d::app::bench {

/// Refuses ranks along x, y and z that the solver below cannot use on this grid.
void require_six_transposes(const Indices& cells, const Indices& parts);

/// The pressure solver that cloud models usually have, for `scaling_problem`:
///
///   rho[k] (Dxx + Dyy) u + rho[k + 1/2] (u[k + 1] - u[k]) - rho[k - 1/2] (u[k] - u[k - 1]) = f
///
/// From px x py boxes of whole columns, three MPI_Alltoall transposes give each rank whole lines along x, then y, then
/// z. FFTW's measured plans transform x and y, tridiagonal sweeps solve z, and three more transposes lead back.
/// To be a fair rival it skips transposes within one rank, unpacks, transforms and packs each plane while that is in
/// the cache, sends no padding, and sweeps with the processor's widest vectors.
template <class T>
class SixTransposeSolver {
 public:
  /// Collective. The rank's box is split_evenly(problem.extents(), parts)[rank].
  SixTransposeSolver(const Problem& problem, const Indices& parts, int rank, int threads);

  /// Collective. Both arrays hold the rank's box without gaps, x fastest. The solution has a mean of zero.
  Report solve(const T* rhs, T* solution);

 private:
  /// Planes of `rows` x `length` values, stored as `parts` arrays that each hold an equal share of every plane.
  struct Pieces {
    Index parts;
    Index rows;
    Index length;
    bool cut_along_rows;
  };
  using Plan = std::shared_ptr<void>;

  void plan_transforms();
  void tabulate_eigenvalues(Index first_column, Index first_row);
  T* spare(const T* in_use);
  const T* transpose(const AllToAll& ranks, const T* from, T* to, Report& report, double StageSeconds::*stage);
  template <class Transform>
  void each_plane(const T* from, const Pieces& read, T* to, const Pieces& written, const Transform& transform);
  void solve_lines(T* modes);
  void lap(Report& report, double StageSeconds::*stage);

  Indices cells_;
  std::vector<double> density_points_;
  std::vector<double> density_edges_;
  int threads_;
  AllToAll along_x_;
  AllToAll along_y_;
  Index count_;
  /// Whether this rank holds the x modes 0 and nx / 2, and whether the constant mode among them.
  bool has_real_modes_;
  bool has_constant_mode_;
  std::array<labelled::Field<T>, 2> arrays_;
  /// Two for each thread.
  std::vector<labelled::Field<T>> planes_;
  /// Forward and backward.
  std::array<Plan, 2> x_plans_;
  std::array<Plan, 2> y_plans_;
  /// Of Dxx + Dyy, for each real number in a level of this rank's modes.
  std::vector<T> eigenvalues_;
  double last_lap_ = 0;
};

}  // namespace poisson3d::app::bench
