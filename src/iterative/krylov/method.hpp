#pragma once

#include "iterative/krylov/cycle.hpp"
#include "iterative/krylov/linear_system.hpp"

namespace poisson3d::detail {

class KrylovMethod {
 public:
  virtual ~KrylovMethod() = default;

  /// Improves the solution, given its residual, until the cycle ends. The residual is then undefined.
  virtual void run_cycle(LinearSystem& system, WorkVectors& work, Cycle& cycle) = 0;

  [[nodiscard]] virtual Index bytes() const { return 0; }
};

/// Preconditioned conjugate gradients, for a symmetric system. It needs no vectors of its own.
class ConjugateGradients final : public KrylovMethod {
 public:
  void run_cycle(LinearSystem& system, WorkVectors& work, Cycle& cycle) override;
};

}  // namespace poisson3d::detail
