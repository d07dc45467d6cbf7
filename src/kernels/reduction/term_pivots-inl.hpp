// Compiled once for each Highway target, hence the toggled guard.
#if defined(POISSON3D_REDUCTION_TERM_PIVOTS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef POISSON3D_REDUCTION_TERM_PIVOTS_INL
#undef POISSON3D_REDUCTION_TERM_PIVOTS_INL
#else
#define POISSON3D_REDUCTION_TERM_PIVOTS_INL
#endif

#include "kernels/reduction/term_weights-inl.hpp"

// The pivots of a group of terms, row by row. Their divisions are the dearest part of a sum. With
// TermSum::equal_halves only half are needed: with AVX2 one register serves both halves of an entry, and with AVX-512
// one register serves two terms.
HWY_BEFORE_NAMESPACE();
namespace poisson3d::detail::HWY_NAMESPACE {

/// If two terms share a register: the lower half of `one` with the upper half of `other`. Otherwise `one`.
template <int Sharing, class T, int N>
HWY_INLINE Pack<T, N> join_parts(const Pack<T, N>& one, [[maybe_unused]] const Pack<T, N>& other) {
#if HWY_TARGET == HWY_AVX3
  if constexpr (Sharing == 2) return {{hn::ConcatUpperLower(Tag<T>(), other.v[0], one.v[0])}};
#endif
  return one;
}

/// If two terms share a register: the given half of x, in both halves. Otherwise x.
template <int Sharing, class T, int N>
HWY_INLINE Pack<T, N> share_of(const Pack<T, N>& x, [[maybe_unused]] int half) {
#if HWY_TARGET == HWY_AVX3
  if constexpr (Sharing == 2) {
    return {
        {half == 0 ? hn::ConcatLowerLower(Tag<T>(), x.v[0], x.v[0]) : hn::ConcatUpperUpper(Tag<T>(), x.v[0], x.v[0])}};
  }
#endif
  return x;
}

/// The pivots of `Group` terms in one row, as they stand in memory. A `Factor` holds those of `Sharing` terms.
template <class T, class Factor, int Sharing, int Group, bool Ring>
struct PivotRow {
  using Values = Factor;
  static constexpr int sharing = Sharing;
  static constexpr int terms = Group;
  static constexpr bool ring = Ring;
  static constexpr int count = ceil_div(Group, Sharing);
  /// Where each kind of number starts. The inverses and w are there only if the pivots are shared between sums.
  static constexpr Index couplings = 0;
  static constexpr Index spikes = count * Factor::lanes;
  static constexpr Index inverses = Ring ? 2 * spikes : spikes;
  static constexpr Index ws = inverses + spikes;

  static HWY_INLINE Factor load(const T* numbers, int term) {
#if HWY_TARGET == HWY_AVX3
    if constexpr (Sharing == 2) {
      // Highway has no load that spreads 32 bytes.
      const __m256d half = _mm256_load_pd(reinterpret_cast<const double*>(numbers + term * Factor::lanes / 2));
      return {{hn::BitCast(Tag<T>(), hn::Vec512<double>{_mm512_broadcast_f64x4(half)})}};
    }
#endif
    return Factor::load(numbers + term * Factor::lanes);
  }
};

/// Pivots that an earlier sum has saved.
template <class T, class Row>
class KnownPivots {
 public:
  HWY_INLINE void advance(const LineMatrix<T>& /*matrix*/, Index /*i*/, const T* row) { row_ = row; }
  [[nodiscard]] HWY_INLINE auto inverse(int term) const { return Row::load(row_ + Row::inverses, term); }
  [[nodiscard]] HWY_INLINE auto w(int term) const { return Row::load(row_ + Row::ws, term); }

 private:
  const T* row_ = nullptr;
};

/// Pivots by the recurrences of sweep/line_matrix.hpp.
template <class T, class Row>
class FreshPivots {
  using Factor = typename Row::Values;
  static constexpr int sharing = Row::sharing;

 public:
  HWY_INLINE FreshPivots(const LineMatrix<T>& matrix, const TermSum<T>& sum, Index first, Index lane)
      : modes_(Factor::load(sum.modes + lane)), shared_(sum.pivot_use != PivotUse::discard) {
    POISSON3D_UNROLL for (Index p = 0; p < Row::count; ++p) {
      Pivot& pivot = pivots_[p];
      pivot.shift = join_parts<sharing>(term_number<Factor>(sum, first + p * sharing, 0, lane),
                                        term_number<Factor>(sum, first + p * sharing + 1, 0, lane));
      pivot.kept = pivot.spike = Factor::all(1);
      pivot.z = pivot.sum_of_wz = Factor::all(0);
      pivot.next_w = Factor::all(matrix.upper[matrix.size - 1]);
    }
  }

  /// Finds row i, and stores it.
  HWY_INLINE void advance(const LineMatrix<T>& matrix, Index i, T* row) {
    const auto lower = Register<T>::all(matrix.lower[i]);
    const auto upper = Register<T>::all(matrix.upper[i]);
    const Factor own = multiply_add(modes_, Register<T>::all(matrix.weight[i]), Register<T>::all(matrix.excess[i]));
    const bool closes = Row::ring && i == matrix.size - 1;
    POISSON3D_UNROLL for (int p = 0; p < Row::count; ++p) {
      Pivot& pivot = pivots_[p];
      Factor shifted = own + pivot.shift;
      if (HWY_UNLIKELY(i == matrix.anchor)) shifted = shifted + where_zero(modes_ + pivot.shift);
      const Factor excess = multiply_add(lower, closes ? pivot.z : pivot.kept, shifted);
      pivot.inverse = Register<T>::all(1) / (closes ? excess + pivot.sum_of_wz : excess + upper);
      pivot.kept = excess * pivot.inverse;
      const Factor coupling = closes ? Factor::all(0) : upper * pivot.inverse;
      coupling.store(row + Row::couplings + p * Factor::lanes);
      if constexpr (Row::ring) {
        pivot.w = pivot.next_w;
        pivot.next_w = pivot.w * coupling;
        pivot.z = multiply_add(lower, pivot.z, shifted) * pivot.inverse;
        pivot.sum_of_wz = multiply_add(pivot.w, pivot.z, pivot.sum_of_wz);
        pivot.spike = closes ? Factor::all(0) : lower * pivot.spike * pivot.inverse;
        pivot.spike.store(row + Row::spikes + p * Factor::lanes);
      }
    }
    if (HWY_LIKELY(!shared_)) return;
    POISSON3D_UNROLL for (int p = 0; p < Row::count; ++p) {
      pivots_[p].inverse.store(row + Row::inverses + p * Factor::lanes);
      if constexpr (Row::ring) pivots_[p].w.store(row + Row::ws + p * Factor::lanes);
    }
  }

  [[nodiscard]] HWY_INLINE Factor inverse(int term) const {
    return share_of<sharing>(pivots_[term / sharing].inverse, term % sharing);
  }
  [[nodiscard]] HWY_INLINE Factor w(int term) const {
    return share_of<sharing>(pivots_[term / sharing].w, term % sharing);
  }

 private:
  struct Pivot {
    Factor shift;
    Factor inverse;
    /// g / pivot
    Factor kept;
    /// The rest are a ring's.
    Factor spike;
    Factor z;
    Factor w;
    Factor next_w;
    Factor sum_of_wz;
  };

  Factor modes_;
  Pivot pivots_[Row::count];
  bool shared_;
};

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
