#include "kernels/fft/batch_fft.hpp"

#include <gtest/gtest.h>

#include <numbers>
#include <random>

#include "kernels/fft/radices.hpp"
#include "support/buffer.hpp"

namespace poisson3d::detail {
namespace {

using Complex = std::complex<long double>;

/// Against the defining sum, in the last pair of lanes; and back by the transpose, which may add as much error again.
template <class T>
void expect_definition(Index n, const std::string& target) {
  constexpr Index width = entry_width<T>;
  const BatchFft<T> fft(n, choose_simd_target(target), Planning::estimate);
  const Buffer<T> points(n * width);
  const Buffer<T> frequencies(n * width);
  const Buffer<T> work(fft.work_entries() * width);
  std::minstd_rand random(n);
  std::generate_n(points.data(), n * width, [&] { return std::uniform_real_distribution<T>(-1, 1)(random); });
  const auto at = [](const Buffer<T>& batch, Index row) {
    return Complex(batch.data()[(row + 1) * width - 2], batch.data()[(row + 1) * width - 1]);
  };
  std::vector<Complex> given;
  for (Index j = 0; j < n; ++j) given.push_back(at(points, j));

  Prefetches none;
  fft.apply(points.data(), frequencies.data(), work.data(), none);
  const long double tolerance = 8 * std::numeric_limits<T>::epsilon() * std::sqrt(n);
  for (Index k = 0; k < n; k += 1 + n / 16) {
    Complex sum = 0;
    for (Index j = 0; j < n; ++j)
      sum += given[j] * std::polar(1.0L, -2 * std::numbers::pi_v<long double> * (j * k % n) / n);
    EXPECT_LE(std::abs(at(frequencies, fft.place(k)) - sum), tolerance) << n << " " << k << " " << target;
  }
  fft.apply_transposed(frequencies.data(), points.data(), work.data(), none);
  for (Index j = 0; j < n; ++j) {
    ASSERT_LE(std::abs(at(points, (n - j) % n) - given[j] * static_cast<long double>(n)), 2 * tolerance * std::sqrt(n))
        << n << " " << target;
  }
}

TEST(BatchFft, EveryLengthMatchesTheDefinition) {
  for (Index n = 1; n <= 330; ++n) expect_definition<double>(n, "");
  for (const std::string& target : simd_targets()) {
    for (const Index n : {17, 19, 23, 29, 49, 64, 94, 103, 107, 166, 167, 251, 254, 360, 367, 768}) {
      expect_definition<double>(n, target);
      expect_definition<float>(n, target);
    }
  }
}

TEST(Radices, FftwTakesAShortLengthAndRaderALargePrime) {
  const auto factors = [](Index length) {
    const Radices radices = radices_for(length);
    return std::tuple(radices.first, radices.convolution, radices.passes);
  };
  EXPECT_EQ(factors(16), std::tuple(16, 0, std::vector<int>{}));
  EXPECT_EQ(factors(64), std::tuple(8, 0, std::vector{8}));
  EXPECT_EQ(factors(94), std::tuple(2, 0, std::vector{47}));
  EXPECT_EQ(factors(254), std::tuple(127, 126, std::vector{2}));
  EXPECT_EQ(factors(214), std::tuple(2, 0, std::vector{107}));  // 106 is 2 x 53, which makes a dear convolution.
  EXPECT_GE(radices_for(167).convolution, 2 * 167 - 3);         // 166 is 2 x 83.
}

}  // namespace
}  // namespace poisson3d::detail
