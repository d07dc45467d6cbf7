// Compiled once for each Highway target, hence the toggled guard.
#if defined(POISSON3D_REDUCTION_TERM_SUM_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef POISSON3D_REDUCTION_TERM_SUM_INL
#undef POISSON3D_REDUCTION_TERM_SUM_INL
#else
#define POISSON3D_REDUCTION_TERM_SUM_INL
#endif

#include <algorithm>
#include <array>
#include <utility>

#include "kernels/reduction/term_pivots-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace poisson3d::detail::HWY_NAMESPACE {

/// Some terms of a sum, in the lanes of one chunk.
template <class T>
struct TermGroup {
  Index first;
  Index lane;
  Totals<T> totals;
  /// Its rows of pivots. The kernel moves this to their end.
  T* pivots;
};

/// A strip of a chunk for each term of a group.
template <class T, int Terms>
using TermValues = std::array<std::array<Strip<T>, Terms>, strips_in_chunk<T>>;

/// `x` ends as the last row's, and `closing` as a ring's X. `work` gets every row's.
template <class Row, class T, class Pivots, class In>
HWY_INLINE void eliminate_terms(const LineMatrix<T>& matrix, Pivots pivots, const In& in, Sources<T> sources,
                                Index lane, T* row, Index row_size, T* work, TermValues<T, Row::terms>& x,
                                TermValues<T, Row::terms>& closing, Fetcher& fetcher) {
  POISSON3D_UNROLL for (int s = 0; s < strips_in_chunk<T>; ++s) {
    POISSON3D_UNROLL for (int g = 0; g < Row::terms; ++g) x[s][g] = closing[s][g] = Strip<T>::all(0);
  }
  for (Index i = 0; i < matrix.size; ++i, row += row_size) {
    fetcher.step();
    const auto lower = Vector<T>::all(matrix.lower[i]);
    const bool closes = Row::ring && i == matrix.size - 1;
    pivots.advance(matrix, i, row);
    POISSON3D_UNROLL for (int s = 0; s < strips_in_chunk<T>; ++s) {
      POISSON3D_UNROLL for (int g = 0; g < Row::terms; ++g) {
        Strip<T> b = in.right_side(g, sources, i * entry_width<T> + lane + s * Strip<T>::lanes, s);
        if (closes) b = b + closing[s][g];
        x[s][g] = multiply_add(lower, x[s][g], b) * strip_of(pivots.inverse(g), s);
        if constexpr (Row::ring)
          closing[s][g] = closes ? x[s][g] : multiply_add(strip_of(pivots.w(g), s), x[s][g], closing[s][g]);
      }
      POISSON3D_UNROLL for (int g = 0; g < Row::terms; ++g, work += Strip<T>::lanes) x[s][g].store(work);
    }
  }
}

/// Several terms at once, whose recurrences hide each other's latency.
template <class T, class Row, class Weights>
HWY_NOINLINE void sum_group(const LineMatrix<T>& given, const TermSum<T>& sum, TermGroup<T>& group, Prefetches& ahead) {
  constexpr int terms = Row::terms;
  // Copies, since the compiler must assume that any store changes what a reference leads to.
  const LineMatrix<T> matrix = given;
  const Index lane = group.lane;
  const Index row_size = sum.shared_pivots != nullptr ? 2 * Row::inverses : Row::inverses;
  Fetcher fetcher(ahead, terms);
  TermValues<T, terms> x;
  TermValues<T, terms> closing;

  const typename Weights::template In<T, typename Row::Values, terms> in(sum, group.first, lane);
  if (terms > 1 && sum.pivots_known) {
    eliminate_terms<Row>(matrix, KnownPivots<T, Row>(), in, sum.sources, lane, group.pivots, row_size, sum.work, x,
                         closing, fetcher);
  } else {
    eliminate_terms<Row>(matrix, FreshPivots<T, Row>(matrix, sum, group.first, lane), in, sum.sources, lane,
                         group.pivots, row_size, sum.work, x, closing, fetcher);
  }
  group.pivots += matrix.size * row_size;

  const typename Weights::template Out<T, typename Row::Values, terms> out(sum, group.first, lane);
  const Totals<T> totals = group.totals;
  const T* row = group.pivots;
  const T* work = sum.work + matrix.size * terms * Chunk<T>::lanes;
  for (Index i = matrix.size - 1; i >= 0; --i) {
    fetcher.step();
    work -= terms * Chunk<T>::lanes;
    row -= row_size;
    POISSON3D_UNROLL for (int s = 0; s < strips_in_chunk<T>; ++s) {
      POISSON3D_UNROLL for (int g = 0; g < terms; ++g) {
        Strip<T> y = Strip<T>::load(work + (s * terms + g) * Strip<T>::lanes);
        if constexpr (Row::ring) y = multiply_add(strip_of(Row::load(row + Row::spikes, g), s), closing[s][g], y);
        x[s][g] = multiply_add(strip_of(Row::load(row + Row::couplings, g), s), x[s][g], y);
      }
      out.add(x[s].data(), totals, i * entry_width<T> + lane + s * Strip<T>::lanes, s);
    }
  }
}

template <class T>
using GroupKernel = void (*)(const LineMatrix<T>&, const TermSum<T>&, TermGroup<T>&, Prefetches&);

/// The smallest kernel that has room for the sources and targets: those of a lone line, of the way up, of the way
/// down, and of the top of a ring.
template <class T, class Row>
GroupKernel<T> kernel_for_shape(const TermSum<T>& sum) {
  if constexpr (Row::terms % 3 == 0) {
    if (sum.quartered && sum.source_count == 3) return sum_group<T, Row, QuarteredWeights<false>>;
    if (sum.quartered && sum.source_count == 4) return sum_group<T, Row, QuarteredRingWeights>;
    if (sum.quartered) return sum_group<T, Row, QuarteredWeights<true>>;
  }
  if (sum.source_count == 1 && sum.target_count == 1) return sum_group<T, Row, AnyWeights<1, 1>>;
  if (sum.source_count <= 3 && sum.target_count <= 2) return sum_group<T, Row, AnyWeights<3, 2>>;
  if (sum.target_count <= 3) return sum_group<T, Row, AnyWeights<5, 3>>;
  return sum_group<T, Row, AnyWeights<4, 4>>;
}

template <class T, int Group, bool Ring>
GroupKernel<T> kernel_for(const TermSum<T>& sum) {
  if constexpr (2 * vector_lanes<T> == entry_width<T> && Group > 1) {
    if (sum.equal_halves) return kernel_for_shape<T, PivotRow<T, Vector<T>, 1, Group, Ring>>(sum);
  } else if constexpr (HWY_TARGET == HWY_AVX3 && Group > 1) {
    if (sum.equal_halves) return kernel_for_shape<T, PivotRow<T, Vector<T>, 2, Group, Ring>>(sum);
  }
  return kernel_for_shape<T, PivotRow<T, Chunk<T>, 1, Group, Ring>>(sum);
}

/// How many of the terms that are left to take at once, and the kernel for them.
template <class T>
std::pair<Index, GroupKernel<T>> next_group(const TermSum<T>& sum, Index left, bool ring) {
  if (left == 1) return {1, ring ? kernel_for<T, 1, true>(sum) : kernel_for<T, 1, false>(sum)};
  if (ring) return {3, kernel_for<T, 3, true>(sum)};
  // FACR's usual step, which is one line with four terms, has a kernel of its own.
  if (left == 4 && sum.source_count == 1 && sum.target_count == 1)
    return {4, sum_group<T, PivotRow<T, Chunk<T>, 1, 4, false>, AnyWeights<1, 1>>};
  // More terms pass less often over the sources and the targets. That repays a few spills with AVX2.
  constexpr int wide = Chunk<T>::lanes == entry_width<T> ? largest_group : 3;
  if (left > 3) return {wide, kernel_for<T, wide, false>(sum)};
  return {3, kernel_for<T, 3, false>(sum)};
}

template <class T>
void sum_terms(const LineMatrix<T>& matrix, const TermSum<T>& given, Prefetches& ahead) {
  const Index line = (matrix.size + 1) * entry_width<T>;
  const Index spare_line =
      term_sum_lines(given.term_count) - (given.term_count > 1 ? max_targets : 1);  // the first that no recurrence uses
  TermSum<T> sum = given;
  std::fill(sum.sources.begin() + sum.source_count, sum.sources.end(), sum.sources[0]);
  std::fill(sum.targets.begin() + sum.target_count, sum.targets.end(), sum.work + spare_line * line);

  TermGroup<T> group{0, 0, {}, sum.shared_pivots};
  Totals<T>& totals = group.totals;
  for (; group.lane < entry_width<T>; group.lane += Chunk<T>::lanes) {
    totals = {{}, sum.targets, sum.accumulate};
    for (group.first = 0; group.first < sum.term_count;) {
      const auto [count, kernel] = next_group(sum, sum.term_count - group.first, matrix.cyclic);
      std::copy(totals.out.begin(), totals.out.end(), totals.in.begin());
      // A target may be a source too, so only the last group may replace it.
      const bool in_place = sum.accumulate || group.first + count >= sum.term_count;
      for (int t = 0; t < sum.target_count; ++t) {
        totals.out[t] = in_place ? sum.targets[t] : sum.work + (spare_line + max_targets - 1 - t) * line;
      }
      if (sum.shared_pivots == nullptr) group.pivots = sum.work + count * line;
      kernel(matrix, sum, group, ahead);
      totals.started = true;
      group.first += count;
    }
  }
}

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
