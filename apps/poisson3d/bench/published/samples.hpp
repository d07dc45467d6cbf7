#pragma once

#include <functional>
#include <vector>

#include "poisson3d/problem.hpp"

// The sample problems of Swarztrauber and Sweet (1975). Each is stated twice: as a Problem for the library, and as
// the manual's difference equations, which share no code with the library.
namespace poisson3d::app::bench {

/// Values on a problem's grid, the first axis varying fastest.
class Values {
 public:
  explicit Values(const Problem& problem);

  /// One step beyond an end, a periodic axis wraps, nodes are mirrored, and a matrix's rows give zero.
  [[nodiscard]] long double operator()(Index i, Index j, Index k = 0) const;
  [[nodiscard]] const Indices& extents() const { return extents_; }

  std::vector<double> values;

 private:
  enum class Beyond { wrap, mirror, zero };

  Indices extents_;
  std::array<Beyond, 3> beyond_{};
};

struct Sample {
  Problem problem;
  /// The left side of the equation at a point that is not a Dirichlet node. Derivatives at the edges are zero.
  std::function<long double(const Values& v, Index i, Index j, Index k)> equation;
  /// The nodes with i = 0 are one point: an origin or a pole.
  bool shared_point = false;
};

// m and n are the manual's M and N.
Sample pwscrt(Index m, Index n);
Sample pwsplr(Index m, Index n);
Sample pwscyl(Index m, Index n);
Sample pwscsp(Index m, Index n);
Sample pwsssp(Index m, Index n);
Sample pois(Index m, Index n);
Sample blktri(Index m, Index n);
/// PWSCRT's sample on n^3 intervals, with a periodic third axis like its second.
Sample pwscrt_3d(Index n);

}  // namespace poisson3d::app::bench
