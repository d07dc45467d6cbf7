// Compiled once for each Highway target, hence the toggled guard.
#if defined(POISSON3D_PLANES_BUTTERFLIES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef POISSON3D_PLANES_BUTTERFLIES_INL
#undef POISSON3D_PLANES_BUTTERFLIES_INL
#else
#define POISSON3D_PLANES_BUTTERFLIES_INL
#endif

#include <utility>

#include "kernels/planes/butterflies.hpp"
#include "kernels/planes/short_transforms-inl.hpp"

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

/// The outputs of any butterfly.
template <class T, bool Shifted>
struct ModeLegs {
  Legs<T> re;
  Legs<T> im;
  const std::array<T, 3>* shifts;

  HWY_INLINE Split<T> operator()(int k) const {
    const Split<T> z{re(k), im(k)};
    if constexpr (Shifted) return rotated(z, shifts[k][1], -shifts[k][2]);
    return z;
  }
  HWY_INLINE void operator()(int k, const Split<T>& z) const {
    const Split<T> mode = Shifted ? sheared(z, shifts[k][0]) : z;
    re(k, mode.re);
    im(k, mode.im);
  }
};

/// Those of a real one. In the last pass, output 0 gives the real modes, whose norm is twice the others'.
template <class T, int Radix, bool Shifted>
struct RealModeLegs {
  Legs<T> legs;
  ModeLegs<T, Shifted> others;
  bool is_last;

  HWY_INLINE Split<T> operator()(int k) const {
    if (k > 0) return others(k);
    const Split<T> z{legs(0), legs(1)};
    const auto half = Register<T>::all(0.5);
    if (!is_last) return z;
    return Radix % 2 == 1 ? Split<T>{half * z.re, z.im} : Split<T>{half * (z.re + z.im), half * (z.re - z.im)};
  }
  HWY_INLINE void operator()(int k, const Split<T>& z) const {
    if (k > 0) return others(k, z);
    if (Radix % 2 == 1) return legs(0, z.re);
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

template <class T, int Radix, bool Shifted, bool Backward>
void real_pass(const ButterflyPass<T>& pass, Batches<T> batches, Lookahead& ahead) {
  const Index step = Shifted ? entry_width<T> : pass.span * entry_width<T>;
  const bool is_last = Shifted || pass.ending != ButterflyPass<T>::open;
  const std::array<T, 3>* const shifts = pass.shifts.data();
  for (Index n = 0; n < batches.count; ++n) {
    ahead.step(Radix * pass.span);
    for (T *x = batches[n], *end = x + step; x < end; x = opaque(x + vector_lanes<T>)) {
      const Legs<T> legs{x, step};
      T* const first = x + (2 - Radix % 2) * step;  // of output 1
      const RealModeLegs<T, Radix, Shifted> modes{
          legs, {{first - 2 * step, 2 * step}, {first - step, 2 * step}, shifts}, is_last};
      if constexpr (Backward) {
        inverse_real_dft<T, Radix>(modes, legs);
      } else {
        real_dft<T, Radix>(legs, modes);
      }
    }
  }
}

template <class T, int Radix, bool Shifted, bool Backward>
void complex_pass(const ButterflyPass<T>& pass, Batches<T> batches, Lookahead& ahead) {
  const Index step = Shifted ? entry_width<T> : pass.span * entry_width<T>;
  const Index imaginary = pass.imaginary * entry_width<T>;
  const std::array<T, 2>* twiddles = pass.twiddles.data();
  const std::array<T, 3>* shifts = pass.shifts.data();
  for (const Index start : pass.starts) {
    ahead.step(2 * Radix * pass.span * batches.count);
    for (Index n = 0; n < batches.count; ++n) {
      for (T *x = batches[n] + start * entry_width<T>, *end = x + step; x < end; x = opaque(x + vector_lanes<T>)) {
        const TwiddledLegs<T> points{{x, step}, {x + imaginary, step}, twiddles};
        const ModeLegs<T, Shifted> modes{points.re, points.im, shifts};
        if constexpr (Backward) {
          complex_dft<T, Radix>(Swapped<T, ModeLegs<T, Shifted>>{modes}, Swapped<T, TwiddledLegs<T>>{points});
        } else {
          complex_dft<T, Radix>(points, modes);
        }
      }
    }
    twiddles += Radix;
    if constexpr (Shifted) shifts += Radix;
  }
}

template <class T, bool Shifted, std::size_t... R, std::size_t... C>
void equip_among(ButterflyPass<T>& pass, std::index_sequence<R...> /*real*/, std::index_sequence<C...> /*complex*/) {
  using Kernels = decltype(pass.kernels);
  const std::array real{
      Kernels{real_pass<T, real_radices[R], Shifted, false>, real_pass<T, real_radices[R], Shifted, true>}...};
  const std::array complex{Kernels{complex_pass<T, complex_radices[C], Shifted, false>,
                                   complex_pass<T, complex_radices[C], Shifted, true>}...};
  pass.kernels = pass.starts.empty()
                     ? real.at(std::ranges::find(real_radices, pass.radix) - real_radices.begin())
                     : complex.at(std::ranges::find(complex_radices, pass.radix) - complex_radices.begin());
}

template <class T>
void equip(ButterflyPass<T>& pass) {
  constexpr auto real = std::make_index_sequence<real_radices.size()>();
  constexpr auto complex = std::make_index_sequence<complex_radices.size()>();
  pass.ending == ButterflyPass<T>::shifted ? equip_among<T, true>(pass, real, complex)
                                           : equip_among<T, false>(pass, real, complex);
}

template <class T>
Butterflies<T> butterflies() {
  return {equip<T>};
}

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
