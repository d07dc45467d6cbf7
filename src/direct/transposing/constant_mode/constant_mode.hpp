#pragma once

#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "direct/mean_line.hpp"
#include "direct/transposing/constant_mode/shared_flux.hpp"
#include "direct/transposing/workspace.hpp"
#include "domain/subdomain.hpp"

namespace poisson3d::detail {

/// What the constant mode needs beyond the 2-D solves, in a singular problem or at a shared point.
///
/// The mean of that mode over one direction obeys a tridiagonal system along the other: its mean line. That is solved
/// here, in double precision, and gives the perturbation and the values at pinned points. The 2-D solves get the rest.
template <class T>
class ConstantMode {
 public:
  /// `means` are the first transform's, for each lane. If the line has its own eigenvalues, only the perturbation is
  /// taken out.
  ConstantMode(const Discretisation& equations, const System& system, const Workspace<T>& workspace,
               Index constant_lane, const std::vector<double>& means);

  /// The length of the mean line; 0 if there is none.
  [[nodiscard]] Index size() const { return std::ssize(spare_); }

  /// Whether its sums need other ranks than the one that takes it out.
  [[nodiscard]] bool spans_ranks() const {
    const Layout& layout = workspace_.layout;
    return size() > 0 && layout.modes.rank_count() > part_count(layout.mode_cuts);
  }

  /// Gives this rank's part of each of the mean line's size() sums. The tiles hold the data times `factor`.
  /// Collective where a shared point has a flux.
  void start_mean_line(const Subdomain& domain, const BoundaryData<T>& faces, double factor, std::span<double> sums);
  /// Takes the mean line out of the tiles, given its sums over all ranks. Returns the perturbation times `factor`.
  double take_mean_line(std::span<double> sums);
  /// Collective, though it needs a global sum only where ranks share a sum's terms.
  void restore_mean_line(Stopwatch& watch);

  /// Of the mean line's equations; infinite if there are none.
  [[nodiscard]] double least_eigenvalue();

 private:
  /// The rank's part of a mode, with no points if it has none.
  [[nodiscard]] View<T> mode_in(Index lane) const;
  /// Adds to each sum the weighted sum over the direction that is not the mean line's.
  void add_sums(const View<T>& mode, const std::vector<double>& weights, double* sums) const;
  /// Takes `line_values` + c e from the constant mode, where e is what f = 1 puts there.
  void subtract(const double* line_values, double c) const;
  void clear_pinned_rows() const;

  const System& system_;
  const Workspace<T>& workspace_;
  bool spectral_;
  int along_;
  int across_;
  View<T> constant_;
  SharedFlux<T> flux_;
  std::optional<MeanLine> mean_line_;
  std::vector<double> weights_;
  const std::vector<double>& volume_along_;
  const std::vector<double>& volume_across_;
  /// The modes whose share of the volume's mean is not in the mean line, and their means along the first transform.
  std::vector<std::pair<View<T>, double>> averaged_;
  bool weights_are_volumes_ = true;
  /// The mean line, and then the volume's mean as an ExactSum.
  std::vector<double> sums_;
  std::vector<double> spare_;
};

}  // namespace poisson3d::detail
