#include "kernels/planes/plane_sweeps.hpp"

#include <cmath>
#include <map>
#include <utility>

#include "support/threads.hpp"

namespace poisson3d::detail {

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
  table_ = std::ssize(distinct) * width;
  const auto lanes = [&](Index block) { return setup.lane_eigenvalues.subspan(block * width, width); };
  for (Index block = 0; block * width < std::ssize(setup.lane_eigenvalues); ++block) {
    if (block == 0 || !std::ranges::equal(lanes(block - 1), lanes(block))) families_.push_back({block, block});
    ++families_.back().end;
    family_of_.push_back(std::ssize(families_) - 1);
  }
  share_out_memory(setup);
  parallel_for(std::ssize(families_), setup.threads, [&](Index n, int /*thread*/) {
    list_eigenvalues(setup, distinct, families_[n]);
    for (Index window = 0; window * families_[n].window < line_.size(); ++window) factorise(window, families_[n]);
  });
}

// The families that keep all their pivots come first, and lie level by level, as they are read.
template <class T>
void PlaneSweeps<T>::share_out_memory(const Setup& setup) {
  const Index levels = line_.size();
  const Index count = std::ssize(families_);
  const auto short_window = static_cast<Index>(std::ceil(std::sqrt(levels)));
  const Index mu_tables = line_.has_open_end() ? 2 : 1;
  const auto tables = [&](Index window) { return window + ceil_div(levels, window) + mu_tables; };
  const Index more_if_whole = std::max<Index>(1, tables(levels) - tables(short_window));
  const Index whole =
      std::clamp<Index>((setup.room_for_pivots / table_ - count * tables(short_window)) / more_if_whole, 0, count);
  const Index size = (whole * tables(levels) + (count - whole) * tables(short_window)) * table_;
  store_ = Buffer<T>(size, setup.threads);
  T* next = store_.data() + whole * levels * table_;
  const auto take = [&](Index wanted) { return std::exchange(next, next + wanted * table_); };
  for (Index n = 0; n < count; ++n) {
    Family& family = families_[n];
    family.window = n < whole ? levels : short_window;
    family.pivots = n < whole ? store_.data() + n * table_ : take(short_window);
    family.pitch = n < whole ? whole * table_ : table_;
    family.ratios = take(ceil_div(levels, family.window));
    family.mu = take(mu_tables);
  }
}

template <class T>
void PlaneSweeps<T>::list_eigenvalues(const Setup& setup, std::span<const double> distinct, Family& family) const {
  constexpr Index width = entry_width<T>;
  for (Index n = 0; n < table_; ++n) {
    double mu = distinct[n / width] + setup.lane_eigenvalues[family.first * width + n % width];
    if (mu == 0 && setup.skips_constant) {
      family.constant = n;
      mu = 1;
    }
    family.mu[n] = static_cast<T>(mu);
    if (line_.has_open_end()) family.mu[table_ + n] = static_cast<T>(mu + line_.open[0].leak(mu + setup.shift));
  }
}

// It leaves the next window's checkpoint as it was.
template <class T>
void PlaneSweeps<T>::factorise(Index window, Family& family) const {
  const Index first = family.first_held = window * family.window;
  T* const next = family.ratios + window * table_;
  const T* ratios = window == 0 ? family.mu : next - table_;  // The first level multiplies them by 0.
  for (Index level = first; level < std::min(first + family.window, line_.size()); ++level, ratios = next) {
    T* const pivots = family.pivots + (level - first) * family.pitch;
    kernels_.factorise(table_ / entry_width<T>, family.mu + (level == 0 && line_.has_open_end() ? table_ : 0),
                       static_cast<T>(line_.excess[level]), static_cast<T>(line_.lower[level]),
                       static_cast<T>(line_.upper[level]), ratios, next, pivots);
    if (family.constant >= 0) pivots[family.constant] = 0;
  }
}

template <class T>
SweepStep<T> PlaneSweeps<T>::step(Way way, Index level, Index first, Index end, T* y, T* neighbour) {
  SweepStep<T> step;  // Only the pivots of these blocks are set.
  step.y = y;
  step.neighbour = neighbour;
  step.coupling = static_cast<T>((way == to_modes ? line_.lower : line_.upper)[level]);
  step.slots = slots_.data();
  for (Index block = first; block < end; ++block) {
    Family& family = families_[family_of_[block]];
    if (level < family.first_held || level >= family.first_held + family.window)
      factorise(level / family.window, family);
    step.pivots[block - first] = family.pivots + (level - family.first_held) * family.pitch;
  }
  return step;
}

template <class T>
void PlaneSweeps<T>::sweep(Way way, Index level, Index family, T* y, T* neighbour) {
  for (Index block = families_[family].first; block < families_[family].end; ++block) {
    T* const own = y + block * block_gap_;
    kernels_.sweep[way](step(way, level, block, block + 1, own, neighbour + block * block_gap_), 0, 0,
                        std::ssize(slots_), own);
  }
}

// With r a last level's ratio, its u is y + (1 - r) (the other's u). The second comes from the first, so that the two
// agree even where they are ill-conditioned.
template <class T>
void PlaneSweeps<T>::join(const PlaneSweeps& other, Index family, std::array<const T*, 2> y,
                          std::array<T*, 2> beyond) const {
  constexpr Index width = entry_width<T>;
  const auto last_ratios = [&](const PlaneSweeps& sweeps) {
    const Family& own = sweeps.families_[family];
    return own.ratios + (sweeps.levels() - 1) / own.window * table_;
  };
  const std::array ratios{last_ratios(*this), last_ratios(other)};
  for (Index block = families_[family].first; block < families_[family].end; ++block) {
    for (Index entry = 0; entry < std::ssize(slots_); ++entry) {
      const Index start = block * block_gap_ + entry * width;
      std::array<std::array<T, width>, 2> u;
      for (Index lane = 0; lane < width; ++lane) {
        const T r = ratios[0][slots_[entry] + lane];
        const T s = ratios[1][slots_[entry] + lane];
        u[1][lane] = (y[1][start + lane] + (1 - s) * y[0][start + lane]) / (r + (1 - r) * s);
        u[0][lane] = y[0][start + lane] + (1 - r) * u[1][lane];
      }
      for (const int side : {0, 1}) std::ranges::copy(u[1 - side], beyond[side] + start);
    }
  }
}

template <class T>
void PlaneSweeps<T>::look_ahead(Index level, Index first, Index end, Lookahead& ahead) const {
  const Index begin = first == 0 ? 0 : family_of_[first - 1] + 1;
  if (level < 0 || level >= levels() || begin > family_of_[end - 1]) return;
  Index count = 1;  // Only those that keep all their pivots lie side by side.
  while (begin + count <= family_of_[end - 1] && families_[begin + count].window == levels()) ++count;
  const Family& family = families_[begin];
  ahead.add(family.pivots + level % family.window * family.pitch, count * table_ * Index{sizeof(T)});
}

template class PlaneSweeps<double>;
template class PlaneSweeps<float>;

}  // namespace poisson3d::detail
