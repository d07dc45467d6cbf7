#pragma once

#include <complex>
#include <memory>
#include <vector>

#include "kernels/fft/fftw_plan.hpp"
#include "kernels/fft/kernels.hpp"
#include "poisson3d/options.hpp"

namespace poisson3d::detail {

template <class T>
class PrimeFft;

/// exp(-2 pi i k / length), to round-off for any k.
std::complex<double> root_of_unity(Index k, Index length);

/// X[k] = sum over j of exp(-2 pi i j k / length) x[j], for each complex line of a batch. X[k] comes out in row
/// place(k).
///
/// Across a batch FFTW is fastest at the short lengths for which it has one straight-line routine. So it does those,
/// and passes of butterflies join them. For 64 points it makes eight transforms of 8, and one pass of radix 8 follows.
template <class T>
class BatchFft {
 public:
  /// Each point is a row of `columns` entries, which are transformed independently.
  BatchFft(Index length, const SimdTarget& target, Planning planning, Index columns = 1);

  [[nodiscard]] Index length() const { return length_; }
  /// The row that holds a frequency.
  [[nodiscard]] Index place(Index frequency) const;
  [[nodiscard]] Index work_entries() const;
  /// How often the entries pass through a kernel that takes Prefetches.
  [[nodiscard]] Index fetching_passes() const;

  /// From points to frequencies. `in` may be `out`, and is otherwise kept. `work` holds work_entries().
  void apply(const T* in, T* out, T* work, Prefetches& ahead) const;
  /// The transpose: from frequencies to points.
  void apply_transposed(const T* in, T* out, T* work, Prefetches& ahead) const;
  /// In place: `apply`, the filter in the order of place(), and `apply_transposed`. Only for a length that has a pass
  /// and needs no work.
  void convolve(const Filter<T>& filter, T* rows, Prefetches& ahead) const;

 private:
  struct Pass {
    int radix;
    /// In each of the first transform's rows.
    Index blocks;
    /// The points in a row of a block.
    Index part;
    std::vector<Twiddle<T>> twiddles;
    std::vector<SpreadTwiddle<T>> spread_twiddles;
    std::vector<T> circle;
  };

  void add_pass(int radix, std::vector<Index>& block_frequencies);
  void run_first(const T* in, T* out, T* work, Prefetches& ahead) const;
  /// Calls visit(offset of some of the first transform's rows, a function that gives a Pass's Butterflies in them).
  template <class Visit>
  void for_each_group_of_rows(const Visit& visit) const;

  Index length_;
  Index columns_;
  Index first_length_ = 1;
  /// The entries in a row of the first transform.
  Index first_row_;
  /// So many of the first transform's rows go through all the passes together.
  Index group_;
  /// FFTW cannot fetch ahead, so it takes only so many columns at a time.
  Index run_columns_ = 0;
  FftKernels<T> kernels_;
  std::vector<Pass> passes_;
  /// The first transform is this, or else FFTW's.
  std::shared_ptr<const PrimeFft<T>> prime_;
  FftwPlan<T> in_place_;
  FftwPlan<T> out_of_place_;
};

}  // namespace poisson3d::detail
