#include "kernels/fft/prime_fft.hpp"

#include <algorithm>

#include "support/buffer.hpp"
#include "support/entry.hpp"

namespace poisson3d::detail {
namespace {

/// g^0 to g^(prime - 2) modulo the prime, for the least g that makes them all differ.
std::vector<Index> powers_of_generator(Index prime) {
  std::vector<Index> powers;
  for (Index generator = 2; std::ssize(powers) != prime - 1; ++generator) {
    powers = {1};
    for (Index power = generator; power != 1; power = power * generator % prime) powers.push_back(power);
  }
  return powers;
}

/// In double precision, whatever the field's.
std::vector<std::complex<double>> inverse_transform_of_roots(const std::vector<Index>& powers, Index length) {
  constexpr Index width = entry_width<double>;
  const Index period = std::ssize(powers);
  const Buffer<double> batch(length * width);
  for (Index r = 0; r < std::min(length, 2 * period - 1); ++r) {
    const std::complex<double> root = root_of_unity(powers[r % period], period + 1);
    batch.data()[r * width] = root.real();
    batch.data()[r * width + 1] = root.imag();
  }
  FftwPlan<double>(length, 1, 1, true, Planning::estimate).run(batch.data(), batch.data());
  std::vector<std::complex<double>> spectrum;
  for (Index k = 0; k < length; ++k) {
    const double* value = batch.data() + (length - k) % length * width;
    spectrum.push_back(std::complex(value[0], value[1]) / static_cast<double>(length));
  }
  return spectrum;
}

}  // namespace

template <class T>
PrimeFft<T>::PrimeFft(Index prime, Index convolution, Index columns, const SimdTarget& target, Planning planning)
    : columns_(columns),
      kernels_(fft_kernels<T>(target)),
      fft_(convolution, target, planning, columns),
      from_powers_(prime * columns),
      spectrum_(convolution, Twiddle<T>(0)) {
  const std::vector<Index> powers = powers_of_generator(prime);
  const auto entry = [&](Index row, Index column) {
    return Move<T>{static_cast<std::int32_t>(row * columns + column), 1};
  };
  for (Index q = 0; q < prime - 1; ++q) {
    for (Index column = 0; column < columns; ++column) {
      to_powers_.push_back(entry(powers[q], column));
      from_powers_[powers[q] * columns + column] = entry(q, column);
    }
  }
  for (Index column = 0; column < columns; ++column) from_powers_[column] = entry(convolution, column);
  const std::vector<std::complex<double>> spectrum = inverse_transform_of_roots(powers, convolution);
  for (Index k = 0; k < convolution; ++k) spectrum_[fft_.place(k)] = Twiddle<T>(spectrum[k]);
}

template <class T>
void PrimeFft<T>::apply(const T* in, T* out, T* work, Prefetches& ahead) const {
  const Index row = columns_ * entry_width<T>;
  T* total = work + fft_.length() * row;
  kernels_.permute(to_powers_, in, work);
  std::fill(work + std::ssize(to_powers_) * entry_width<T>, total, T{0});
  fft_.convolve({spectrum_.data(), in, total}, work, ahead);  // The transform spreads x[0] over every output.
  kernels_.permute(from_powers_, work, out);
}

template class PrimeFft<double>;
template class PrimeFft<float>;

}  // namespace poisson3d::detail
