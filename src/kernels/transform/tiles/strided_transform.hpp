#pragma once

#include <memory>

#include "kernels/transform/tiles/line_moves.hpp"
#include "kernels/transform/transform.hpp"
#include "support/buffer.hpp"

namespace poisson3d::detail {

/// A fast Transform, in place, of lines that stand side by side: point i of line j is at start[i stride + j].
template <class T>
class StridedTransform {
 public:
  StridedTransform(const SecondDifference& axis, Index stride, const SimdTarget& target, Planning planning, int threads)
      : length_(axis.size),
        stride_(stride),
        transform_(plan_fast_transform<T>(axis, target, planning)),
        moves_(line_moves<T>(target)),
        scratch_((length_ + transform_->work_entries()) * entry_width<T>, threads),
        fetches_(length_) {
    fetches_.clear(2 * length_, stride * static_cast<Index>(sizeof(T)));
    fetches_.add(0, length_);
  }

  /// Up to entry_width lines. Those that follow them are fetched meanwhile.
  void to_modes(T* start, Index lines, int thread) const { run(&Transform<T>::forward, start, lines, thread); }
  void to_points(T* start, Index lines, int thread) const { run(&Transform<T>::backward, start, lines, thread); }

  [[nodiscard]] const std::vector<Index>& order() const { return transform_->order(); }
  [[nodiscard]] Index bytes() const { return scratch_.bytes(); }

 private:
  void run(void (Transform<T>::*way)(const T*, T*, T*, Prefetches&) const, T* start, Index lines, int thread) const {
    T* batch = scratch_.of(thread);
    Prefetches ahead = fetches_.at(start + entry_width<T>);
    moves_.gather({start, length_, lines, stride_, 1}, nullptr, entry_of_ones<T>.data(), batch, ahead);
    ((*transform_).*way)(batch, batch, batch + length_ * entry_width<T>, ahead);
    moves_.scatter(batch, {start, length_, lines, stride_, 1}, ahead);
  }

  Index length_;
  Index stride_;
  std::unique_ptr<const Transform<T>> transform_;
  LineMoves<T> moves_;
  Scratch<T> scratch_;
  PrefetchPattern fetches_;
};

}  // namespace poisson3d::detail
