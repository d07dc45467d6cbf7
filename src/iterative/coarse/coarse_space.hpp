#pragma once

#include <optional>
#include <vector>

#include "iterative/coarse/multigrid.hpp"
#include "iterative/fluxes/face_rows.hpp"

namespace poisson3d::detail {

/// A courtyard, a tunnel or a lake has modes that cost almost no energy, and the empty box knows nothing of them. They
/// are nearly constant on each connected part of a block of about 8 cells a side. With Z those constants and V the
/// volumes, this is
///
///   Q = Z (Z^T V A Z)^-1 Z^T V
///
/// The blocks divide the rank's box, so Q depends on the ranks, though not on the threads.
class CoarseSpace {
 public:
  /// Collective. The rows must outlive it.
  CoarseSpace(const Subdomain& domain, VectorGrid& grid, const FaceRows& rows, const Runs& unknowns);

  /// Collective. z += Q r. `of_run(run, buffer)` gives r on a run of the unknowns, as a pointer, and may use the
  /// buffer.
  template <class OfRun>
  void add(const Runs& unknowns, const OfRun& of_run, Vector& z) {
    unknowns.each([&](const Run& run) {
      std::array<double, Run::longest> buffer;
      add_up(unknowns, run, of_run(run, buffer.data()));
    });
    solve_and_add(unknowns, z);
  }

  [[nodiscard]] Index bytes() const;

 private:
  /// The part of a run that lies in one node.
  struct Segment {
    int length;
    Node node;
  };

  [[nodiscard]] Node find_nodes(const FaceRows& rows, const Runs& unknowns, const Indices& extents, Vector& scratch);
  [[nodiscard]] GraphDraft link_nodes(const FaceRows& rows, const Runs& unknowns, const Vector& names) const;
  template <class Visit>
  void each_segment(const Runs& unknowns, const Run& run, const Visit& visit) const;
  void add_up(const Runs& unknowns, const Run& run, const double* r);
  void solve_and_add(const Runs& unknowns, Vector& z);

  std::vector<Segment> segments_;
  /// Each run's first.
  std::vector<Index> starts_{0};
  /// By segment.
  std::vector<double> sums_;
  /// By node.
  std::vector<double> b_;
  std::vector<double> x_;
  std::optional<Multigrid> multigrid_;
};

}  // namespace poisson3d::detail
