#include "kernels/sweep/sweeps.hpp"

#include <algorithm>
#include <utility>

namespace poisson3d::detail {
namespace {

/// The values that elimination keeps for each row.
template <class T>
Index kept_in(const SweepRow<T>& row) {
  return row.matrix->cyclic ? 2 * row.pivots : row.pivots;
}

}  // namespace

template <class T>
Sweeps<T>::Sweeps(const Setup& setup, const SimdTarget& target)
    : kernels_(sweep_kernels<T>(target)),
      transform_(setup.transform),
      stage_(transform_ ? transform_->paired_stage() : nullptr),
      first_(setup.first),
      end_(setup.end),
      plane_(std::ssize(setup.shifts) * entry_width<T>),
      pivots_((end_ - first_ + 1) * plane_ * (setup.ring ? 2 : 1), setup.stores),
      rings_(setup.ring ? 4 * plane_ : 0, setup.threads),
      work_(plane_ + (transform_ ? transform_->work_entries() * entry_width<T> : 0), setup.threads),
      fetches_(std::ssize(setup.shifts)) {
  const Index entries = std::ssize(setup.shifts);
  fetches_.clear(((transform_ ? transform_->fetching_passes() : 0) + 1) * entries);
  if (!setup.cached) fetches_.add(0, entries);
  any_tile_ = {ModePlane{entries}, ModePlane{entries}, {setup.shifts.begin(), setup.shifts.end()}, 1, plane_};
  if (stage_ == nullptr) return;
  any_tile_.up = TangledPlane<T>{stage_->to_modes().pairs()};
  any_tile_.down = TangledPlane<T>{stage_->from_modes().pairs()};
  // The complex form rounds differently, and which tiles could have it depends on the ranks.
  if (stage_->periodic() && !setup.reproducible) plan_complex_tile(setup.shifts);
}

template <class T>
void Sweeps<T>::plan_complex_tile(std::span<const double> shifts) {
  Kind& kind = complex_tile_;
  const BatchFft<T>& fft = stage_->fft();
  for (Index k = 0; 2 * k <= fft.length(); ++k) {
    const auto [one, other] = std::minmax({fft.place(k), fft.place((fft.length() - k) % fft.length())});
    opposites_.push_back(
        {static_cast<std::int32_t>(one * entry_width<T>), static_cast<std::int32_t>(other * entry_width<T>)});
  }
  std::ranges::sort(opposites_);
  if (opposites_.size() % 2 == 1) opposites_.push_back(opposites_.back());
  for (const auto& pair : opposites_) kind.shifts.push_back(static_cast<T>(shifts[pair[0] / entry_width<T>]));
  kind.up = kind.down = ComplexPlane{opposites_};
  kind.scale = static_cast<T>(shifts.size());
  kind.pivots = std::ssize(kind.shifts) * entry_width<T> / 2;
}

template <class T>
const typename Sweeps<T>::Kind& Sweeps<T>::kind_of(const ModeTile<T>& tile) const {
  // Only the kernels for any tile can anchor the line with t = 0.
  for (Index lane = 0; lane < entry_width<T>; lane += 2) {
    if (tile.modes[lane] != tile.modes[lane + 1] || tile.modes[lane] == 0) return any_tile_;
  }
  return complex_tile_.shifts.empty() ? any_tile_ : complex_tile_;
}

template <class T>
const T* Sweeps<T>::start_elimination(const SweepRow<T>& row, const ModeTile<T>& tile, const T* handed, T* kept) const {
  if (handed != nullptr) {
    std::copy_n(handed + plane_, kept_in(row), kept);
    return handed;
  }
  std::fill_n(kept, kept_in(row), T{1});
  const LineMatrix<T>& line = *row.matrix;
  if (!line.cyclic) return tile.data;  // The first row's coupling is 0.
  const Index pivots = row.pivots;
  std::fill_n(row.ring, 3 * pivots + plane_, T{0});
  std::fill_n(row.ring + pivots, pivots, row.scale * line.upper[line.size - 1]);
  return row.ring + 3 * pivots;
}

template <class T>
void Sweeps<T>::eliminate(const LineMatrix<T>& matrix, const ModeTile<T>& tile, const Handover& handover, int store,
                          int thread) const {
  const Kind& kind = kind_of(tile);
  SweepRow<T> row = row_of(kind, matrix, tile, thread);
  T* kept = pivots_.of(store);
  T* work = work_.of(thread);
  const T* previous = start_elimination(row, tile, handover.in, kept);
  for (row.index = first_; row.index < end_; ++row.index, kept += kept_in(row)) {
    T* plane = tile.data + (row.index - first_) * tile.stride;
    Prefetches ahead = fetches_.at(plane + tile.stride);
    if (stage_) {
      stage_->forward(plane, plane, work, ahead);
    } else if (transform_) {
      transform_->forward(plane, plane, work, ahead);
    }
    kernels_.eliminate(kind.up, row, std::exchange(previous, plane), plane, kept, kept + kept_in(row), ahead);
  }
  if (handover.out) std::copy_n(kept, kept_in(row), std::copy_n(previous, plane_, handover.out));
}

template <class T>
void Sweeps<T>::substitute(const LineMatrix<T>& matrix, const ModeTile<T>& tile, const Handover& handover, int store,
                           int thread) const {
  const Kind& kind = kind_of(tile);
  SweepRow<T> row = row_of(kind, matrix, tile, thread);
  T* solved = work_.of(thread);
  T* work = solved + plane_;
  // Its solution is ready for the inverse transform as it stands.
  const bool complex_plane = std::holds_alternative<ComplexPlane>(kind.down);
  handover.in ? std::copy_n(handover.in, plane_, solved) : std::fill_n(solved, plane_, T{0});
  for (row.index = end_ - 1; row.index >= first_; --row.index) {
    T* plane = tile.data + (row.index - first_) * tile.stride;
    Prefetches ahead = row.index > first_ ? fetches_.at(plane - tile.stride) : Prefetches{};
    const T* next = std::exchange(solved, transform_ ? solved : plane);
    const T* kept = pivots_.of(store) + (row.index - first_ + 1) * kept_in(row);
    T* frequencies = complex_plane ? solved : stage_ && stage_->periodic() ? plane : work;
    kernels_.substitute(kind.down, row, plane, kept, next, solved, frequencies, ahead);
    if (stage_) {
      stage_->backward(frequencies, plane, work, ahead);
    } else if (transform_) {
      transform_->backward(solved, plane, work, ahead);
    }
  }
  if (handover.out) std::copy_n(solved, plane_, handover.out);
}

template class Sweeps<double>;
template class Sweeps<float>;

}  // namespace poisson3d::detail
