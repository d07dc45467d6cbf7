#pragma once

#include <memory>

#include "poisson3d/options.hpp"

namespace poisson3d::detail {

/// Gives FFTW's planner its lock, if it has not got it yet. That is safe only while no other thread plans, which a host
/// ensures for its first solver alone. So every solver calls this, whether or not it uses FFTW.
void install_fftw_lock();

/// FFTW's forward complex transforms down the first `columns` of `length` rows, each of `row` entries.
template <class T>
class FftwPlan {
 public:
  FftwPlan() = default;
  FftwPlan(Index length, Index row, Index columns, bool in_place, Planning planning);

  /// Any thread may call this, on aligned batches. `in` is `out` exactly if the plan is in place.
  void run(const T* in, T* out) const;

 private:
  std::shared_ptr<void> plan_;
};

}  // namespace poisson3d::detail
