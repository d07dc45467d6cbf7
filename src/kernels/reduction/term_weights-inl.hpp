// Compiled once for each Highway target, hence the toggled guard.
#if defined(POISSON3D_REDUCTION_TERM_WEIGHTS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef POISSON3D_REDUCTION_TERM_WEIGHTS_INL
#undef POISSON3D_REDUCTION_TERM_WEIGHTS_INL
#else
#define POISSON3D_REDUCTION_TERM_WEIGHTS_INL
#endif

#include <algorithm>
#include <numbers>

#include "kernels/reduction/term_sum.hpp"
#include "kernels/simd/chunk-inl.hpp"

// How a group of terms gets its right sides from the sources (In), and adds its solutions to the targets (Out). Both
// take one strip of a chunk at a time, so that what they load stays in the registers.
HWY_BEFORE_NAMESPACE();
namespace poisson3d::detail::HWY_NAMESPACE {

template <class T>
constexpr int strips_in_chunk = Chunk<T>::lanes / Strip<T>::lanes;

template <class T, int N>
HWY_INLINE auto strip_of(const Pack<T, N>& x, [[maybe_unused]] int strip) {
  if constexpr (strips_in_chunk<T> == 1) {
    return x;
  } else {
    return Register<T>{{x.part(strip)}};
  }
}

/// One number of a term, in the lanes from `lane` on. Terms past the last repeat its shift, with weights of zero.
template <class Factor, class T>
HWY_INLINE Factor term_number(const TermSum<T>& sum, Index term, Index number, Index lane) {
  if (term >= sum.term_count && number > 0) return Factor::all(0);
  const Index at = std::min(term, sum.term_count - 1) * term_size + number;
  return sum.per_lane ? Factor::load(sum.terms + at * entry_width<T> + lane) : Factor::all(sum.terms[at]);
}

/// `Count` numbers of each term of a group, from `number` on.
template <class Factor, int Group, int Count, class T>
HWY_INLINE void load_numbers(const TermSum<T>& sum, Index first, Index number, Index lane, Factor (&to)[Group][Count]) {
  POISSON3D_UNROLL for (int g = 0; g < Group; ++g) {
    POISSON3D_UNROLL for (int n = 0; n < Count; ++n) to[g][n] = term_number<Factor>(sum, first + g, number + n, lane);
  }
}

/// Where a group of terms finds the sums so far (nowhere, at first), and where it leaves them.
template <class T>
struct Totals {
  std::array<const T*, max_targets> in;
  std::array<T*, max_targets> out;
  bool started;

  [[nodiscard]] HWY_INLINE Strip<T> so_far(int target, Index at) const {
    return started ? Strip<T>::load(in[target] + at) : Strip<T>::all(0);
  }
};

template <class T>
using Sources = std::array<const T*, max_sources>;

template <int SourceCount, int TargetCount>
struct AnyWeights {
  template <class T, class Factor, int Group>
  struct In {
    Factor weights[Group][SourceCount];

    HWY_INLINE In(const TermSum<T>& sum, Index first, Index lane) {
      load_numbers(sum, first, term_sources, lane, weights);
    }
    [[nodiscard]] HWY_INLINE Strip<T> right_side(int g, const Sources<T>& sources, Index at, int strip) const {
      Strip<T> b = strip_of(weights[g][0], strip) * load_once(sources[0] + at);
      POISSON3D_UNROLL for (int s = 1; s < SourceCount; ++s) {
        b = multiply_add(strip_of(weights[g][s], strip), load_once(sources[s] + at), b);
      }
      return b;
    }
  };

  template <class T, class Factor, int Group>
  struct Out {
    Factor weights[Group][TargetCount];

    HWY_INLINE Out(const TermSum<T>& sum, Index first, Index lane) {
      load_numbers(sum, first, term_targets, lane, weights);
    }
    HWY_INLINE void add(const Strip<T>* x, const Totals<T>& totals, Index at, int strip) const {
      POISSON3D_UNROLL for (int t = 0; t < TargetCount; ++t) {
        Strip<T> total = totals.so_far(t, at);
        POISSON3D_UNROLL for (int g = 0; g < Group; ++g) {
          total = multiply_add(strip_of(weights[g][t], strip), x[g], total);
        }
        total.store(totals.out[t] + at);
      }
    }
  };
};

/// For SumShape::quartered_up and quartered_down. The compiler finds each sum or difference of sources once for the
/// whole group.
template <bool Down>
struct QuarteredWeights {
  template <class T>
  static HWY_INLINE Register<T> root_half() {
    return Register<T>::all(std::numbers::sqrt2_v<T> / 2);
  }

  template <class T, class Factor, int Group>
  struct In {
    /// Of the lower bounding line.
    Register<T> weights[Group];

    HWY_INLINE In(const TermSum<T>& sum, Index first, Index /*lane*/) {
      POISSON3D_UNROLL for (int g = 0; g < Group; ++g) {
        weights[g] = Register<T>::all(sum.terms[(first + g) * term_size + term_sources + 3]);
      }
    }
    [[nodiscard]] HWY_INLINE Strip<T> right_side(int g, const Sources<T>& sources, Index at, int /*strip*/) const {
      const auto one = load_once(sources[0] + at);
      const auto middle = load_once(sources[1] + at);
      const auto other = load_once(sources[2] + at);
      const bool odd = g % 3 == 1;
      const Strip<T> b = odd          ? one - other
                         : g % 3 == 0 ? multiply_add(root_half<T>(), one + other, middle)
                                      : subtract_product(root_half<T>(), one + other, middle);
      if constexpr (!Down) return b;
      const auto below = load_once(sources[3] + at);
      const auto above = load_once(sources[4] + at);
      return multiply_add(weights[g], odd ? below - above : below + above, b);
    }
  };

  template <class T, class Factor, int Group>
  struct Out {
    /// Of the lower bounding line, or on the way down of the middle separator.
    Register<T> weights[Group];

    HWY_INLINE Out(const TermSum<T>& sum, Index first, Index /*lane*/) {
      POISSON3D_UNROLL for (int g = 0; g < Group; ++g) {
        weights[g] = Register<T>::all(sum.terms[(first + g) * term_size + term_targets + (Down ? 1 : 0)]);
      }
    }
    HWY_INLINE void add(const Strip<T>* x, const Totals<T>& totals, Index at, int /*strip*/) const {
      Down ? add_to_separators(x, totals, at) : add_to_bounds(x, totals, at);
    }
    HWY_INLINE void add_to_bounds(const Strip<T>* x, const Totals<T>& totals, Index at) const {
      Strip<T> sums[2]{weights[0] * x[0], weights[1] * x[1]};
      POISSON3D_UNROLL for (int g = 2; g < Group; ++g) {
        sums[g % 3 % 2] = multiply_add(weights[g], x[g], sums[g % 3 % 2]);
      }
      (totals.so_far(0, at) + (sums[0] + sums[1])).store(totals.out[0] + at);
      (totals.so_far(1, at) + (sums[0] - sums[1])).store(totals.out[1] + at);
    }
    HWY_INLINE void add_to_separators(const Strip<T>* x, const Totals<T>& totals, Index at) const {
      Strip<T> sums[3]{x[0], x[1], x[2]};
      POISSON3D_UNROLL for (int g = 3; g < Group; ++g) sums[g % 3] = sums[g % 3] + x[g];
      const Strip<T> difference = sums[0] - sums[2];
      const Strip<T> values[3]{multiply_add(root_half<T>(), difference, sums[1]), sums[0] + sums[2],
                               subtract_product(root_half<T>(), difference, sums[1])};
      multiply_add(weights[0], values[0], totals.so_far(0, at)).store(totals.out[0] + at);
      multiply_add(weights[0], values[1], totals.so_far(1, at)).store(totals.out[1] + at);
      subtract_product(weights[0], values[2], totals.so_far(2, at)).store(totals.out[2] + at);
    }
  };
};

/// For SumShape::quartered_ring.
struct QuarteredRingWeights {
  template <class T, class Factor, int Group>
  struct In {
    Register<T> signs[Group / 3];

    HWY_INLINE In(const TermSum<T>& sum, Index first, Index /*lane*/) {
      POISSON3D_UNROLL for (int g = 0; g < Group; g += 3) {
        signs[g / 3] = Register<T>::all(sum.terms[(first + g) * term_size + term_sources + 1]);
      }
    }
    [[nodiscard]] HWY_INLINE Strip<T> right_side(int g, const Sources<T>& sources, Index at, int /*strip*/) const {
      Strip<T> b[4];
      POISSON3D_UNROLL for (int s = 0; s < 4; ++s) b[s] = load_once(sources[s] + at);
      if (g % 3 == 0) return multiply_add(signs[g / 3], b[1] + b[3], b[0] + b[2]);
      return g % 3 == 1 ? b[0] - b[2] : b[1] - b[3];
    }
  };

  template <class T, class Factor, int Group>
  struct Out {
    /// Of the first two separators.
    Register<T> weights[Group][2];

    HWY_INLINE Out(const TermSum<T>& sum, Index first, Index lane) {
      load_numbers(sum, first, term_targets, lane, weights);
    }
    HWY_INLINE void add(const Strip<T>* x, const Totals<T>& totals, Index at, int /*strip*/) const {
      POISSON3D_UNROLL for (int t = 0; t < 2; ++t) {
        Strip<T> even = weights[0][t] * x[0];
        Strip<T> odd = weights[1 + t][t] * x[1 + t];
        POISSON3D_UNROLL for (int g = 3; g < Group; g += 3) {
          even = multiply_add(weights[g][t], x[g], even);
          odd = multiply_add(weights[g + 1 + t][t], x[g + 1 + t], odd);
        }
        (totals.so_far(t, at) + (even + odd)).store(totals.out[t] + at);
        (totals.so_far(t + 2, at) + (even - odd)).store(totals.out[t + 2] + at);
      }
    }
  };
};

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
