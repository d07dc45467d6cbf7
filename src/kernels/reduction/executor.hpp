#pragma once

#include <memory>

#include "kernels/reduction/kernels.hpp"
#include "kernels/reduction/schedule.hpp"

namespace poisson3d::detail {

/// The 2-D problems of one tile of modes. Line r starts at data + r * line_stride.
template <class T>
struct Tile {
  T* data;
  Index line_stride;
  /// An entry of the modes' eigenvalues t. A tile of one mode repeats its t.
  const T* modes;
};

/// Carries out a schedule on tiles.
template <class T>
class Executor {
 public:
  virtual ~Executor() = default;
  /// `work` holds work_size() values.
  virtual void run(const LineMatrix<T>& matrix, const Tile<T>& tile, T* work) const = 0;
  [[nodiscard]] virtual Index work_size() const = 0;
};

struct WideLines {
  Index size;
  bool periodic;
  /// They are in the caches already.
  bool cached;
};

/// For lines of entries: each lane runs the scalar algorithm on a mode of its own. Any number of threads may run it.
template <class T>
std::unique_ptr<Executor<T>> wide_executor(const Schedule& schedule, const WideLines& lines,
                                           const ReductionKernels<T>& kernels);

/// For lines of single values: the lanes and the threads take different blocks, or different terms of one block.
template <class T>
std::unique_ptr<Executor<T>> narrow_executor(const Schedule& schedule, Index line_size,
                                             const ReductionKernels<T>& kernels, int threads);

}  // namespace poisson3d::detail
