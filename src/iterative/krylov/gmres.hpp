#pragma once

#include <array>
#include <vector>

#include "iterative/krylov/method.hpp"

namespace poisson3d::detail {

/// Flexible GMRES. It keeps each preconditioned vector z, and minimises |r - A Z y| over those very vectors, so the
/// preconditioner's round-off does not limit the residual.
class Gmres final : public KrylovMethod {
 public:
  /// Local. A cycle has at most `restart` iterations. The vectors for `reserved` of them are allocated now, and the
  /// others when they are first needed.
  Gmres(Index vector_size, int threads, Index restart, Index reserved);

  void run_cycle(LinearSystem& system, WorkVectors& work, Cycle& cycle) override;
  [[nodiscard]] Index bytes() const override;

 private:
  void reserve(Index iterations);
  /// Makes basis vector k + 1 orthonormal to those before it, and writes column k of the Hessenberg matrix.
  void orthonormalise(const Runs& unknowns, Index k);
  /// Makes that column triangular. Refuses one that would make the triangle singular.
  [[nodiscard]] bool rotate_column(Index k);
  double* column(Index k) { return &matrix_[k * (restart_ + 1)]; }

  Index vector_size_;
  int threads_;
  Index restart_;
  std::vector<Vector> basis_;
  std::vector<Vector> directions_;
  /// The small problem: minimise |target - matrix y|. Givens rotations, as cosine and sine, make it triangular.
  std::vector<double> matrix_;
  std::vector<double> target_;
  std::vector<std::array<double, 2>> rotations_;
};

}  // namespace poisson3d::detail
