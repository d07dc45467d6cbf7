#include "cloud/patch.hpp"

#include <algorithm>

#ifdef POISSON3D_WITH_MPI
#include <mpi.h>
#endif

#include "common/errors.hpp"
#include "poisson3d/prediction.hpp"

namespace poisson3d::cloud {
namespace {

/// The tiling with the shortest edges, among those in which each halo comes from one neighbour. Equal tiles come first,
/// since the pressure solve is fastest on them.
Indices choose_parts(const Indices& cells, int ranks, int tiles_x) {
  if (tiles_x > 0 && ranks % tiles_x != 0) app::refuse("--tiles-x {} does not divide the {} ranks", tiles_x, ranks);
  const auto cost = [&](const Indices& parts) {
    return std::pair(cells[0] % parts[0] != 0 || cells[1] % parts[1] != 0, parts[0] * cells[1] + parts[1] * cells[0]);
  };
  const auto fits = [&](Index parts, int axis) { return parts == 1 || cells[axis] / parts >= Patch::halo; };
  std::vector<Indices> tilings;
  for (int along_x = 1; along_x <= ranks; ++along_x) {
    const bool allowed = ranks % along_x == 0 && (tiles_x == 0 || along_x == tiles_x);
    if (allowed && fits(along_x, 0) && fits(ranks / along_x, 1)) tilings.push_back({along_x, ranks / along_x, 1});
  }
  if (tilings.empty()) {
    app::refuse("cannot cut {} x {} columns into {} tiles at least {} cells wide{}", cells[0], cells[1], ranks,
                Patch::halo, tiles_x > 0 ? fmt::format(" with --tiles-x {}", tiles_x) : "");
  }
  return *std::ranges::min_element(tilings, {}, cost);
}

/// Sends the first `count` values to one rank, and receives the next `count` from another. A negative rank is none.
template <class T>
void pass_along([[maybe_unused]] T* values, [[maybe_unused]] int count, [[maybe_unused]] int to,
                [[maybe_unused]] int from) {
#ifdef POISSON3D_WITH_MPI
  MPI_Datatype type = std::is_same_v<T, float> ? MPI_FLOAT : MPI_DOUBLE;
  MPI_Sendrecv(values, count, type, to < 0 ? MPI_PROC_NULL : to, 0, values + count, count, type,
               from < 0 ? MPI_PROC_NULL : from, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
#endif
}

}  // namespace

Patch::Patch(const Case& setup, int ranks, int rank, int tiles_x) : rank_(rank) {
  for (int axis = 0; axis < 3; ++axis) {
    if (axis == 1 && setup.cells[axis] == 1) continue;
    if (setup.cells[axis] < halo) {
      app::refuse("--n{} must be {}at least {}", "xyz"[axis], axis == 1 ? "1, or " : "", halo);
    }
    axes_.push_back(axis);
  }
  parts_ = choose_parts(setup.cells, ranks, tiles_x);
  box_ = split_evenly(setup.cells, parts_)[rank];
  padded_ = cells();
  for (const int axis : axes_) {
    padded_.begin[axis] -= halo;
    padded_.end[axis] += halo;
  }
  strides_ = {1, padded_.extent(0), padded_.extent(0) * padded_.extent(1)};

  const std::array periodic{!setup.walls_in_x, true, false};
  for (const int axis : axes_) {
    for (const int side : {0, 1}) {
      Indices next{rank % parts_[0], rank / parts_[0], 0};
      next[axis] += side == 0 ? -1 : 1;
      const bool outside = next[axis] < 0 || next[axis] == parts_[axis];
      next[axis] = (next[axis] + parts_[axis]) % parts_[axis];
      neighbours_[axis][side] = outside && !periodic[axis] ? wall : static_cast<int>(next[0] + next[1] * parts_[0]);
    }
  }
}

Box Patch::slab(int axis, Index begin, Index thickness) const {
  Box part = padded_;
  part.begin[axis] = begin;
  part.end[axis] = begin + thickness;
  return part;
}

/// Every patch sends the cells at its other side at the same time.
template <class T>
void Patch::receive_halo(std::vector<T>& array, int axis, int side) const {
  const Index count = box_.extent(axis);
  const int from = neighbours_[axis][side];
  const Box sent = slab(axis, side == 0 ? count - halo : 0, halo);
  // Kept from call to call, since the page faults of fresh memory cost more than the exchange.
  auto& values = std::get<std::vector<T>>(halo_buffers_);
  values.resize(std::max<std::size_t>(values.size(), 2 * sent.count()));
  auto next = values.begin();
  for_each(sent, [&](Index n, Index) { *next++ = array[n]; });
  if (from != rank_) pass_along(values.data(), static_cast<int>(sent.count()), neighbours_[axis][1 - side], from);
  if (from == wall) return;
  if (from == rank_) next = values.begin();
  for_each(slab(axis, side == 0 ? -halo : count, halo), [&](Index n, Index) { array[n] = *next++; });
}

/// At a free-slip wall the normal velocity is odd, and everything else is even.
template <class T>
void Patch::reflect(std::vector<T>& array, int axis, int side, bool normal) const {
  const Index face = side == 0 ? 0 : box_.extent(axis);
  for (Index depth = 0; depth < halo; ++depth) {
    const Index ghost = side == 0 ? -1 - depth : face + depth;
    const Index to_image = (2 * (face - ghost) - (normal ? 0 : 1)) * strides_[axis];
    const T sign = normal ? -1 : 1;
    for_each(slab(axis, ghost, 1), [&](Index n, Index) { array[n] = sign * array[n + to_image]; });
  }
}

template <class T>
void Patch::fill_halos(std::vector<T>& array, Place place) const {
  for (const int axis : axes_) {
    for (const int side : {0, 1}) {  // First, as the wall's own face may lie in a neighbour's halo.
      if (neighbours_[axis][side] != wall || place != axis) continue;
      for_each(slab(axis, side * box_.extent(axis), 1), [&](Index n, Index) { array[n] = 0; });
    }
    for (const int side : {0, 1}) {
      if (neighbours_[axis] != std::array{wall, wall}) receive_halo(array, axis, side);
    }
    for (const int side : {0, 1}) {
      if (neighbours_[axis][side] == wall) reflect(array, axis, side, place == axis);
    }
  }
}

template void Patch::fill_halos(std::vector<double>&, Place) const;
template void Patch::fill_halos(std::vector<float>&, Place) const;

}  // namespace poisson3d::cloud
