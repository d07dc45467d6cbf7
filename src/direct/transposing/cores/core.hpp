#pragma once

#include <limits>
#include <memory>

#include "direct/transposing/coefficients.hpp"
#include "direct/transposing/workspace.hpp"
#include "kernels/planes/butterfly_transform.hpp"
#include "kernels/transform/transform.hpp"

namespace poisson3d::detail {

/// Solves the 2-D problems of the tiles in a Workspace, in place. It depends on the System's reduced operator, and if
/// it transforms the lines on their operator without the shift. The rest may change from one solve to the next.
template <class T>
class Core {
 public:
  virtual ~Core() = default;

  /// Exchanges with other ranks' cores. Returns the largest backward error of the lines that needed pivoting.
  virtual double solve(const Coefficients<T>& coefficients, Stopwatch& watch) = 0;
  /// In an indefinite problem, the size of this rank's eigenvalue nearest zero, if it is below System::cancelling.
  [[nodiscard]] virtual double least_eigenvalue(const Coefficients<T>& /*coefficients*/) {
    return std::numeric_limits<double>::infinity();
  }
  [[nodiscard]] virtual Index bytes() const = 0;
  /// Apart from the Workspace's transposes.
  [[nodiscard]] virtual Traffic sent() const { return {}; }
};

/// What the Options say about the kernels.
struct Toolkit {
  SimdTarget target;
  Planning planning;
  /// Options::reproducible.
  bool reproducible = false;

  /// The Algorithm's first or second transform.
  template <class T>
  [[nodiscard]] std::unique_ptr<const Transform<T>> transform(const Algorithm& algorithm, int direction,
                                                              const Tridiagonal& matrix) const {
    return algorithm.butterflies.at(direction) ? plan_butterfly_transform<T>(matrix, target)
                                               : plan_transform<T>(matrix, target, planning);
  }
};

/// For an Algorithm that stores lines: cyclic reduction and FACR. The workspace must outlive the core.
template <class T>
std::unique_ptr<Core<T>> reduction_core(const System& system, const Workspace<T>& workspace, const Toolkit& toolkit);

/// For such an Algorithm where the whole problem is one line.
template <class T>
std::unique_ptr<Core<T>> lone_line_core(const System& system, const Workspace<T>& workspace);

/// For a pipelined Layout, on a rank that has a share.
template <class T>
std::unique_ptr<Core<T>> pipeline_core(const System& system, const Workspace<T>& workspace, const Toolkit& toolkit);

/// For the others, which make a second transform.
template <class T>
std::unique_ptr<Core<T>> plane_core(const System& system, const Workspace<T>& workspace, const Toolkit& toolkit);

}  // namespace poisson3d::detail
