#include "domain/ghosts.hpp"

#include "support/boxes.hpp"

namespace poisson3d::detail {
namespace {

template <class T>
void apply_rule(const GhostRule& rule, View<T> field, int axis, int side, View<const T> data) {
  const View<T> ghost = inwards(field, axis, side, -1);
  const View<T> end = inwards(field, axis, side, 0);
  const View<T> inner = inwards(field, axis, side, 1);
  const bool reads_data = rule.data != 0 && data.data != nullptr;
  if (rule.end == 1 && rule.inner == 0 && !reads_data) return copy_view(end, ghost);  // A wall, the usual case.
  for_each_point({{0, 0, 0}, ghost.extents}, [&](const Indices& at) {
    double value = rule.end * end[at];
    if (rule.inner != 0) value += rule.inner * inner[at];
    if (reads_data) value += rule.data * data[at];
    ghost[at] = static_cast<T>(value);
  });
}

}  // namespace

template <class T>
void fill_ghosts(const Subdomain& domain, Halo& halo, View<T> field, const BoundaryData<T>& faces) {
  // Neighbours come first: in a box one point thick, an end's rule reads the ghost on the other side.
  halo.fill_around(field);
  for (int axis = 0; axis < 3; ++axis) {
    for (int side = 0; side < 2; ++side) {
      if (!is_at_end(domain, axis, side)) continue;
      apply_rule(domain.equations.axes[axis].ghost[side], field, axis, side, faces.face(axis, side));
    }
  }
}

template void fill_ghosts(const Subdomain&, Halo&, View<double>, const BoundaryData<double>&);
template void fill_ghosts(const Subdomain&, Halo&, View<float>, const BoundaryData<float>&);

}  // namespace poisson3d::detail
