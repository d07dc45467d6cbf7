#include "kernels/planes/plane_transform.hpp"

#include <cmath>
#include <map>
#include <numeric>

#include "support/boxes.hpp"

namespace poisson3d::detail {
namespace {

/// So many stay in the first cache from one pass to the next, beside what the sweeps read.
constexpr Index entries_at_once = 160;

}  // namespace

template <class T>
PlaneTransform<T>::PlaneTransform(const Setup& setup, const SimdTarget& target)
    : along_rows_(setup.along_rows, target, setup.planning, false),
      along_columns_(setup.along_columns, target, setup.planning,
                     setup.along_rows.size * setup.along_columns.size > 2 * entries_at_once * width),
      moves_(plane_moves<T>(target)),
      pitch_((ceil_div(length(), width) | 1) * width),
      columns_(ceil_div(length(), width)),
      lanes_(ceil_div(height(), width)) {
  for (Index i = 0; i < std::ssize(columns_) * width; ++i) {
    if (i % width == 0) strips_.push_back(i);
    columns_[i / width][i % width] = (i < length() ? along_rows_.entry_of(i) : length()) * width;
  }
  const std::vector<Index> dealt = deal(setup.along_columns, setup.dealing);
  for (Index n = 0; n < blocks() * width; ++n) {
    lanes_[n / width][n % width] = (n < height() ? dealt[n] : height()) * pitch_;
    if (n < height() && lane_modes_.emplace_back(along_columns_.modes()[dealt[n]]).number == 0)
      constant_row_ = dealt[n];
  }
  plan_parts(dealt);
  rows_ = Scratch<T>((height() + 1) * pitch_, setup.threads);
  staged_ = Scratch<T>(is_narrow() ? height() * pitch_ : 0, setup.threads);
  blocks_ = Scratch<T>(std::ssize(block_starts_) * block_gap(), setup.threads);
  work_ = Scratch<T>(std::max(along_rows_.work_entries(), along_columns_.work_entries()) * width, setup.threads);
}

// A periodic axis has two modes for nearly every eigenvalue. Blocks that have one of each can share their pivots.
template <class T>
std::vector<Index> PlaneTransform<T>::deal(const SecondDifference& axis, Dealing dealing) const {
  const std::vector<CellMode>& modes = along_columns_.modes();
  std::vector<Index> order(height());
  std::iota(order.begin(), order.end(), 0);
  if (dealing == Dealing::in_order) std::ranges::stable_sort(order, {}, [&](Index row) { return modes[row].number; });
  if (dealing == Dealing::in_order || !axis.periodic) return order;

  order.clear();
  std::map<Index, Index> single;
  std::array<std::vector<Index>, 2> twins;
  for (Index row = 0; row < height(); ++row) {
    const auto [twin, is_new] = single.try_emplace((modes[row].number + 1) / 2, row);
    if (is_new) continue;
    twins[0].push_back(twin->second);
    twins[1].push_back(row);
    single.erase(twin);
    if (std::ssize(twins[0]) < width) continue;
    for (std::vector<Index>& block : twins) {
      order.insert(order.end(), block.begin(), block.end());
      block.clear();
    }
  }
  for (const std::vector<Index>& left : twins) order.insert(order.end(), left.begin(), left.end());
  for (const auto& [wave, row] : single) order.push_back(row);
  return order;
}

template <class T>
void PlaneTransform<T>::plan_parts(std::span<const Index> dealt) {
  const Index at_once = std::clamp<Index>(entries_at_once / length(), 1, std::min(most_blocks_at_once, blocks()));
  for (Index block = 0; block < at_once; ++block) block_starts_.push_back(block * block_gap());
  const Index in_block = (length() + along_rows_.entries_read()) * width;
  for (Index first = 0; first < blocks(); first += at_once) {
    const Index end = std::min(first + at_once, blocks());
    parts_.push_back({first, end, {}, (end - first) * in_block});
  }

  std::vector<std::array<Index, 2>> users(along_columns_.sections(), {std::ssize(parts_), 0});
  for (Index n = 0; n < height(); ++n) {
    std::array<Index, 2>& first_and_last = users[along_columns_.section_of(dealt[n])];
    first_and_last = {std::min(first_and_last[0], n / width / at_once), n / width / at_once};
  }
  for (Index section = 0; section < std::ssize(users); ++section) {
    for (const Way way : {to_modes, to_points}) parts_[users[section][way]].sections[way].push_back(section);
  }
}

template <class T>
void PlaneTransform<T>::read(const View<const T>& plane, std::array<double, 2> factors,
                             std::span<const PlaneTerms<T>> terms, T* spare, int thread, Lookahead& ahead) const {
  PointRows<T> points{
      {const_cast<T*>(plane.data), plane.strides[1]}, length(), static_cast<T>(factors[0] * factors[1]), 0};
  const bool is_extreme =
      !std::isnormal(points.factor);  // It is about the square of the spacing, which T may not hold.
  if (is_narrow() || is_extreme || !terms.empty()) {
    const View<T> copy = is_narrow() ? staged(thread) : packed_view(spare, plane.extents);
    if (is_narrow()) std::fill_n(copy.data, height() * pitch_, T{0});
    if (is_extreme) {
      for_each_point({{}, copy.extents},
                     [&](const Indices& at) { copy[at] = static_cast<T>(plane[at] * factors[0] * factors[1]); });
    } else if (is_narrow() || plane.data == spare) {
      for_each_point({{}, copy.extents}, [&](const Indices& at) { copy[at] = points.factor * plane[at]; });
    } else {
      moves_.copy(points.rows, {copy.data, length()}, height(), length(), points.factor, 0, ahead);
    }
    for (const PlaneTerms<T>& one : terms) {
      for_each_point(layer(one.points, 2, 0),
                     [&](const Indices& at) { copy[at] += static_cast<T>(one.factor * one.values[at]); });
    }
    points = {{copy.data, copy.strides[1]}, is_narrow() ? width : length(), 1, 0};
  }
  along_columns_.start(to_modes, points, columns_of(thread), work_.of(thread), ahead);
  // The way back leaves anything where there is no point or mode, and after an overflow that may be NaN.
  T* const rows = rows_.of(thread);
  if (height() % width != 0) std::fill_n(rows + height() * pitch_, pitch_, T{0});
}

template <class T>
void PlaneTransform<T>::turn_in(const Part& part, int thread, Lookahead& ahead) const {
  for (const Index section : part.sections[to_modes]) {
    along_columns_.run_section(to_modes, section, columns_of(thread), ahead);
  }
  moves_.turn(squares_in_rows(part, thread), squares_in_blocks(part, thread), ahead);
}

template <class T>
void PlaneTransform<T>::finish(Way way, const Part& part, BlockModes<T> modes, int thread, Lookahead& ahead) const {
  const Lines<T> blocks{blocks_.of(thread), width, width, part.end - part.first, block_gap()};
  along_rows_.run(way, blocks, modes, work_.of(thread), ahead);
}

template <class T>
bool PlaneTransform<T>::turn_out(const Part& part, int thread, Lookahead& ahead) const {
  for (Index block = 0; block < part.end - part.first && length() % width != 0; ++block) {
    std::fill_n(blocks_.of(thread) + block_starts_[block] + length() * width, width, T{0});
  }
  const bool modest = moves_.turn_and_check(squares_in_blocks(part, thread), squares_in_rows(part, thread), ahead);
  for (const Index section : part.sections[to_points]) {
    along_columns_.run_section(to_points, section, columns_of(thread), ahead);
  }
  return modest;
}

template <class T>
bool PlaneTransform<T>::write(const View<T>& plane, double factor, double offset, bool modest, int thread,
                              Lookahead& ahead) const {
  const View<T> target = is_narrow() ? staged(thread) : plane;
  const PointRows<T> points{
      {target.data, target.strides[1]}, is_narrow() ? width : length(), static_cast<T>(factor), static_cast<T>(offset)};
  along_columns_.start(to_points, points, columns_of(thread), work_.of(thread), ahead);
  if (is_narrow()) copy_view(target, plane);
  if (modest && std::isfinite(points.offset * points.offset)) return true;
  bool finite = true;
  for_each_point({{}, plane.extents}, [&](const Indices& at) { finite = finite && std::isfinite(plane[at]); });
  return finite;
}

template <class T>
double PlaneTransform<T>::mean(int thread) const {
  const T* const row = rows_.of(thread) + constant_row_ * pitch_;
  const double gain = along_columns_.modes()[constant_row_].gain * static_cast<double>(length() * height());
  return std::transform_reduce(row, row + length(), 0.0, std::plus(), [](T x) { return double{x}; }) / gain;
}

template class PlaneTransform<double>;
template class PlaneTransform<float>;

}  // namespace poisson3d::detail
