#include "direct/substructuring/seams.hpp"

#include <cmath>
#include <functional>
#include <numeric>

namespace poisson3d::detail {
namespace {

SplitAxis split_axis(const SeamLayout& layout, const Subdomain& domain, const System& system, int d) {
  SecondDifference whole = domain.equations.axes[layout.axes[d]].matrix.uniform.value();
  whole.stiffness *= system.factor;
  return {whole, layout.boxes[d]};
}

/// The entries, from the lowest mode to the highest.
std::vector<Index> in_order(const std::vector<CellMode>& modes) {
  std::vector<Index> entries(modes.size());
  std::iota(entries.begin(), entries.end(), 0);
  std::ranges::stable_sort(entries, {}, [&](Index entry) { return modes[entry].number; });
  return entries;
}

}  // namespace

template <class T>
Seams<T>::Seams(const Subdomain& domain, const SeamLayout& layout, const Levels<T>& levels, const SimdTarget& target)
    : layout_(layout),
      levels_(levels),
      position_(layout.position_of(domain.box)),
      axes_{split_axis(layout, domain, levels.system(), 0), split_axis(layout, domain, levels.system(), 1)},
      directions_{direction(0), direction(1)},
      sweeps_(plan_sweeps(target)),
      across_(domain, layout, position_, axes_, target),
      kernels_(transform_kernels<T>(target)) {
  const Index spare = across_.start_of(std::ssize(layout.sheets));
  sheets_ = Buffer<T>(spare + layout.row_size());
  class_rows_ = Buffer<T>(spare + layout.row_size());
  const auto padded = [&](int d) { return ceil_div(layout.cells[d], layout.width) * layout.width; };
  planes_ = Buffer<T>(layout.open_ends > 0 ? 2 * padded(0) * padded(1) : 0);
  for (const int d : {0, 1}) {
    for (Index n = 0; n < 2 * layout.cells[1 - d] && layout.has_seams[d]; ++n) {
      const Index mode = n / 2;
      rows_[d][n % 2].push_back(across_.start_of(2 * Index{d} + mode % 2, n % 2) + mode / 2 * layout.row_size());
    }
  }
  both_channels_ = sweeps_.row_table([&](int d, int channel, Index mode) { return rows_[d][channel][mode]; }, spare);
  class_channels_ = sweeps_.row_table(
      [&](int d, int channel, Index mode) { return rows_[d][channel % directions_[d].channels][mode]; }, spare);
}

// The work array holds `scale` times the product of a line with each normalised mode.
template <class T>
typename Seams<T>::Direction Seams<T>::direction(int d) const {
  const PlaneTransform<T>& transform = levels_.planes();
  const std::vector<CellMode>& modes = d == 0 ? transform.entry_modes() : transform.lane_modes();
  const SecondDifference& side = levels_.side(d);
  const auto cells = static_cast<double>(side.size);
  Direction result;
  std::vector<double> scales;
  for (const Index entry : in_order(modes)) {
    const Index k = modes[entry].number;
    const double norm = std::sqrt(side.squared_norm(k));
    const double scale = scales.emplace_back(modes[entry].gain * norm / transform.norms()[d]);
    const double in_first_cell = layout_.has_seams[d] ? side.eigenvector(k, 0) / norm : 0;
    double sum = k == 0 ? cells / norm : 0;
    // B times a line of ones is 2 stiffness in each end cell.
    if (layout_.has_seams[d]) sum = k % 2 == 0 ? 4 * side.stiffness * in_first_cell / side.eigenvalue(k) : 0;
    const double weight = std::sqrt(side.stiffness) * in_first_cell;
    result.of_box.push_back({side.eigenvalue(k), weight * scale, weight / scale, sum * scale, sum / (cells * scale)});
  }
  result.of_class = result.of_box;
  result.constant = result.of_box[0].of_one;
  if (!layout_.has_seams[d]) return result;

  const Index of_class = layout_.class_of(position_)[d];
  const std::vector<SplitAxis::Mode> own = axes_[d].modes_of(of_class);
  std::ranges::transform(own, result.of_class.begin(), [](const SplitAxis::Mode& mode) {
    return SeamMode{mode.eigenvalue, mode.on_seams, mode.on_seams};
  });
  result.matrices = {
      DenseMatrix<T>(side.size, side.size, [&](Index i, Index k) { return axes_[d].overlap(own[i], k) / scales[k]; }),
      DenseMatrix<T>(side.size, side.size, [&](Index k, Index i) { return axes_[d].overlap(own[i], k) * scales[k]; })};
  result.channels = layout_.copies(seam_rounds, d, Pattern::of_seams, of_class);
  result.constant = std::sqrt(cells);
  return result;
}

template <class T>
SeamSweeps<T> Seams<T>::plan_sweeps(const SimdTarget& target) const {
  const System& system = levels_.system();
  std::vector<Index> places = in_order(levels_.planes().entry_modes());
  for (Index& place : places) place *= layout_.width;
  return {{system.line,
           system.shift,
           layout_.has_seams,
           {directions_[0].of_box, directions_[1].of_box},
           {directions_[0].of_class, directions_[1].of_class},
           system.singular,
           places,
           layout_.cells[0] * layout_.width,
           levels_.planes().block_gap(),
           levels_.level_gap(),
           levels_.threads()},
          target};
}

template <class T>
void Seams<T>::solve(std::span<const double> means, Stopwatch& watch) {
  // g = S B^-1 b
  sweeps_.solve_box(levels_.modes(0), means, layout_.singular ? box_means() : nullptr);
  if (layout_.is_whole()) return;
  sweeps_.write_sums(sheets_.data(), both_channels_);
  move_open_ends(true);

  // w = g + S A^-1 S^T g
  across_.to_classes(sheets_.data(), watch);
  solve_class();
  across_.to_boxes(sheets_.data(), watch);

  // u = B^-1 b + B^-1 S^T w
  move_open_ends(false);
  sweeps_.read_sources(sheets_.data(), both_channels_);
  sweeps_.add_seams(levels_.modes(0));
}

template <class T>
void Seams<T>::solve_class() {
  T* const rows = class_rows_.data();
  const Index size = layout_.row_size();
  change_modes(to_modes);
  std::fill_n(rows + across_.start_of(std::ssize(layout_.sheets)), size, T{0});
  sweeps_.read_sources(rows, class_channels_);
  move_open_ends(false);
  change_open_ends(to_modes);

  sweeps_.solve_class();

  change_open_ends(to_points);
  move_open_ends(true);
  sweeps_.write_sums(rows, both_channels_);
  for (const int d : {0, 1}) {
    for (Index sheet = 2 * Index{d}; sheet < 2 * d + 2 && directions_[d].channels == 1; ++sheet) {
      T* const even = rows + across_.start_of(sheet);
      T* const odd = rows + across_.start_of(sheet, 1);
      std::transform(even, odd, odd, even, std::plus());
    }
    // The constant of A^-1 S^T g is whatever leaves u with no mean.
    if (!layout_.singular || !layout_.has_seams[d] || layout_.class_of(position_) != SeamLayout::Position{}) continue;
    const double weight = directions_[0].constant * directions_[1].constant * directions_[d].of_class[0].to_seams;
    const T* const means = box_means();
    T* const lowest = rows + rows_[d][0][0];
    for (Index level = 0; level < size; ++level) lowest[level] -= static_cast<T>(weight * means[level]);
  }
  change_modes(to_points);
}

template <class T>
void Seams<T>::change_modes(Way way) const {
  const T* const in = (way == to_modes ? sheets_ : class_rows_).data();
  T* const out = (way == to_modes ? class_rows_ : sheets_).data();
  const Index size = layout_.row_size();
  for (const int d : {0, 1}) {
    for (Index channel = 0; channel < directions_[d].channels && layout_.has_seams[d]; ++channel) {
      const std::vector<Index>& rows = rows_[d][channel];
      if (layout_.has_seams[1 - d]) {
        kernels_.multiply_listed(directions_[1 - d].matrices[way].times(in, out, size, way == to_points), {rows, rows});
        continue;
      }
      for (const Index row : rows) {
        way == to_modes ? std::copy_n(in + row, size, out + row)
                        : std::transform(in + row, in + row + size, out + row, out + row, std::plus());
      }
    }
  }
}

template <class T>
void Seams<T>::move_open_ends(bool to_sheets) const {
  constexpr Index first_sheet = 4;
  const View<T> ends = sweeps_.open_ends();
  for (Index n = 0; n < 4 && layout_.open_ends > 0; ++n) {
    const Indices extents{layout_.modes_with(0, n / 2), layout_.modes_with(1, n % 2), layout_.open_ends};
    const View<T> sheet = packed_view(sheets_.data() + across_.start_of(first_sheet + n), extents);
    const View<T> modes{
        ends.data + n / 2 * ends.strides[0] + n % 2, extents, {2 * ends.strides[0], 2, ends.strides[2]}};
    to_sheets ? copy_view(modes, sheet) : copy_view(sheet, modes);
  }
}

template <class T>
void Seams<T>::change_open_ends(Way way) const {
  const View<T> ends = sweeps_.open_ends();
  for (Index n = 0; n < 2 * layout_.open_ends; ++n) {
    const int d = static_cast<int>(n % 2);
    if (!layout_.has_seams[d]) continue;
    const View<T> plane = ends.slice(layer({{}, ends.extents}, 2, n / 2));
    const Index lanes = ceil_div(layout_.cells[1 - d], layout_.width) * layout_.width;
    const View<T> before{planes_.data(), plane.extents, {d == 0 ? lanes : 1, d == 0 ? 1 : lanes, 0}};
    const View<T> after{before.data + layout_.cells[d] * lanes, before.extents, before.strides};
    copy_view(plane, before);
    kernels_.multiply(directions_[d].matrices[way].times(before.data, after.data, lanes));
    copy_view(after, plane);
  }
}

template <class T>
Index Seams<T>::bytes() const {
  Index bytes = sweeps_.bytes() + across_.bytes() + sheets_.bytes() + class_rows_.bytes() + planes_.bytes();
  for (const Direction& one : directions_) bytes += one.matrices[0].bytes() + one.matrices[1].bytes();
  return bytes;
}

template class Seams<double>;
template class Seams<float>;

}  // namespace poisson3d::detail
