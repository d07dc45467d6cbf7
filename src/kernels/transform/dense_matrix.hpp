#pragma once

#include <span>
#include <vector>

#include "poisson3d/box.hpp"
#include "support/entry.hpp"

// A matrix that multiplies lines lane by lane. BLAS would start threads of its own inside a team, pack the matrix anew
// for every batch, and round differently from one lane, library or processor to the next.
namespace poisson3d::detail {

/// The rows whose sums stay in registers together.
constexpr Index panel_rows = 6;

/// out[i lanes + lane] = sum over k, in that order, of M(i, k) in[k lanes + lane]
template <class T>
struct Product {
  /// M, panel by panel, and in each panel column by column.
  const T* panels;
  Index rows;
  Index columns;
  /// A multiple of entry_width.
  Index lanes;
  const T* in;
  T* out;
  /// The sum starts from what `out` holds.
  bool adds;
};

/// Where the rows of a Product's `in` and `out` start, if they do not follow each other.
struct ListedRows {
  std::span<const Index> in;
  std::span<const Index> out;
};

template <class T>
class DenseMatrix {
 public:
  DenseMatrix() = default;
  template <class Element>
  DenseMatrix(Index rows, Index columns, const Element& element)
      : rows_(rows), columns_(columns), panels_(ceil_div(rows, panel_rows) * panel_rows * columns) {
    for (Index i = 0; i < rows; ++i) {
      T* row = panels_.data() + i / panel_rows * panel_rows * columns + i % panel_rows;
      for (Index k = 0; k < columns; ++k) row[k * panel_rows] = static_cast<T>(element(i, k));
    }
  }

  /// For TransformKernels::multiply. `in` and `out` must not overlap.
  [[nodiscard]] Product<T> times(const T* in, T* out, Index lanes = entry_width<T>, bool adds = false) const {
    return {panels_.data(), rows_, columns_, lanes, in, out, adds};
  }

  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] Index bytes() const { return std::ssize(panels_) * static_cast<Index>(sizeof(T)); }
  [[nodiscard]] T operator()(Index i, Index k) const {
    return panels_[(i / panel_rows * columns_ + k) * panel_rows + i % panel_rows];
  }

 private:
  Index rows_ = 0;
  Index columns_ = 0;
  std::vector<T> panels_;
};

}  // namespace poisson3d::detail
