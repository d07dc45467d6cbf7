#pragma once

#include <algorithm>
#include <limits>
#include <utility>

#include "poisson3d/iteration.hpp"

namespace poisson3d::detail {

/// Tells an iteration that has stalled from one that is slow. The residual of conjugate gradients may climb far above
/// its start before it falls. So a stretch of iterations counts as a gain if either its least residual or its greatest
/// is well below that of every stretch before it. A very long solve has also stalled if it only creeps.
class Progress {
 public:
  /// A caller who sets a limit gets that many iterations. No stall is declared in the first `patience`.
  explicit Progress(const IterationOptions& options, int patience = 0)
      : is_watching_(options.fixed_iterations == 0 && options.max_iterations == IterationOptions().max_iterations),
        patience_(patience) {}

  /// Takes the residual's norm after an iteration.
  void count(double norm) {
    least_ = std::min(least_, norm);
    greatest_ = std::max(greatest_, norm);
    if (++iterations_ % stretch != 0) return;
    ++idle_stretches_;
    for (auto [value, record] : {std::pair{least_, &record_least_}, std::pair{greatest_, &record_greatest_}}) {
      if (!(value < gain * *record)) continue;
      *record = value;
      idle_stretches_ = 0;
    }
    least_ = infinity;
    greatest_ = 0;
    if (iterations_ / 2 < last_review_) return;
    is_creeping_ = !(record_least_ < reviewed_least_ / 10);
    reviewed_least_ = record_least_;
    last_review_ = iterations_;
  }

  /// The longer a solve has gained, the longer its plateaus are.
  [[nodiscard]] bool has_stalled() const {
    const bool is_idle = idle_stretches_ >= std::max(most_idle_stretches, iterations_ / stretch / 2);
    return is_watching_ && (is_idle || is_creeping_) && iterations_ >= patience_;
  }

 private:
  static constexpr double infinity = std::numeric_limits<double>::infinity();
  static constexpr int stretch = 50;
  static constexpr int most_idle_stretches = 5;
  static constexpr double gain = 0.8;

  bool is_watching_;
  int patience_;
  int iterations_ = 0;
  int idle_stretches_ = 0;
  /// Of the present stretch, and the lowest that have counted as gains.
  double least_ = infinity;
  double greatest_ = 0;
  double record_least_ = infinity;
  double record_greatest_ = infinity;
  /// From 2000 iterations on, each doubling of their count must gain a decade.
  int last_review_ = 1000;
  double reviewed_least_ = infinity;
  bool is_creeping_ = false;
};

}  // namespace poisson3d::detail
