#pragma once

#include <vector>

#include "domain/line_loop.hpp"
#include "operator/shared_rows.hpp"

// This folder evaluates the difference equations for a given field, in double precision.
namespace poisson3d::detail {

/// All of a rank's rows: those of its ordinary unknowns, and those of the shared points.
struct LeftSide {
  /// Local. The subdomain must outlive this.
  explicit LeftSide(const Subdomain& subdomain) : domain(subdomain), neighbours(domain) {
    Box remaining = domain.equations.unknowns();
    for (const SharedPoint& point : domain.equations.shared) shared.emplace_back(domain, point, remaining);
    ordinary = domain.local(remaining);
  }

  /// Collective. Gets the rows ready for one field. `rhs` may be left empty.
  template <class T>
  Rows<T> prepare(View<const T> u, const BoundaryData<T>& faces, View<const T> rhs) {
    neighbours.exchange(halo_source(domain, u, faces));
    const Rows<T> rows(domain, neighbours, u, faces);
    for (SharedRows& point : shared) point.evaluate(rows, faces, rhs);
    return rows;
  }

  /// Collective. Calls visit(point, value of its row) for each of the rank's unknowns, from any thread.
  template <class T, class Visit>
  void for_each_row(View<const T> u, const BoundaryData<T>& faces, const Visit& visit) {
    const Rows<T> rows = prepare<T>(u, faces, {});
    lines(ordinary, u).each_point([&](const Indices& at) { visit(at, rows(at).value); });
    for (const SharedRows& point : shared) {
      for_each_point(point.copies(), [&](const Indices& at) { visit(at, point.row(at).value); });
    }
  }

  /// Collective. The largest |u| at the unknowns.
  template <class T>
  [[nodiscard]] double largest(View<const T> u) const {
    auto size = lines(domain.unknowns, u).template maxima_of_points<1>([&](const Indices& at) {
      return std::array{magnitude(u[at])};
    });
    domain.ranks.max(size);
    return size[0];
  }

  template <class T>
  [[nodiscard]] BoxLines lines(const Box& box, View<T> u) const {
    return {box, memory_order(u), domain.options.threads};
  }

  const Subdomain& domain;
  NeighbourLayers neighbours;
  std::vector<SharedRows> shared;
  /// This rank's unknowns that are not shared.
  Box ordinary;
};

}  // namespace poisson3d::detail
