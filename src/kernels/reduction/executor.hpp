#pragma once

#include <memory>

#include "kernels/reduction/schedule.hpp"

namespace poisson3d::detail {

/// Carries out a schedule on a tile, in place: one TermSum for each step.
template <class T>
class Executor {
 public:
  virtual ~Executor() = default;
  /// `work` holds work_size() values.
  virtual void run(const LineMatrix<T>& matrix, const ModeTile<T>& tile, T* work) const = 0;
  [[nodiscard]] virtual Index work_size() const = 0;
};

/// The lines of the tiles that an executor is to take.
struct TileLines {
  Index size;
  bool periodic;
  /// They are in the caches already.
  bool cached;
};

/// For lines of entries: each lane runs the scalar algorithm on a mode of its own. Any number of threads may run it.
template <class T>
std::unique_ptr<Executor<T>> wide_executor(const Schedule& schedule, const TileLines& lines, const SimdTarget& target);

/// For lines of single values: the lanes and the threads take different blocks, or different terms of one block.
template <class T>
std::unique_ptr<Executor<T>> narrow_executor(const Schedule& schedule, const TileLines& lines, const SimdTarget& target,
                                             int threads);

}  // namespace poisson3d::detail
