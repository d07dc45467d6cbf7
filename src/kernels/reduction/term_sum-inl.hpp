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

// A TermSum, in groups of up to six terms. A group passes up the line to eliminate, and down it to substitute and add
// to the targets. term_weights-inl.hpp has its right sides and sums, and term_pivots-inl.hpp its pivots.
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

/// The elimination. `work` gets the y of every row, `x` that of the last row, and `closing` a ring's X.
template <class Row, class T, class Pivots, class In>
HWY_INLINE void eliminate_terms(const LineMatrix<T>& matrix, Pivots pivots, const In& in, Sources<T> sources,
                                Index lane, T* row, Index row_size, T* work, TermValues<T, Row::terms>& x,
                                TermValues<T, Row::terms>& closing, Fetcher& fetcher) {
  POISSON3D_UNROLL for (int s = 0; s < strips_in_chunk<T>; ++s) {
    POISSON3D_UNROLL for (int g = 0; g < Row::terms; ++g) x[s][g] = closing[s][g] = Strip<T>::all(0);
  }
  for (Index i = 0; i < matrix.size; ++i, row += row_size) {
    fetcher.step();
    const auto lower = Register<T>::all(matrix.lower[i]);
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
  const Index row_size = sum.pivot_use != PivotUse::discard ? 2 * Row::inverses : Row::inverses;
  Fetcher fetcher(ahead, terms);
  TermValues<T, terms> x;
  TermValues<T, terms> closing;

  const typename Weights::template In<T, typename Row::Values, terms> in(sum, group.first, lane);
  if (terms > 1 && sum.pivot_use == PivotUse::reuse) {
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

template <class T, class Row>
GroupKernel<T> kernel_for_shape(SumShape shape) {
  if constexpr (Row::terms % 3 == 0) {
    if (shape == SumShape::quartered_up) return sum_group<T, Row, QuarteredWeights<false>>;
    if (shape == SumShape::quartered_down) return sum_group<T, Row, QuarteredWeights<true>>;
    if (shape == SumShape::quartered_ring) return sum_group<T, Row, QuarteredRingWeights>;
  }
  if (shape == SumShape::lone_line) return sum_group<T, Row, AnyWeights<1, 1>>;
  if (shape == SumShape::up || shape == SumShape::quartered_up) return sum_group<T, Row, AnyWeights<3, 2>>;
  if (shape == SumShape::down || shape == SumShape::quartered_down) return sum_group<T, Row, AnyWeights<5, 3>>;
  return sum_group<T, Row, AnyWeights<4, 4>>;
}

template <class T, int Group, bool Ring>
GroupKernel<T> kernel_for(const TermSum<T>& sum) {
  if constexpr (2 * vector_lanes<T> == entry_width<T> && Group > 1) {
    if (sum.equal_halves) return kernel_for_shape<T, PivotRow<T, Register<T>, 1, Group, Ring>>(sum.shape);
  } else if constexpr (HWY_TARGET == HWY_AVX3 && Group > 1) {
    if (sum.equal_halves) return kernel_for_shape<T, PivotRow<T, Register<T>, 2, Group, Ring>>(sum.shape);
  }
  return kernel_for_shape<T, PivotRow<T, Chunk<T>, 1, Group, Ring>>(sum.shape);
}

/// How many of the terms that are left to take at once, and the kernel for them.
template <class T, bool Ring>
std::pair<Index, GroupKernel<T>> next_group(const TermSum<T>& sum, Index left) {
  if (left == 1) return {1, kernel_for<T, 1, Ring>(sum)};
  if constexpr (!Ring) {
    // FACR's usual step, which is one line with four terms, has a kernel of its own.
    if (left == 4 && sum.shape == SumShape::lone_line)
      return {4, sum_group<T, PivotRow<T, Chunk<T>, 1, 4, false>, AnyWeights<1, 1>>};
    // More terms pass less often over the sources and the targets. That repays a few spills with AVX2.
    constexpr int wide = Chunk<T>::lanes == entry_width<T> ? largest_group : 3;
    if (left > 3) return {wide, kernel_for<T, wide, false>(sum)};
  }
  return {3, kernel_for<T, 3, Ring>(sum)};
}

template <class T, bool Ring>
void sum_terms(const LineMatrix<T>& matrix, const TermSum<T>& given, Prefetches& ahead) {
  const Index line = (matrix.size + 1) * entry_width<T>;
  // The work lines from this one on hold sums so far. Targets that the shape has and the sum lacks go to the first.
  const Index spare_line = term_sum_lines(given.term_count) - (given.term_count > 1 ? max_targets : 1);
  TermSum<T> sum = given;
  std::fill(sum.sources.begin() + sum.source_count, sum.sources.end(), sum.sources[0]);
  std::fill(sum.targets.begin() + sum.target_count, sum.targets.end(), sum.work + spare_line * line);

  TermGroup<T> group{0, 0, {}, sum.shared_pivots};
  Totals<T>& totals = group.totals;
  for (; group.lane < entry_width<T>; group.lane += Chunk<T>::lanes) {
    totals = {{}, sum.targets, sum.accumulate};
    for (group.first = 0; group.first < sum.term_count;) {
      const auto [count, kernel] = next_group<T, Ring>(sum, sum.term_count - group.first);
      std::copy(totals.out.begin(), totals.out.end(), totals.in.begin());
      // A target may be a source too, so only the last group may replace it.
      const bool in_place = sum.accumulate || group.first + count >= sum.term_count;
      for (int t = 0; t < sum.target_count; ++t) {
        totals.out[t] = in_place ? sum.targets[t] : sum.work + (spare_line + max_targets - 1 - t) * line;
      }
      if (sum.pivot_use == PivotUse::discard) group.pivots = sum.work + count * line;
      kernel(matrix, sum, group, ahead);
      totals.started = true;
      group.first += count;
    }
  }
}

template <class T>
TermSumKernel<T> open_sum_kernel() {
  return sum_terms<T, false>;
}

template <class T>
TermSumKernel<T> ring_sum_kernel() {
  return sum_terms<T, true>;
}

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
