#include "kernels/transform/fourier_stage.hpp"

#include <numeric>

#include "support/entry.hpp"

namespace poisson3d::detail {
namespace {

/// The row of each column, up to a multiple of `unit`, if the matrix with the axis's weights is a permutation.
std::vector<std::int32_t> reordering(const SparseMatrix& matrix, const SecondDifference& axis, Index unit) {
  if (matrix.rows != axis.size || std::ssize(matrix.elements) != axis.size) return {};
  std::vector<std::int32_t> rows(ceil_div(axis.size, unit) * unit);
  for (const auto& [row, column, value] : matrix.elements) {
    if (value != 1.0 || axis.weight(column) != 1) return {};
    rows[column] = static_cast<std::int32_t>(row);
  }
  return rows;
}

}  // namespace

// With E the eigenvectors as rows, forward is diag(1 / squared norms) E diag(weights), and backward is E^T.
template <class T>
FourierStage<T>::FourierStage(const SecondDifference& axis, const SimdTarget& target, Planning planning)
    : fft_(fourier_length(axis), target, planning), periodic_(axis.periodic), order_(axis.size) {
  auto [before, after] = factorise(axis);
  for (auto& element : after.elements) element.column = fft_.place(element.column);
  // Modes that stay where their frequencies are need no second array, for which the first-level cache has no room.
  std::vector<Index> entry_of = own_columns(after);
  ends_in_place_ = !entry_of.empty();
  if (!ends_in_place_) {
    entry_of.resize(axis.size);
    std::iota(entry_of.begin(), entry_of.end(), 0);
  }
  for (Index k = 0; k < axis.size; ++k) order_[entry_of[k]] = k;
  for (auto& element : after.elements) element.row = entry_of[element.row];

  from_modes_ = {after.transposed(), target};
  to_points_ = {before.transposed(), target};
  if (!axis.periodic) point_entries_ = reordering(before, axis, entry_width<T>);
  // On nodes the usual norm goes with the weights, which often leaves the last step nothing to do.
  const double usual_norm = axis.periodic || on_cells(axis.ends[0]) ? 1 : axis.steps() / 2;
  for (auto& element : before.elements) element.value *= axis.weight(element.column) / usual_norm;
  for (auto& element : after.elements) element.value *= usual_norm / axis.squared_norm(order_[element.row]);
  from_points_ = {before, target};
  to_modes_ = {after, target};
}

template <class T>
void FourierStage<T>::forward(const T* points, T* frequencies, T* work, Prefetches& ahead) const {
  T* spare = work + length() * entry_width<T>;
  if (!periodic_) from_points_.apply(points, work);
  fft_.apply(periodic_ ? points : work, frequencies, spare, ahead);
}

template <class T>
void FourierStage<T>::backward(const T* frequencies, T* points, T* work, Prefetches& ahead) const {
  T* spare = work + length() * entry_width<T>;
  fft_.apply_transposed(frequencies, periodic_ ? points : work, spare, ahead);
  if (!periodic_) to_points_.apply(work, points);
}

template class FourierStage<double>;
template class FourierStage<float>;

}  // namespace poisson3d::detail
