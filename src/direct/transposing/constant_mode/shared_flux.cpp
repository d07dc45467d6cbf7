#include "direct/transposing/constant_mode/shared_flux.hpp"

#include <algorithm>

#include "support/boxes.hpp"

namespace poisson3d::detail {
namespace {

constexpr int faces_of_box = 6;

}  // namespace

template <class T>
SharedFlux<T>::SharedFlux(const Discretisation& equations, const System& system)
    : equations_(equations), system_(system), longest_(std::ranges::max(equations.extents)) {
  const auto has_terms = [](const auto& sides) { return !sides[0].empty() || !sides[1].empty(); };
  for (const SharedPoint& point : equations.shared) {
    if (std::ranges::any_of(point.flux, has_terms)) points_.push_back(&point);
  }
  terms_.resize(points_.size() * faces_of_box * longest_);
  sums_.resize(points_.size() * system.reduced.size());
}

template <class T>
void SharedFlux<T>::collect(const Ranks& ranks, const Box& box, const BoundaryData<T>& faces) {
  std::ranges::fill(terms_, 0);
  double* terms = terms_.data();
  const Box unknowns = equations_.unknowns();
  for (const SharedPoint* point : points_) {
    const Index beside = point->side == 0 ? unknowns.begin[point->axis] + 1 : unknowns.end[point->axis] - 2;
    for (int face_index = 0; face_index < faces_of_box; ++face_index, terms += longest_) {
      const int axis = face_index / 2;
      const std::vector<double>& flux = point->flux[axis][face_index % 2];
      View<const T> face = faces.face(axis, face_index % 2);
      if (flux.empty() || face.data == nullptr) continue;
      face.strides[axis] = 0;
      const int other = 3 - axis - point->axis;
      const Box edge = box.intersection(layer(layer(unknowns, point->axis, beside), axis, box.begin[axis]));
      for_each_point(relative_to(edge, box.begin), [&](const Indices& at) {
        const Index k = at[other] + box.begin[other] - unknowns.begin[other];
        terms[k] = flux[k] * face[at];
      });
    }
  }
  ranks.sum(terms_);

  std::ranges::fill(sums_, 0);
  terms = terms_.data();
  double* sums = sums_.data();
  for (const SharedPoint* point : points_) {
    for (int face_index = 0; face_index < faces_of_box; ++face_index, terms += longest_) {
      const int axis = face_index / 2;
      for (Index k = 0; k < std::ssize(point->flux[axis][face_index % 2]); ++k) {
        sums[point->across[3 - axis - point->axis] ? 0 : k] += terms[k];
      }
    }
    sums += system_.reduced.size();
  }
}

template <class T>
void SharedFlux<T>::add_to(const View<T>& mode, const Indices& origin, double factor) const {
  const double* sums = sums_.data();
  for (const SharedPoint* point : points_) {
    const int d = direction_of(system_.axes, point->axis);
    const Index row = point->side == 0 ? 0 : equations_.axes[point->axis].size() - 1;
    const bool one_for_each_line = d == along_line && !point->across[system_.axes[along_reduction]];
    const Box own{{0, 0, 0}, mode.extents};
    for_each_point(own.intersection(layer(own, d, row - origin[d])), [&](const Indices& at) {
      const double sum = sums[one_for_each_line ? origin[along_reduction] + at[along_reduction] : 0];
      mode[at] += static_cast<T>(factor * system_.row_factor[origin[along_line] + at[along_line]] * sum);
    });
    sums += system_.reduced.size();
  }
}

template class SharedFlux<double>;
template class SharedFlux<float>;

}  // namespace poisson3d::detail
