#include "kernels/seams/seam_sweeps.hpp"

#include "support/boxes.hpp"

namespace poisson3d::detail {

template <class T>
SeamSweeps<T>::SeamSweeps(const Setup& setup, const SimdTarget& target)
    : kernels_(quad_kernels<T>(target)),
      moves_(plane_moves<T>(target)),
      counts_{std::ssize(setup.of_box[0]), std::ssize(setup.of_box[1])},
      padded_{ceil_div(counts_[0], quad_entries) * quad_entries, ceil_div(counts_[1], width) * width},
      levels_(setup.line.size()),
      ring_(setup.line.cyclic),
      singular_(setup.singular),
      lower_(setup.line.lower.begin(), setup.line.lower.end()),
      upper_(setup.line.upper.begin(), setup.line.upper.end()),
      places_(setup.places.begin(), setup.places.end()),
      block_gap_(setup.block_gap),
      level_gap_(setup.level_gap),
      weights_{weights_of(setup.of_box, &SeamMode::to_seams), weights_of(setup.of_class, &SeamMode::to_seams),
               weights_of(setup.of_box, &SeamMode::from_seams)},
      of_one_(weights_of(setup.of_box, &SeamMode::of_one)),
      to_mean_(weights_of(setup.of_box, &SeamMode::to_mean)),
      means_(levels_),
      wavefront_(setup.threads) {
  places_.resize(padded_[0], setup.spare_place);
  for (Index i = 0; i < counts_[0]; ++i) {
    if (to_mean_[0][i] == 0) continue;
    mean_places_.push_back(places_[i]);
    mean_weights_.push_back(to_mean_[0][i]);
  }
  std::vector<double> closed = setup.line.excess;
  for (const int side : {0, 1}) {
    const OpenLevel end{side, side * (levels_ - 1), setup.line.open[side].coupling};
    if (end.coupling == 0) continue;
    closed[end.level] += end.coupling;
    if (open_.empty() || open_[0].level != end.level) open_.push_back({end.side, end.level, 0});
    open_.back().coupling += end.coupling;
  }
  excess_ = {{{closed.begin(), closed.end()}, {setup.line.excess.begin(), setup.line.excess.end()}}};
  list_eigenvalues(setup);
  end_values_ = Buffer<T>(std::ssize(open_) * plane_size());

  for (Index level = 0; level < levels_; level += width) {
    level_starts_.push_back(level);
    SquareRows<T>& rows = strip_levels_.emplace_back();
    for (Index row = 0; row < width; ++row) rows[row] = (level + row) * width;
  }
  for (const int d : {0, 1}) strip_counts_[d] = setup.has_seams[d] ? ceil_div(2 * padded_[1 - d], width) : 0;
  for (Index n = 0; n < strip_counts_[0] + strip_counts_[1]; ++n) strip_starts_.push_back(n * strip_size());
  sources_ = Buffer<T>(std::ssize(strip_starts_) * strip_size());
  sums_ = Buffer<T>(std::ssize(strip_starts_) * strip_size());
  mean_sums_ = Buffer<T>(singular_ ? padded_[1] * levels_ : 0);
  scratch_ = Scratch<T>((ring_ ? 3 : 2) * levels_ * quad_entries * width, setup.threads);
}

template <class T>
typename SeamSweeps<T>::Weights SeamSweeps<T>::weights_of(const SeamModes& modes, double SeamMode::*weight) const {
  Weights weights;
  for (const int d : {0, 1}) {
    for (const SeamMode& mode : modes[d]) weights[d].push_back(static_cast<T>(mode.*weight));
    weights[d].resize(padded_[d]);
  }
  return weights;
}

template <class T>
void SeamSweeps<T>::list_eigenvalues(const Setup& setup) {
  constexpr double enormous = 0x1p100;  // The System has a norm near 1, so such a mode stays far below round-off.
  eigenvalues_ = Buffer<T>((2 + std::ssize(open_)) * plane_size());
  std::fill_n(eigenvalues_.data(), 2 * plane_size(), static_cast<T>(enormous));
  for_each_point({{}, {counts_[0], counts_[1], 1}}, [&](const Indices& at) {
    const auto mu_of = [&](const SeamModes& modes) { return modes[0][at[0]].eigenvalue + modes[1][at[1]].eigenvalue; };
    T* const values = eigenvalues_.data() + at[0] * padded_[1] + at[1];
    const double mu = mu_of(setup.of_class);
    const bool skipped = singular_ && mu == 0;
    values[0] = static_cast<T>(singular_ && mu_of(setup.of_box) == 0 ? enormous : mu_of(setup.of_box));
    values[plane_size()] = static_cast<T>(skipped ? enormous : mu);
    for (Index n = 0; n < std::ssize(open_); ++n) {
      double leak = 0;
      for (const int side : {0, 1}) {
        if (side * (levels_ - 1) == open_[n].level) leak += setup.line.open[side].leak(mu + setup.shift);
      }
      values[(2 + n) * plane_size()] = static_cast<T>(skipped ? open_[n].coupling : leak);
    }
  });
}

template <class T>
double SeamSweeps<T>::mean_of(const T* modes) const {
  double mean = 0;
  for (Index lane = 0; lane < padded_[1] && to_mean_[1][lane] != 0; lane += width, modes += block_gap_) {
    mean += kernels_.weighted_sum(modes, mean_places_, {mean_weights_.data(), &to_mean_[1][lane]});
  }
  return mean;
}

template <class T>
void SeamSweeps<T>::clear_spares(T* modes) const {
  for (Index block = 0; block < padded_[1] / width && padded_[0] > counts_[0]; ++block) {
    std::fill_n(modes + block * block_gap_ + places_.back(), width, T{0});
  }
}

template <class T>
void SeamSweeps<T>::solve_box(T* field, std::span<const double> means, T* solution_means) {
  if (singular_) {
    std::ranges::transform(means, means_.begin(), [](double mean) { return static_cast<T>(mean); });
    std::fill_n(mean_sums_.data(), padded_[1] * levels_, T{0});
  }
  sweep(of_box, field);
  for (Index level = 0; level < levels_ && singular_; ++level) {
    double mean = 0;
    for (Index j = 0; j < counts_[1] && to_mean_[1][j] != 0; j += 2) {
      mean += double{to_mean_[1][j]} * mean_sums_.data()[(j / width * levels_ + level) * width + j % width];
    }
    solution_means[level] = static_cast<T>(mean);
  }
  const View<T> ends = open_ends();
  std::fill_n(ends.data, std::ssize(open_) * plane_size(), T{0});
  for_each_point({{}, ends.extents}, [&](const Indices& at) {
    ends[at] = field[open_[at[2]].level * level_gap_ + at[1] / width * block_gap_ + places_[at[0]] + at[1] % width];
  });
}

template <class T>
View<T> SeamSweeps<T>::open_ends() const {
  return {end_values_.data(), {counts_[0], counts_[1], std::ssize(open_)}, {padded_[1], 1, plane_size()}};
}

// Every block adds to direction 1's sums of a quad, so the blocks follow each other there.
template <class T>
void SeamSweeps<T>::sweep(SeamPass pass, T* field) {
  if (pass != of_seams) std::fill_n(sums_.data(), std::ssize(strip_starts_) * strip_size(), T{0});
  wavefront_.run(padded_[1] / width, [&](const Wavefront::Turn& turn) {
    for (Index quad = 0; quad < padded_[0] / quad_entries; ++quad) {
      if (pass != of_seams && strip_counts_[1] > 0) turn.wait_for(quad + 1);
      kernels_.sweep[ring_ ? 1 : 0][pass](quad_of(pass, field, turn.item, quad, turn.next, turn.thread));
      turn.finish(quad + 1);
    }
  });
}

template <class T>
Quad<T> SeamSweeps<T>::quad_of(SeamPass pass, T* field, Index block, Index quad, Index next_block, int thread) const {
  const Index i = quad * quad_entries;
  const Index j = block * width;
  const Index in_plane = i * padded_[1] + j;
  Quad<T> result{};
  result.levels = levels_;
  result.lower = lower_.data();
  result.upper = upper_.data();
  result.excess = excess_[pass == of_class ? 1 : 0].data();
  result.pitch = padded_[1];
  result.mu = eigenvalues_.data() + (pass == of_class ? plane_size() : 0) + in_plane;
  for (Index n = 0; n < std::ssize(open_); ++n) {
    result.end_values[open_[n].side] = end_values_.data() + n * plane_size() + in_plane;
    result.leaks[open_[n].side] = eigenvalues_.data() + (2 + n) * plane_size() + in_plane;
    result.couplings[open_[n].side] = static_cast<T>(open_[n].coupling);
  }

  // The way up reads the field in the first sweep, and only the way down does in the last.
  const Index later = pass == of_box ? (i + quad_entries) % padded_[0] : i;
  const Index later_block = pass == of_box && later == 0 && next_block * width < padded_[1] ? next_block : block;
  for (Index n = 0; n < quad_entries && pass != of_class; ++n) {
    result.field[n] = field + block * block_gap_ + places_[i + n];
    result.wanted[n] = field + later_block * block_gap_ + places_[later + n];
  }
  result.level_gap = level_gap_;

  const std::array starts{2 * block * strip_size(), (strip_counts_[0] + 2 * i / width) * strip_size() + 2 * i % width};
  for (const int d : {0, 1}) {
    if (strip_counts_[d] == 0) continue;
    result.sources[d] = sources_.data() + starts[d];
    result.sums[d] = sums_.data() + starts[d];
  }
  result.channel_gap = strip_size();
  result.weights = {&weights_[pass][0][i], &weights_[pass][1][j]};
  if (singular_ && to_mean_[0][i] != 0 && to_mean_[1][j] != 0) {
    result.means = means_.data();
    result.of_one = {&of_one_[0][i], &of_one_[1][j]};
    result.to_mean = &to_mean_[0][i];
    result.mean_sums = mean_sums_.data() + j * levels_;
  }
  result.scratch = scratch_.of(thread);
  return result;
}

template <class T>
typename SeamSweeps<T>::RowTable SeamSweeps<T>::row_table(const std::function<Index(int, int, Index)>& place,
                                                          Index spare) const {
  RowTable table(strip_starts_.size());
  for (Index n = 0; n < std::ssize(table) * width; ++n) {
    const int d = n / width < strip_counts_[0] ? 0 : 1;
    const Index own = n - d * strip_counts_[0] * width;
    const Index mode = d == 0 ? own / (2 * width) * width + own % width : own / 2;
    const auto channel = static_cast<int>((d == 0 ? own / width : own) % 2);
    table[n / width][n % width] = mode < counts_[1 - d] ? place(d, channel, mode) : spare;
  }
  return table;
}

template <class T>
void SeamSweeps<T>::write_sums(T* rows, const RowTable& table) const {
  Lookahead none;
  moves_.turn({sums_.data(), strip_starts_, strip_levels_}, {rows, level_starts_, table}, none);
}

template <class T>
void SeamSweeps<T>::read_sources(T* rows, const RowTable& table) const {
  Lookahead none;
  moves_.turn({rows, level_starts_, table}, {sources_.data(), strip_starts_, strip_levels_}, none);
}

template <class T>
Index SeamSweeps<T>::bytes() const {
  return eigenvalues_.bytes() + end_values_.bytes() + sources_.bytes() + sums_.bytes() + mean_sums_.bytes() +
         scratch_.bytes();
}

template class SeamSweeps<double>;
template class SeamSweeps<float>;

}  // namespace poisson3d::detail
