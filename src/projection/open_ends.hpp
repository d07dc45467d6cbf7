#pragma once

#include <array>
#include <vector>

#include "domain/subdomain.hpp"

namespace poisson3d::detail {

/// By axis and side, a layer of the rank's box. Those that do not apply are empty.
using EndLayers = std::array<std::array<View<const double>, 2>, 3>;

inline bool has_open_end(const Problem& problem) {
  return std::ranges::any_of(
      problem.axes, [](const Axis& axis) { return std::ranges::count(axis.definition().ends, Boundary::open) > 0; });
}

/// The wind through an open end needs p beyond it. That does not follow from p inside, since any net source leaves
/// there. So it is kept from the solves of the last projection.
class OpenEnds {
 public:
  /// Local.
  explicit OpenEnds(const Subdomain& domain);

  /// Takes the ghosts of a solution, which has started the caller's p or been added to it. Returns those ghosts.
  template <class P, class T>
  EndLayers take(View<P> solution, View<T> p, bool is_first);
  /// Collective. Returns the values beyond that p, and throws for any other.
  template <class T>
  EndLayers beyond(View<const T> p) const;

 private:
  struct End {
    int axis;
    int side;
    Indices extents;
    /// Beyond the last solution, beyond the whole p, and that p at the end itself.
    std::vector<double> step;
    std::vector<double> sum;
    std::vector<double> inside;
  };

  [[nodiscard]] EndLayers layers(std::vector<double> End::*values) const;

  Ranks ranks_;
  bool exists_;
  std::vector<End> ends_;
};

}  // namespace poisson3d::detail
