#include "direct/transposing/cores/sweeps.hpp"

#include <algorithm>
#include <utility>

namespace poisson3d::detail {

template <class T>
Sweeps<T>::Sweeps(const Setup& setup, const Toolkit<T>& toolkit)
    : transform_(setup.transform),
      stage_(transform_ ? transform_->paired_stage() : nullptr),
      first_(setup.first),
      end_(setup.end),
      // Tails and pairs round differently, and the ranks decide which tiles could have them.
      passes_(stage_ && !stage_->tails().empty() && !toolkit.reproducible ? Passes::before_tails : Passes::all),
      plane_(std::ssize(setup.shifts) * entry_width<T>),
      pivots_((end_ - first_ + 1) * plane_ * (setup.ring ? 2 : 1), setup.stores),
      rings_(setup.ring ? 4 * plane_ : 0, setup.threads),
      work_(plane_ + (transform_ ? transform_->work_entries() * entry_width<T> : 0), setup.threads),
      fetches_(std::ssize(setup.shifts)) {
  const Index entries = std::ssize(setup.shifts);
  const bool tailed = passes_ == Passes::before_tails;
  fetches_.clear(((transform_ ? transform_->fetching_passes() : 0) + (tailed ? 0 : 1)) * entries);
  if (!setup.cached) fetches_.add(0, entries);
  const ReductionKernels<T>& kernels = toolkit.reduction_kernels;
  unpaired_.kernels = stage_ ? kernels.tangled_sweeps[tailed] : kernels.sweep;
  paired_.kernels = kernels.paired_sweeps[tailed];
  for (Index n = 0; n < entries; ++n)
    unpaired_.shifts.push_back(static_cast<T>(setup.shifts[tailed ? stage_->tails().entries[n] : n]));
  if (stage_ && stage_->periodic() && !toolkit.reproducible) plan_pairs(setup.shifts);
}

template <class T>
void Sweeps<T>::plan_pairs(std::span<const double> shifts) {
  const BatchFft<T>& fft = stage_->fft();
  if (passes_ == Passes::before_tails) {
    const Index blocks = fft.length() / Tail<T>::radix;
    for (Index k = 0; 2 * k <= blocks; ++k) {
      pair_tails_.push_back(tail_of(fft, k));
      for (Index q = 0; q < Tail<T>::radix; ++q)
        paired_.shifts.push_back(static_cast<T>(shifts[fft.place(k + blocks * q)]));
    }
    return;
  }
  for (Index k = 0; 2 * k <= fft.length(); ++k) {
    const auto [one, other] = std::minmax({fft.place(k), fft.place((fft.length() - k) % fft.length())});
    pair_places_.push_back(
        {static_cast<std::int32_t>(one * entry_width<T>), static_cast<std::int32_t>(other * entry_width<T>)});
  }
  std::ranges::sort(pair_places_);
  if (pair_places_.size() % 2 == 1) pair_places_.push_back(pair_places_.back());
  for (const auto& pair : pair_places_) paired_.shifts.push_back(static_cast<T>(shifts[pair[0] / entry_width<T>]));
}

template <class T>
typename Sweeps<T>::Pass Sweeps<T>::pass_for(const Coefficients<T>& coefficients, Index tile, int thread) const {
  const T* modes = coefficients.modes(tile);
  bool paired = !paired_.shifts.empty();
  for (Index lane = 0; lane < entry_width<T>; lane += 2)
    paired = paired && modes[lane] == modes[lane + 1] && modes[lane] != 0;
  const auto& [kernels, shifts] = paired ? paired_ : unpaired_;
  const Index pivots = std::ssize(shifts) * kernels.pivot_width;
  SweepRow<T> row{};
  row.matrix = &coefficients.line();
  row.modes = modes;
  row.shifts = shifts.data();
  row.count = std::ssize(shifts);
  row.pairs = pair_places_.data();
  const auto length = static_cast<T>(unpaired_.shifts.size());
  row.scale = paired ? length : 1;
  if (passes_ == Passes::before_tails) {
    if (!paired) row.scale = 2 * length;
    row.tails = paired ? pair_tails_ : stage_->tails().passes;
    row.rotations = stage_->tails().rotations.data();
  }
  row.pivots = pivots;
  row.ring = rings_.of(thread);
  return {paired, kernels, row, coefficients.line().cyclic ? 2 * pivots : pivots};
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
  std::fill_n(pass.row.ring + pivots, pivots, pass.row.scale * line.upper[line.size - 1]);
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
      stage_->forward(plane, plane, work, ahead, passes_);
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
    pass.row.frequencies = pass.paired && passes_ == Passes::all ? solved : stage_ && stage_->periodic() ? plane : work;
    pass.kernels.substitute(pass.row, plane, kept, next, solved, ahead);
    if (stage_) {
      stage_->backward(pass.row.frequencies, plane, work, ahead, passes_);
    } else if (transform_) {
      transform_->backward(solved, plane, work, ahead);
    }
  }
  if (handover.out) std::copy_n(solved, plane_, handover.out);
}

template class Sweeps<double>;
template class Sweeps<float>;

}  // namespace poisson3d::detail
