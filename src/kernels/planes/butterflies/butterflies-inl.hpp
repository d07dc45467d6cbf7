// Compiled once for each Highway target, hence the toggled guard.
#if defined(POISSON3D_PLANES_BUTTERFLIES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef POISSON3D_PLANES_BUTTERFLIES_INL
#undef POISSON3D_PLANES_BUTTERFLIES_INL
#else
#define POISSON3D_PLANES_BUTTERFLIES_INL
#endif

#include <utility>

#include "kernels/planes/butterflies/butterflies.hpp"
#include "kernels/planes/butterflies/short_transforms-inl.hpp"
#include "kernels/planes/recurrences-inl.hpp"

// The kernels of a ButterflyPass: a short transform between two ways of reading its legs.
HWY_BEFORE_NAMESPACE();
namespace poisson3d::detail::HWY_NAMESPACE {

template <class T>
struct Legs {
  T* first;
  Index step;

  HWY_INLINE Register<T> operator()(int leg) const { return Register<T>::load(first + leg * step); }
  HWY_INLINE void operator()(int leg, const Register<T>& value) const { value.store(first + leg * step); }
};

/// The inputs of a real butterfly.
template <class T, int Radix>
struct HalvedLegs {
  static constexpr int in_first = (Radix + 1) / 2;
  Legs<T> halves[2];
  Register<T> factors[2];
  Register<T> offset;

  HWY_INLINE Register<T> operator()(int leg) const {
    return leg < in_first ? factors[0] * halves[0](leg) : factors[1] * halves[1](leg - in_first);
  }
  HWY_INLINE void operator()(int leg, const Register<T>& value) const {
    if (leg < in_first) return halves[0](leg, multiply_add(factors[0], value, offset));
    halves[1](leg - in_first, multiply_add(factors[1], value, offset));
  }
};

/// The inputs of a complex butterfly.
template <class T>
struct TwiddledLegs {
  Legs<T> re;
  Legs<T> im;
  const std::array<T, 2>* twiddles;

  HWY_INLINE Split<T> operator()(int leg) const {
    const Split<T> z{re(leg), im(leg)};
    return leg == 0 ? z : rotated(z, twiddles[leg][0], twiddles[leg][1]);
  }
  HWY_INLINE void operator()(int leg, const Split<T>& z) const {
    const Split<T> back = leg == 0 ? z : rotated(z, twiddles[leg][0], -twiddles[leg][1]);
    re(leg, back.re);
    im(leg, back.im);
  }
};

template <bool Shifted, class T>
HWY_INLINE Split<T> shifted(const Split<T>& z, const std::array<T, 3>* shifts, int k) {
  if constexpr (Shifted) return sheared(z, shifts[k][0]);
  return z;
}

template <bool Shifted, class T>
HWY_INLINE Split<T> unshifted(const Split<T>& z, const std::array<T, 3>* shifts, int k) {
  if constexpr (Shifted) return rotated(z, shifts[k][1], -shifts[k][2]);
  return z;
}

/// The outputs of a complex butterfly. `Place` is Legs or SweptEntries.
template <class T, bool Shifted, class Place>
struct ModeLegs {
  Place re;
  Place im;
  const std::array<T, 3>* shifts;

  HWY_INLINE Split<T> operator()(int k) const { return unshifted<Shifted>(Split<T>{re(k), im(k)}, shifts, k); }
  HWY_INLINE void operator()(int k, const Split<T>& z) const {
    const Split<T> mode = shifted<Shifted>(z, shifts, k);
    re(k, mode.re);
    im(k, mode.im);
  }
};

/// Those of a real one. In the last pass, output 0 gives the real modes, whose norm is twice the others'.
template <class T, int Radix, bool Shifted, class Place>
struct RealModeLegs {
  static constexpr int odd = Radix % 2;
  Place legs;
  const std::array<T, 3>* shifts;
  bool is_last;

  HWY_INLINE Split<T> operator()(int k) const {
    if (k > 0) return unshifted<Shifted>(Split<T>{legs(2 * k - odd), legs(2 * k + 1 - odd)}, shifts, k);
    const Register<T> first = legs(0);
    const Split<T> z{first, odd ? first : legs(1)};
    const auto half = Register<T>::all(0.5);
    if (!is_last) return z;
    return odd ? Split<T>{half * z.re, z.im} : Split<T>{half * (z.re + z.im), half * (z.re - z.im)};
  }
  HWY_INLINE void operator()(int k, const Split<T>& z) const {
    if (k > 0) {
      const Split<T> mode = shifted<Shifted>(z, shifts, k);
      legs(2 * k - odd, mode.re);
      return legs(2 * k + 1 - odd, mode.im);
    }
    if (odd) return legs(0, z.re);
    legs(0, is_last ? z.re + z.im : z.re);
    legs(1, is_last ? z.re - z.im : z.im);
  }
};

/// Keeps the optimiser from holding a pointer for each leg, on the stack.
template <class T>
HWY_INLINE T* opaque(T* pointer) {
  asm("" : "+r"(pointer));
  return pointer;
}

/// The place of the outputs at x along run n, from an entry on.
template <bool Swept, class T>
HWY_INLINE auto outputs_at(const PassRuns<T>& runs, const T& coupling, Index n, Index entry, Index x) {
  const Index offset = n * runs.gap + x;
  if constexpr (Swept) {
    const SweepStep<T>& step = *runs.sweep;
    const Index first = offset + entry * entry_width<T>;
    return SweptEntries<T>{opaque(step.y + first), opaque(step.neighbour + first), opaque(step.pivots[n] + x),
                           step.slots + entry, &coupling};
  } else {
    return Legs<T>{opaque(runs.modes + offset + entry * runs.entry_step), runs.step};
  }
}

// A run that is no multiple of a register ends with one that overlaps, so it must not be done in place.
template <class T, int Radix, bool Shifted, bool Swept, bool Backward>
void real_pass(const ButterflyPass<T>& pass, const PassRuns<T>& given, const Halves<T>& halves, Lookahead& ahead) {
  const PassRuns<T> runs = given;
  const T coupling = Swept ? runs.sweep->coupling : 0;
  const bool is_last = Shifted || Swept || pass.ending != ButterflyPass<T>::open;
  const std::array<T, 3>* const shifts = pass.shifts.data();
  const std::array<Index, 2> steps = Swept ? std::array{entry_width<T>, entry_width<T>} : halves.steps;
  const Register<T> factors[2]{Register<T>::all(halves.factors[0]), Register<T>::all(halves.factors[1])};
  const auto offset = Register<T>::all(halves.offset);
  const Index last = (Swept ? entry_width<T> : runs.length) - vector_lanes<T>;
  for (Index n = 0; n < runs.count; ++n) {
    T* const lower = halves.first[0] + n * halves.gaps[0];
    T* const upper = halves.first[1] + n * halves.gaps[1];
    for (Index x = 0;; x = std::min(x + vector_lanes<T>, last)) {
      ahead.step(Radix * vector_lanes<T>);
      const HalvedLegs<T, Radix> points{
          {{opaque(lower + x), steps[0]}, {opaque(upper + x), steps[1]}}, {factors[0], factors[1]}, offset};
      const auto place = outputs_at<Swept>(runs, coupling, n, 0, x);
      const RealModeLegs<T, Radix, Shifted, decltype(place)> modes{place, shifts, is_last};
      if constexpr (Backward) {
        inverse_real_dft<T, Radix>(modes, points);
      } else {
        real_dft<T, Radix>(points, modes);
      }
      if (x == last) break;
    }
  }
}

template <class T, int Radix, bool Shifted, bool Swept, bool Backward>
void complex_pass(const ButterflyPass<T>& pass, const PassRuns<T>& given, const Halves<T>& /*halves*/,
                  Lookahead& ahead) {
  const PassRuns<T> runs = given;
  const T coupling = Swept ? runs.sweep->coupling : 0;
  const Index step = Swept ? entry_width<T> : runs.step;
  const Index length = Swept ? entry_width<T> : runs.length;
  const Index imaginary = pass.imaginary;
  const std::array<T, 2>* twiddles = pass.twiddles.data();
  const std::array<T, 3>* shifts = pass.shifts.data();
  for (const Index start : pass.starts) {
    for (Index n = 0; n < runs.count; ++n) {
      T* const re = runs.points + n * runs.gap + start * runs.entry_step;
      T* const im = re + imaginary * runs.entry_step;
      _Pragma("GCC unroll 1") for (Index x = 0; x < length; x += vector_lanes<T>) {
        ahead.step(2 * Radix * vector_lanes<T>);
        const TwiddledLegs<T> points{{opaque(re + x), step}, {opaque(im + x), step}, twiddles};
        const auto real_parts = outputs_at<Swept>(runs, coupling, n, start, x);
        using Modes = ModeLegs<T, Shifted, decltype(real_parts)>;
        const Modes modes{real_parts, outputs_at<Swept>(runs, coupling, n, start + imaginary, x), shifts};
        if constexpr (Backward) {
          complex_dft<T, Radix>(Swapped<T, Modes>{modes}, Swapped<T, TwiddledLegs<T>>{points});
        } else {
          complex_dft<T, Radix>(points, modes);
        }
      }
    }
    twiddles += Radix;
    if constexpr (Shifted) shifts += Radix;
  }
}

template <class T, bool Shifted, bool Swept, std::size_t... R, std::size_t... C>
auto kernels_among(const ButterflyPass<T>& pass, std::index_sequence<R...> /*real*/,
                   std::index_sequence<C...> /*complex*/) {
  using Kernels = decltype(pass.kernels);
  const std::array real{Kernels{real_pass<T, real_radices[R], Shifted, Swept, false>,
                                real_pass<T, real_radices[R], Shifted, Swept, true>}...};
  const std::array complex{Kernels{complex_pass<T, complex_radices[C], Shifted, Swept, false>,
                                   complex_pass<T, complex_radices[C], Shifted, Swept, true>}...};
  return pass.starts.empty() ? real.at(std::ranges::find(real_radices, pass.radix) - real_radices.begin())
                             : complex.at(std::ranges::find(complex_radices, pass.radix) - complex_radices.begin());
}

template <class T, bool Swept>
auto kernels_of(const ButterflyPass<T>& pass) {
  constexpr auto real = std::make_index_sequence<real_radices.size()>();
  constexpr auto complex = std::make_index_sequence<complex_radices.size()>();
  return pass.ending == ButterflyPass<T>::shifted ? kernels_among<T, true, Swept>(pass, real, complex)
                                                  : kernels_among<T, false, Swept>(pass, real, complex);
}

template <class T>
KernelsOf<T> butterflies() {
  return kernels_of<T, false>;
}

template <class T>
KernelsOf<T> swept_butterflies() {
  return kernels_of<T, true>;
}

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
