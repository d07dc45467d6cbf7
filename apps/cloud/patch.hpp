#pragma once

#include <array>
#include <tuple>
#include <vector>

#include "cloud/grid.hpp"
#include "poisson3d/view.hpp"

namespace poisson3d::cloud {

/// One rank's columns of the grid, and the layout of its arrays: x varies fastest, and halos surround the cells.
/// Local indices count from the patch's first cell, so those of the lower halos are negative.
/// The flags and the report say "tile", as modellers do. In the library that word has another meaning.
class Patch {
 public:
  /// What fifth-order advection needs.
  static constexpr Index halo = 3;

  /// `tiles_x` patches lie along x. With 0, they are equal if they can be, and near square.
  Patch(const Case& setup, int ranks, int rank, int tiles_x);

  [[nodiscard]] const Indices& parts() const { return parts_; }
  /// The patch's cells, in global and in local indices.
  [[nodiscard]] const Box& box() const { return box_; }
  [[nodiscard]] Box cells() const { return {{0, 0, 0}, box_.extents()}; }
  /// The axes along which anything varies. A grid one cell deep in y is two-dimensional, and has no halos in y.
  [[nodiscard]] const std::vector<int>& axes() const { return axes_; }
  [[nodiscard]] Index stride(int axis) const { return strides_[axis]; }
  /// All the points of an array, halos included.
  [[nodiscard]] const Box& padded() const { return padded_; }
  [[nodiscard]] Index offset(const Indices& at) const {
    return at[0] - padded_.begin[0] + (at[1] - padded_.begin[1]) * strides_[1] +
           (at[2] - padded_.begin[2]) * strides_[2];
  }

  /// An array's cells without its halos.
  template <class T>
  View<T> interior(T* array) const {
    return {array + offset({0, 0, 0}), box_.extents(), strides_};
  }

  /// Calls visit(first, last, k) with the range of offsets of each row along x.
  template <class Visit>
  void for_each_row(const Box& part, const Visit& visit) const {
    for (Index k = part.begin[2]; k < part.end[2]; ++k) {
      for (Index j = part.begin[1]; j < part.end[1]; ++j) {
        const Index first = offset({part.begin[0], j, k});
        visit(first, first + part.extent(0), k);
      }
    }
  }

  /// Calls visit(offset, k) for each point.
  template <class Visit>
  void for_each(const Box& part, const Visit& visit) const {
    for_each_row(part, [&](Index first, Index last, Index k) {
      for (Index n = first; n < last; ++n) visit(n, k);
    });
  }

  /// Collective. Fills the halos, corners included, from the neighbouring patches and by reflection in the walls.
  template <class T>
  void fill_halos(std::vector<T>& array, Place place) const;

 private:
  static constexpr int wall = -1;

  [[nodiscard]] Box slab(int axis, Index begin, Index thickness) const;
  template <class T>
  void receive_halo(std::vector<T>& array, int axis, int side) const;
  template <class T>
  void reflect(std::vector<T>& array, int axis, int side, bool normal) const;

  int rank_;
  std::vector<int> axes_;
  Indices parts_{};
  Box box_;
  Box padded_;
  Indices strides_{};
  std::array<std::array<int, 2>, 3> neighbours_{};
  mutable std::tuple<std::vector<double>, std::vector<float>> halo_buffers_;
};

}  // namespace poisson3d::cloud
