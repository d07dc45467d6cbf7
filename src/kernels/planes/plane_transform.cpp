#include "kernels/planes/plane_transform.hpp"

#include <map>

#include "support/boxes.hpp"

namespace poisson3d::detail {
namespace {

/// So many stay in the first cache from one pass to the next.
constexpr Index entries_at_once = 256;

}  // namespace

template <class T>
PlaneTransform<T>::PlaneTransform(const SecondDifference& along_rows, const SecondDifference& along_columns,
                                  const SimdTarget& target, int threads)
    : along_rows_(along_rows, target), along_columns_(along_columns, target), moves_(plane_moves<T>(target)) {
  constexpr Index width = entry_width<T>;
  columns_.resize(ceil_div(along_rows.size, width));
  const auto strips = std::ssize(columns_);
  for (Index n = 0; n < strips * width; ++n) {
    const Index column = first_column(n / width) + n % width;
    columns_[n / width][n % width] = static_cast<std::int32_t>(along_rows_.entry_of(column) * width);
  }
  for (Index j = 0; j < along_columns.size; ++j) {
    rows_.push_back(static_cast<std::int32_t>(along_columns_.entry_of(j) * width));
  }
  deal_lanes();
  strips_at_once_ = ceil_div(strips, ceil_div(strips, std::max<Index>(2, entries_at_once / along_columns.size)));
  batches_ = Scratch<T>(strips_at_once_ * gap_for(along_columns.size + 1), threads);
}

// A periodic axis has two modes for nearly every eigenvalue. Blocks that have one of each can share their pivots.
template <class T>
void PlaneTransform<T>::deal_lanes() {
  constexpr Index width = entry_width<T>;
  const std::vector<double>& eigenvalues = along_columns_.eigenvalues();
  std::map<double, Index> single;
  std::vector<Index> order;
  std::array<std::vector<Index>, 2> twins;
  std::vector<Index> rest;
  for (Index entry = 1; entry < std::ssize(eigenvalues); ++entry) {
    const auto [twin, is_new] = single.try_emplace(eigenvalues[entry], entry);
    if (is_new) continue;
    twins[0].push_back(twin->second);
    twins[1].push_back(entry);
    single.erase(twin);
    if (std::ssize(twins[0]) < width) continue;
    for (std::vector<Index>& block : twins) {
      order.insert(order.end(), block.begin(), block.end());
      block.clear();
    }
  }
  for (const std::vector<Index>& left : twins) rest.insert(rest.end(), left.begin(), left.end());
  for (const auto& [eigenvalue, entry] : single) rest.push_back(entry);
  std::ranges::sort(rest);
  order.insert(order.end(), rest.begin(), rest.end());
  order.push_back(0);

  lanes_.resize(ceil_div(std::ssize(order), width));
  for (Index n = 0; n < blocks() * width; ++n) {
    const bool has_mode = n < std::ssize(order);
    lanes_[n / width][n % width] = static_cast<std::int32_t>((has_mode ? order[n] : std::ssize(order)) * width);
    lane_eigenvalues_.push_back(has_mode ? eigenvalues[order[n]] : 1);
  }
}

template <class T>
template <class Work>
void PlaneTransform<T>::for_each_group(int thread, const Work& work) const {
  for (Index first = 0; first < std::ssize(columns_); first += strips_at_once_) {
    const Index count = std::min(strips_at_once_, std::ssize(columns_) - first);
    work(first, Batches<T>{batches_.of(thread), count, gap_for(along_columns_.size() + 1)});
  }
}

template <class T>
template <class Value, class Move>
void PlaneTransform<T>::move_strips(const View<Value>& plane, double factor, Index first, const Batches<T>& batches,
                                    const Move& move) const {
  const auto move_part = [&](Index from, Index count) {
    if (count == 0) return;
    const Index column = first_column(first + from);
    Strips<Value> strips{plane.data + column, plane.strides[1], rows_, {}};
    const std::array in_even_rows{along_rows_.sign_of(column) * static_cast<T>(factor),
                                  along_rows_.sign_of(column + 1) * static_cast<T>(factor)};
    const T on_odd_rows = along_columns_.sign_of(1);
    for (Index lane = 0; lane < entry_width<T>; ++lane) {
      strips.factors[0][lane] = in_even_rows[lane % 2];
      strips.factors[1][lane] = in_even_rows[lane % 2] * on_odd_rows;
    }
    move(strips, Batches<T>{batches[from], count, batches.gap});
  };
  const Index whole = std::min(batches.count, along_rows_.size() / entry_width<T> - first);
  move_part(0, whole);
  move_part(whole, batches.count - whole);
}

template <class T>
template <class Work>
void PlaneTransform<T>::for_each_blocks(T* modes, const Work& work) const {
  const Index at_once = std::max<Index>(1, entries_at_once / along_rows_.size());
  for (Index first = 0; first < blocks(); first += at_once) {
    work(Batches<T>{modes + first * block_gap(), std::min(at_once, blocks() - first), block_gap()});
  }
}

template <class T>
void PlaneTransform<T>::forward(const View<const T>& plane, double factor, std::span<const PlaneTerms<T>> terms,
                                T* modes, int thread, Lookahead& ahead) const {
  for_each_group(thread, [&](Index first, const Batches<T>& batches) {
    move_strips(plane, factor, first, batches,
                [&](const Strips<const T>& strips, const Batches<T>& to) { moves_.gather(strips, to, ahead); });
    for (const PlaneTerms<T>& one : terms) {
      for (Index n = 0; n < batches.count; ++n) add(one, first + n, batches[n]);
    }
    along_columns_.forward(batches, ahead);
    moves_.turn(batches, lanes_, {modes, blocks(), block_gap()}, std::span(columns_).subspan(first), ahead);
  });
  for_each_blocks(modes, [&](const Batches<T>& some) { along_rows_.forward(some, ahead); });
}

template <class T>
void PlaneTransform<T>::add(const PlaneTerms<T>& terms, Index strip, T* batch) const {
  const Index column = first_column(strip);
  const Index first = std::max(terms.points.begin[0], column);
  const Index end = std::min(terms.points.end[0], column + entry_width<T>);
  for (Index j = terms.points.begin[1]; j < terms.points.end[1] && first < end; ++j) {
    for (Index i = first; i < end; ++i) {
      const T sign = along_rows_.sign_of(i) * along_columns_.sign_of(j);
      batch[rows_[j] + i - column] += sign * static_cast<T>(terms.factor * terms.values(i, j));
    }
  }
}

template <class T>
bool PlaneTransform<T>::backward(T* modes, double factor, const View<T>& plane, int thread, Lookahead& ahead) const {
  for_each_blocks(modes, [&](const Batches<T>& some) { along_rows_.backward(some, ahead); });
  bool finite = true;
  for_each_group(thread, [&](Index first, const Batches<T>& batches) {
    moves_.turn({modes, blocks(), block_gap()}, std::span(columns_).subspan(first), batches, lanes_, ahead);
    along_columns_.backward(batches, ahead);
    move_strips(plane, factor, first, batches, [&](const Strips<T>& strips, const Batches<T>& from) {
      finite = moves_.scatter(from, strips, ahead) && finite;
    });
  });
  return finite;
}

template <class T>
Index PlaneTransform<T>::entries_read() const {
  return std::ssize(columns_) * (2 * along_columns_.size() + along_columns_.entries_read()) +
         blocks() * along_rows_.entries_read();
}

template class PlaneTransform<double>;
template class PlaneTransform<float>;

}  // namespace poisson3d::detail
