#pragma once

#include <memory>
#include <span>

#include "direct/transposing/cores/core.hpp"

namespace poisson3d::detail {

/// One tile after the second transform: a plane of entries for each point of the line. Entry r has the shift s[r].
template <class T>
struct Planes {
  T* data;
  Index stride;
  /// Counted over all ranks.
  Index tile;

  [[nodiscard]] ModeTile<T> with_modes(const Coefficients<T>& coefficients) const {
    return {data, stride, coefficients.modes(tile)};
  }
};

template <class T>
Planes<T> planes_of(const Storage& storage, T* data, Index tile) {
  return {data + storage.start + tile * storage.strides[along_modes], storage.strides[along_line],
          storage.box.begin[along_modes] + tile};
}

/// Solves (K_line + t diag(weight) + s[r]) x = b in place, for each lane of each entry r.
template <class T>
class LineSolves {
 public:
  virtual ~LineSolves() = default;
  /// Returns the largest backward error that it measured.
  virtual double solve(const Coefficients<T>& coefficients, const Planes<T>& planes, int thread) = 0;
  [[nodiscard]] virtual double least_eigenvalue(const Coefficients<T>& /*coefficients*/, Index /*tile*/,
                                                int /*thread*/) {
    return std::numeric_limits<double>::infinity();
  }
  [[nodiscard]] virtual Index bytes() const = 0;
};

/// `kind` is sweep, banded, diagonal or pivoted.
template <class T>
std::unique_ptr<LineSolves<T>> line_solves(CoreKind kind, const System& system, std::span<const double> shifts,
                                           const Toolkit& toolkit, int threads);

}  // namespace poisson3d::detail
