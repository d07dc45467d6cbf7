#pragma once

#include <vector>

#include "kernels/fft/batch_fft.hpp"

namespace poisson3d::detail {

/// The Fourier transform of a prime length p, in natural order, as a convolution of a length that is quick (Rader,
/// 1968). With g a generator of the integers modulo p, and w = exp(-2 pi i / p):
///
///   X[g^m] = x[0] + sum over q < p - 1 of x[g^q] w^(g^(q + m))
///
/// FFTW has this method too, but does not run it across a batch, and takes four times as long.
template <class T>
class PrimeFft {
 public:
  /// `convolution` is p - 1, or at least 2 p - 3. Each point is a row of `columns` entries.
  PrimeFft(Index prime, Index convolution, Index columns, const SimdTarget& target, Planning planning);

  /// `in` may be `out`. `work` holds work_entries().
  void apply(const T* in, T* out, T* work, Prefetches& ahead) const;
  [[nodiscard]] Index work_entries() const { return (fft_.length() + 1) * columns_; }
  [[nodiscard]] Index fetching_passes() const { return 2 * fft_.fetching_passes(); }

 private:
  Index columns_;
  FftKernels<T> kernels_;
  BatchFft<T> fft_;
  std::vector<Move<T>> to_powers_;
  std::vector<Move<T>> from_powers_;
  /// The inverse transform of w^(g^r), in the order of fft_.
  std::vector<Twiddle<T>> spectrum_;
};

}  // namespace poisson3d::detail
