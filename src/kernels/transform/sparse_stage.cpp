#include "kernels/transform/sparse_stage.hpp"

#include <algorithm>

namespace poisson3d::detail {
namespace {

/// A row with one element gets a second of zero in the same column, since any other entry might hold a NaN.
template <class T>
std::vector<Combination<T>> combinations_of(const SparseMatrix& matrix) {
  std::vector<Combination<T>> rows(matrix.rows, Combination<T>{});
  std::vector<int> filled(matrix.rows, 0);
  for (const auto& [row, column, value] : matrix.elements) {
    const int term = filled[row]++;
    for (int later = term; later < 2; ++later) rows[row].from.at(later) = static_cast<std::int32_t>(column);
    rows[row].real.at(term) = static_cast<T>(value.real());
    rows[row].imaginary.at(term) = static_cast<T>(value.imag());
  }
  return rows;
}

/// Empty unless the matrix only untangles Pairs.
template <class T>
std::vector<Pair<T>> pairs_of(const SparseMatrix& matrix) {
  if (matrix.rows != matrix.columns) return {};
  std::vector<Pair<T>> pairs;
  std::vector<Index> pair_of_column(matrix.columns, -1);
  std::int32_t to = 0;
  for (auto [from, real, imaginary] : combinations_of<T>(matrix)) {
    if (from[0] == from[1]) real[0] = real[1] = real[0] / 2;
    if (real[0] != real[1] || imaginary[0] != -imaginary[1]) return {};
    const T turned = imaginary[from[0] < from[1] ? 0 : 1];
    std::ranges::sort(from);
    if (pair_of_column[from[0]] < 0) {
      pair_of_column[from[0]] = std::ssize(pairs);
      pairs.push_back({from, {to, to}, {{real[0], real[0]}, {turned, turned}}});
    } else {
      Pair<T>& pair = pairs[pair_of_column[from[0]]];
      if (pair.from != from || from[0] == from[1] || pair.to[0] != pair.to[1]) return {};
      pair.to[1] = to;
      pair.factors.real[1] = real[0];
      pair.factors.imaginary[1] = turned;
    }
    ++to;
  }
  const auto lacks_a_row = [](const Pair<T>& pair) { return pair.from[0] != pair.from[1] && pair.to[0] == pair.to[1]; };
  return std::ranges::any_of(pairs, lacks_a_row) ? std::vector<Pair<T>>{} : pairs;
}

}  // namespace

template <class T>
SparseStage<T>::SparseStage(const SparseMatrix& matrix, const SimdTarget& target)
    : kernels_(transform_kernels<T>(target)), permute_(fft_kernels<T>(target).permute) {
  std::vector<Combination<T>> rows = combinations_of<T>(matrix);
  const auto is_move = [](const Combination<T>& row) { return row.from[0] == row.from[1] && row.imaginary[0] == 0; };
  const auto stays = [&](const Combination<T>& row) { return row.from[0] == &row - rows.data() && row.real[0] == 1; };
  if (std::ranges::all_of(rows, is_move)) {
    identity_ = std::ranges::all_of(rows, stays);
    for (const Combination<T>& row : rows) moves_.push_back({row.from[0], row.real[0]});
    return;
  }
  pairs_ = pairs_of<T>(matrix);
  pairs_transposed_ = pairs_.empty();
  if (pairs_transposed_) pairs_ = pairs_of<T>(matrix.transposed());
  if (pairs_.empty()) rows_ = std::move(rows);
}

template <class T>
void SparseStage<T>::apply(const T* in, T* out) const {
  if (!pairs_.empty()) {
    (pairs_transposed_ ? kernels_.tangle : kernels_.untangle)(pairs_, in, out);
  } else if (!rows_.empty()) {
    kernels_.combine(rows_, in, out);
  } else if (!identity_ || in != out) {
    permute_(moves_, in, out);
  }
}

std::vector<Index> own_columns(const SparseMatrix& matrix) {
  std::vector<Index> columns;
  for (const Pair<double>& pair : pairs_of<double>(matrix)) {
    columns.resize(matrix.rows);
    for (int n = 0; n < 2; ++n) columns[pair.to[n]] = pair.from[n];
  }
  return columns;
}

template class SparseStage<double>;
template class SparseStage<float>;

}  // namespace poisson3d::detail
