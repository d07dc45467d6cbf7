#include "direct/cores/sweeps.hpp"

#include <algorithm>
#include <utility>

namespace poisson3d::detail {

template <class T>
Sweeps<T>::Sweeps(const Setup& setup, const Toolkit<T>& toolkit)
    : transform_(setup.transform),
      stage_(transform_ ? transform_->paired_stage() : nullptr),
      first_(setup.first),
      end_(setup.end),
      kernels_(toolkit.reduction_kernels),
      shifts_(setup.shifts.begin(), setup.shifts.end()),
      plane_(std::ssize(shifts_) * entry_width<T>),
      pivots_((end_ - first_ + 1) * plane_ * (setup.ring ? 2 : 1), setup.stores),
      rings_(setup.ring ? 4 * plane_ : 0, setup.threads),
      work_(plane_ + (transform_ ? transform_->work_entries() * entry_width<T> : 0), setup.threads),
      fetches_(std::ssize(shifts_)) {
  fetches_.clear((transform_ ? transform_->fetching_passes() + 1 : 1) * std::ssize(shifts_));
  fetches_.add(0, std::ssize(shifts_));
  // Pairs round differently, and which tiles could have them depends on the ranks.
  const BatchFft<T>* fft = stage_ && stage_->periodic() && !toolkit.reproducible ? &stage_->fft() : nullptr;
  for (Index k = 0; fft != nullptr && 2 * k <= fft->length(); ++k) {
    const Index opposite = (fft->length() - k) % fft->length();
    const auto [one, other] = std::minmax({fft->place(k), fft->place(opposite)});
    pair_places_.push_back(
        {static_cast<std::int32_t>(one * entry_width<T>), static_cast<std::int32_t>(other * entry_width<T>)});
  }
  std::ranges::sort(pair_places_);
  if (pair_places_.size() % 2 == 1) pair_places_.push_back(pair_places_.back());
  for (const auto& pair : pair_places_) pair_shifts_.push_back(shifts_[pair[0] / entry_width<T>]);
}

template <class T>
typename Sweeps<T>::Pass Sweeps<T>::pass_for(const Coefficients<T>& coefficients, Index tile, int thread) const {
  const T* modes = coefficients.modes(tile);
  bool paired = !pair_places_.empty();
  for (Index lane = 0; lane < entry_width<T>; lane += 2)
    paired = paired && modes[lane] == modes[lane + 1] && modes[lane] != 0;
  const SweepKernels<T>& kernels = paired ? kernels_.paired_sweep : stage_ ? kernels_.tangled_sweep : kernels_.sweep;
  const std::vector<T>& shifts = paired ? pair_shifts_ : shifts_;
  const T gain = 1 / static_cast<T>(shifts_.size());
  const Index pivots = std::ssize(shifts) * kernels.pivot_width;
  return {paired,
          kernels,
          {&coefficients.line(),
           0,
           modes,
           shifts.data(),
           std::ssize(shifts),
           pair_places_.data(),
           gain,
           {},
           nullptr,
           pivots,
           rings_.of(thread)},
          coefficients.line().cyclic ? 2 * pivots : pivots};
}

template <class T>
const T* Sweeps<T>::start_elimination(const Pass& pass, const Planes<T>& planes, const T* handed, T* kept) const {
  if (handed != nullptr) {
    std::copy_n(handed + plane_, pass.kept, kept);
    return handed;
  }
  std::fill_n(kept, pass.kept, T{1});
  const LineMatrix<T>& line = *pass.row.matrix;
  if (!line.cyclic) return planes.data;  // The first row's coupling is 0.
  const Index pivots = pass.row.pivots;
  std::fill_n(pass.row.ring, 3 * pivots + plane_, T{0});
  std::fill_n(pass.row.ring + pivots, pivots, line.upper[line.size - 1]);
  return pass.row.ring + 3 * pivots;
}

template <class T>
void Sweeps<T>::eliminate(const Coefficients<T>& coefficients, const Planes<T>& planes, const Handover& handover,
                          int store, int thread) const {
  Pass pass = pass_for(coefficients, planes.tile, thread);
  T* kept = pivots_.of(store);
  T* work = work_.of(thread);
  if (stage_) pass.row.tangled_pairs = stage_->to_modes().pairs();
  const T* previous = start_elimination(pass, planes, handover.in, kept);
  for (pass.row.index = first_; pass.row.index < end_; ++pass.row.index, kept += pass.kept) {
    T* plane = planes.data + (pass.row.index - first_) * planes.stride;
    Prefetches ahead = fetches_.at(plane + planes.stride);
    if (stage_) {
      pass.row.frequencies = plane;
      stage_->forward(plane, plane, work, ahead);
    } else if (transform_) {
      transform_->forward(plane, plane, work, ahead);
    }
    pass.kernels.eliminate(pass.row, std::exchange(previous, plane), plane, kept, kept + pass.kept, ahead);
  }
  if (handover.out) std::copy_n(kept, pass.kept, std::copy_n(previous, plane_, handover.out));
}

template <class T>
void Sweeps<T>::substitute(const Coefficients<T>& coefficients, const Planes<T>& planes, const Handover& handover,
                           int store, int thread) const {
  Pass pass = pass_for(coefficients, planes.tile, thread);
  T* solved = work_.of(thread);
  T* work = solved + plane_;
  if (stage_) pass.row.tangled_pairs = stage_->from_modes().pairs();
  handover.in ? std::copy_n(handover.in, plane_, solved) : std::fill_n(solved, plane_, T{0});
  for (pass.row.index = end_ - 1; pass.row.index >= first_; --pass.row.index) {
    T* plane = planes.data + (pass.row.index - first_) * planes.stride;
    Prefetches ahead = pass.row.index > first_ ? fetches_.at(plane - planes.stride) : Prefetches{};
    const T* next = std::exchange(solved, transform_ ? solved : plane);
    const T* kept = pivots_.of(store) + (pass.row.index - first_ + 1) * pass.kept;
    pass.row.frequencies = pass.paired ? solved : stage_ && stage_->periodic() ? plane : work;
    pass.kernels.substitute(pass.row, plane, kept, next, solved, ahead);
    if (stage_) {
      stage_->backward(pass.row.frequencies, plane, work, ahead);
    } else if (transform_) {
      transform_->backward(solved, plane, work, ahead);
    }
  }
  if (handover.out) std::copy_n(solved, plane_, handover.out);
}

template class Sweeps<double>;
template class Sweeps<float>;

}  // namespace poisson3d::detail
