#include "kernels/fft/batch_fft.hpp"

#include <algorithm>
#include <numeric>
#include <span>
#include <utility>

#include "kernels/fft/prime_fft.hpp"
#include "kernels/fft/radices.hpp"
#include "linalg/tridiagonal.hpp"
#include "support/entry.hpp"

namespace poisson3d::detail {
namespace {

/// So many entries stay in the first-level cache from one pass to the next.
constexpr Index cached_entries = 256;
/// With fewer entries than this, the call of an FFTW plan would cost over a tenth of its work.
constexpr Index run_entries = 64;

}  // namespace

std::complex<double> root_of_unity(Index k, Index length) {
  const SecondDifference circle{length, 1, true, {}};  // Its eigenvectors 1 and 2 are the cosine and the sine.
  return {circle.eigenvector(1, k), -circle.eigenvector(2, k)};
}

template <class T>
BatchFft<T>::BatchFft(Index length, const SimdTarget& target, Planning planning, Index columns)
    : length_(length), columns_(columns), kernels_(fft_kernels<T>(target)) {
  const Radices radices = radices_for(length);
  first_length_ = radices.first;
  first_row_ = length / first_length_ * columns;
  group_ = std::max<Index>(1, cached_entries / first_row_);
  if (radices.convolution > 0) {
    prime_ = std::make_shared<PrimeFft<T>>(first_length_, radices.convolution, first_row_, target, planning);
  } else if (first_length_ > 1) {
    run_columns_ = std::min(first_row_, ceil_div(run_entries, first_length_));
    while (first_row_ % run_columns_ != 0) ++run_columns_;
    in_place_ = FftwPlan<T>(first_length_, first_row_, run_columns_, true, planning);
    out_of_place_ = FftwPlan<T>(first_length_, first_row_, run_columns_, false, planning);
  }
  std::vector<Index> block_frequencies(first_length_);
  std::iota(block_frequencies.begin(), block_frequencies.end(), 0);
  for (const int radix : radices.passes) add_pass(radix, block_frequencies);
}

// After transforms of length m, a block holds all that will become the frequencies k + m j, for one k below m.
template <class T>
void BatchFft<T>::add_pass(int radix, std::vector<Index>& block_frequencies) {
  const Index done = std::ssize(block_frequencies);
  Pass pass{radix, done / first_length_, length_ / done / radix, {}, {}, {}};
  std::vector<Index> finer;
  for (const Index k : block_frequencies) {
    for (Index p = 0; p < radix; ++p) {
      if (p > 0) pass.twiddles.emplace_back(root_of_unity(k * p, done * radix));
      finer.push_back(k + done * p);
    }
  }
  for (Index n = 0; radix == 8 && done <= most_spread_blocks && n < std::ssize(pass.twiddles); ++n) {
    pass.spread_twiddles.emplace_back(pass.twiddles[n]);
  }
  const Index half = radix % 2 == 1 ? radix / 2 : 0;
  for (Index q = 1; q <= half; ++q) {
    for (Index p = 1; p <= half; ++p) {
      const std::complex<double> root = root_of_unity(p * q, radix);
      pass.circle.insert(pass.circle.end(), {static_cast<T>(root.real()), static_cast<T>(-root.imag())});
    }
  }
  block_frequencies = std::move(finer);
  passes_.push_back(std::move(pass));
}

template <class T>
Index BatchFft<T>::place(Index frequency) const {
  Index row = frequency % first_length_ * (length_ / first_length_);
  frequency /= first_length_;
  for (const Pass& pass : passes_) {
    row += frequency % pass.radix * pass.part;
    frequency /= pass.radix;
  }
  return row;
}

template <class T>
Index BatchFft<T>::work_entries() const {
  return prime_ ? prime_->work_entries() : 0;
}

template <class T>
Index BatchFft<T>::fetching_passes() const {
  return std::ssize(passes_) + (prime_ ? prime_->fetching_passes() : 1);
}

template <class T>
void BatchFft<T>::run_first(const T* in, T* out, T* work, Prefetches& ahead) const {
  if (prime_) {
    prime_->apply(in, out, work, ahead);
  } else if (first_length_ > 1) {
    Fetcher fetcher(ahead, first_length_ * run_columns_);
    for (Index column = 0; column < first_row_; column += run_columns_) {
      fetcher.step();
      (in == out ? in_place_ : out_of_place_).run(in + column * entry_width<T>, out + column * entry_width<T>);
    }
  } else if (in != out) {
    std::copy_n(in, length_ * columns_ * entry_width<T>, out);
  }
}

template <class T>
template <class Visit>
void BatchFft<T>::for_each_group_of_rows(const Visit& visit) const {
  for (Index first = 0; first < first_length_; first += group_) {
    visit(first * first_row_ * entry_width<T>, [&](const Pass& pass) {
      const Index skipped = first * pass.blocks * (pass.radix - 1);
      return Butterflies<T>{pass.radix,
                            std::min(group_, first_length_ - first) * pass.blocks,
                            pass.part * columns_,
                            pass.twiddles.data() + skipped,
                            pass.spread_twiddles.empty() ? nullptr : &pass.spread_twiddles[skipped],
                            pass.circle.data()};
    });
  }
}

template <class T>
void BatchFft<T>::apply(const T* in, T* out, T* work, Prefetches& ahead) const {
  run_first(in, out, work, ahead);
  if (passes_.empty()) return;
  for_each_group_of_rows([&](Index offset, const auto& butterflies_of) {
    for (const Pass& pass : passes_) kernels_.split(butterflies_of(pass), out + offset, out + offset, ahead);
  });
}

template <class T>
void BatchFft<T>::apply_transposed(const T* in, T* out, T* work, Prefetches& ahead) const {
  if (passes_.empty()) return run_first(in, out, work, ahead);
  for_each_group_of_rows([&](Index offset, const auto& butterflies_of) {
    for (auto pass = passes_.rbegin(); pass != passes_.rend(); ++pass) {
      kernels_.merge(butterflies_of(*pass), (pass == passes_.rbegin() ? in : out) + offset, out + offset, ahead);
    }
  });
  run_first(out, out, work, ahead);
}

template <class T>
void BatchFft<T>::convolve(const Filter<T>& filter, T* rows, Prefetches& ahead) const {
  const std::span<const Pass> outer = std::span(passes_).first(passes_.size() - 1);
  run_first(rows, rows, nullptr, ahead);
  for_each_group_of_rows([&](Index offset, const auto& butterflies_of) {
    T* group = rows + offset;
    const Filter<T> part{filter.factors + offset / (columns_ * entry_width<T>), offset == 0 ? filter.offset : nullptr,
                         filter.total};
    for (const Pass& pass : outer) kernels_.split(butterflies_of(pass), group, group, ahead);
    kernels_.filter(butterflies_of(passes_.back()), part, group, ahead);
    for (auto pass = outer.rbegin(); pass != outer.rend(); ++pass) {
      kernels_.merge(butterflies_of(*pass), group, group, ahead);
    }
  });
  run_first(rows, rows, nullptr, ahead);
}

template class BatchFft<double>;
template class BatchFft<float>;

}  // namespace poisson3d::detail
