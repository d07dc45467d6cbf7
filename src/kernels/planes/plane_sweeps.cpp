#include "kernels/planes/plane_sweeps.hpp"

#include <cmath>
#include <map>

#include "support/threads.hpp"

namespace poisson3d::detail {
namespace {

/// As OpenEnd gives it, without cancellation.
double leak(const OpenEnd& end, double mu) {
  const double m = mu / end.stiffness;
  return end.coupling * 2 * std::sqrt(m) / (std::sqrt(m) + std::sqrt(m + 4));
}

}  // namespace

template <class T>
PlaneSweeps<T>::PlaneSweeps(const Setup& setup, const SimdTarget& target)
    : line_(setup.line), kernels_(recurrences<T>(target)), block_gap_(setup.block_gap) {
  constexpr Index width = entry_width<T>;
  std::map<double, Index> slots;
  std::vector<double> distinct;
  for (const double eigenvalue : setup.entry_eigenvalues) {
    const auto [slot, is_new] = slots.try_emplace(eigenvalue, std::ssize(distinct));
    if (is_new) distinct.push_back(eigenvalue);
    slots_.push_back(static_cast<std::int32_t>(slot->second * width));
  }
  entries_ = std::ssize(distinct);
  const Index blocks = std::ssize(setup.lane_eigenvalues) / width;
  const auto lanes = [&](Index block) { return setup.lane_eigenvalues.subspan(block * width, width); };
  for (Index block = 0; block <= blocks; ++block) {
    if (block == 0 || block == blocks || !std::ranges::equal(lanes(block - 1), lanes(block))) {
      first_blocks_.push_back(block);
    }
  }

  const Index plane = families() * entries_ * width;
  const Index levels = line_.size();
  const bool holds_all = (levels + 3) * plane <= setup.room_for_pivots;
  window_ = holds_all ? levels : static_cast<Index>(std::ceil(std::sqrt(levels)));
  const Index windows = ceil_div(levels, window_);
  require_memory(static_cast<double>((window_ + windows + 4) * plane) * sizeof(T));
  pivots_ = Buffer<T>(window_ * plane, setup.threads);
  ratios_ = Buffer<T>((windows + 1) * plane, setup.threads);
  mu_ = Buffer<T>((line_.has_open_end() ? 3 : 1) * plane, setup.threads);
  list_eigenvalues(setup, distinct);
  first_held_.resize(families());
  parallel_for(families(), setup.threads, [&](Index family, int /*thread*/) {
    for (Index window = 0; window < windows; ++window) factorise(window, family);
  });
}

template <class T>
void PlaneSweeps<T>::list_eigenvalues(const Setup& setup, std::span<const double> distinct) {
  constexpr Index width = entry_width<T>;
  for (Index family = 0; family < families(); ++family) {
    for (Index n = 0; n < entries_ * width; ++n) {
      double mu = distinct[n / width] + setup.lane_eigenvalues[first_blocks_[family] * width + n % width];
      if (mu == 0 && setup.skips_constant) mu = 1;
      part(mu_, 0, family)[n] = static_cast<T>(mu);
      if (!line_.has_open_end()) continue;
      const double below = leak(line_.open[0], mu + setup.shift);
      const double above = leak(line_.open[1], mu + setup.shift);
      part(mu_, 1, family)[n] = static_cast<T>(mu + below + (line_.size() == 1 ? above : 0));
      part(mu_, 2, family)[n] = static_cast<T>(mu + above);
    }
  }
}

// It leaves the next window's checkpoint as it was.
template <class T>
void PlaneSweeps<T>::factorise(Index window, Index family) {
  const Index first = first_held_[family] = window * window_;
  T* const next = part(ratios_, window + 1, family);
  const T* ratios = part(ratios_, window, family);
  for (Index level = first; level < std::min(first + window_, line_.size()); ++level, ratios = next) {
    const Index end = level == 0 ? 1 : (level == line_.size() - 1 ? 2 : 0);
    kernels_.factorise(entries_, part(mu_, line_.has_open_end() ? end : 0, family), static_cast<T>(line_.excess[level]),
                       static_cast<T>(line_.lower[level]), static_cast<T>(line_.upper[level]), ratios, next,
                       part(pivots_, level - first, family));
  }
}

// The first level's `lower` is 0, so any finite values will do below it.
template <class T>
void PlaneSweeps<T>::eliminate(Index level, Index family, const T* b, const T* below, T* y, Lookahead& ahead) {
  const T* const factors = pivots(level, family);
  for (Index n = first_blocks_[family] * block_gap_; n < first_blocks_[family + 1] * block_gap_; n += block_gap_) {
    kernels_.eliminate(slots_, factors, static_cast<T>(line_.lower[level]), b + n, (level == 0 ? b : below) + n, y + n,
                       ahead);
  }
}

template <class T>
void PlaneSweeps<T>::substitute(Index level, Index family, const T* y, T* carried, T* u, Lookahead& ahead) {
  const T* const factors = pivots(level, family);
  for (Index n = first_blocks_[family] * block_gap_; n < first_blocks_[family + 1] * block_gap_; n += block_gap_) {
    if (level == line_.size() - 1) std::fill_n(carried + n, block_gap_, T{0});
    kernels_.substitute(slots_, factors, static_cast<T>(line_.upper[level]), y + n, carried + n, u + n, ahead);
  }
}

template <class T>
void PlaneSweeps<T>::look_ahead(Index level, Lookahead& ahead) const {
  if (window_ == line_.size()) ahead.add(part(pivots_, level, 0), families() * entries_ * entry_bytes);
}

template class PlaneSweeps<double>;
template class PlaneSweeps<float>;

}  // namespace poisson3d::detail
