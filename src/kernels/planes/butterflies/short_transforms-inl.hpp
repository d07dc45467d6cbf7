// Compiled once for each Highway target, hence the toggled guard.
#if defined(POISSON3D_PLANES_SHORT_TRANSFORMS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef POISSON3D_PLANES_SHORT_TRANSFORMS_INL
#undef POISSON3D_PLANES_SHORT_TRANSFORMS_INL
#else
#define POISSON3D_PLANES_SHORT_TRANSFORMS_INL
#endif

#include <algorithm>
#include <numbers>

#include "kernels/simd/chunk-inl.hpp"

// Fourier transforms of any short length N, as straight-line code with a line in each lane:
//
//   X[k] = sum over j of x[j] exp(-2 pi i j k / N)
//
// They read through in(j) and write through out(k, value), so the first and last steps can touch memory directly. An
// even length is halved, and an odd one is summed from its mirrored samples. Each inverse is the adjoint.
HWY_BEFORE_NAMESPACE();
namespace poisson3d::detail::HWY_NAMESPACE {

template <class T>
struct Split {
  Register<T> re;
  Register<T> im;
};

/// cos(2 pi k / n)
constexpr long double cosine_of_turns(int k, int n) {
  const long double x = 2 * std::numbers::pi_v<long double> * std::min(k % n, n - k % n) / n;
  long double sum = 1;
  long double term = 1;
  for (int i = 2; i < 40; i += 2) sum += term *= -x * x / (i * (i - 1));
  return sum;
}

/// Of k / N turns, for each k.
template <class T, int N>
struct Turns {
  constexpr Turns() {
    for (int k = 0; k < N; ++k) {
      const long double c = cosine_of_turns(k, N);
      const long double s = cosine_of_turns(4 * k + 3 * N, 4 * N);
      cosine[k] = static_cast<T>(c);
      sine[k] = static_cast<T>(s);
      tangent[k] = 4 * k % (2 * N) == N ? 0 : static_cast<T>(s / c);
    }
  }

  T cosine[N]{};
  T sine[N]{};
  T tangent[N]{};
};
template <class T, int N>
constexpr Turns<T, N> turns{};

/// Values in the registers.
template <class T>
struct Held {
  Split<T>* values;

  HWY_INLINE Split<T> operator()(int k) const { return {values[k].re, values[k].im}; }
  HWY_INLINE void operator()(int k, const Split<T>& z) const {
    values[k].re = z.re;  // By parts, or GCC copies through the stack.
    values[k].im = z.im;
  }
};

/// Exchanges the real and imaginary parts on the way in or out, which makes a transform its own inverse.
template <class T, class Inner>
struct Swapped {
  const Inner& inner;

  HWY_INLINE Split<T> operator()(int k) const {
    const Split<T> z = inner(k);
    return {z.im, z.re};
  }
  HWY_INLINE void operator()(int k, const Split<T>& z) const { inner(k, Split<T>{z.im, z.re}); }
};

/// z (1 - i t)
template <class T>
HWY_INLINE Split<T> sheared(const Split<T>& z, T t) {
  return {multiply_add(Register<T>::all(t), z.im, z.re), subtract_product(Register<T>::all(t), z.re, z.im)};
}

/// z (c - i s)
template <class T>
HWY_INLINE Split<T> rotated(const Split<T>& z, T c, T s) {
  return {multiply_add(Register<T>::all(s), z.im, Register<T>::all(c) * z.re),
          subtract_product(Register<T>::all(s), z.re, Register<T>::all(c) * z.im)};
}

/// The mode k of an odd length is even - i odd. `Sign` is on the sines.
template <class T, int N, int Sign = 1>
HWY_INLINE Split<T> even_and_odd(int k, const Register<T>& first, const Register<T>* sums,
                                 const Register<T>* differences) {
  Register<T> even = first;
  Register<T> odd = Register<T>::all(Sign * turns<T, N>.sine[k]) * differences[0];
  POISSON3D_UNROLL for (int j = 0; j < N / 2; ++j) {
    even = multiply_add(Register<T>::all(turns<T, N>.cosine[(j + 1) * k % N]), sums[j], even);
    if (j > 0) odd = multiply_add(Register<T>::all(Sign * turns<T, N>.sine[(j + 1) * k % N]), differences[j], odd);
  }
  return {even, odd};
}

/// Of the samples in(first), in(first + step) and so on.
template <class T, int N, class In, class Out>
HWY_INLINE void complex_dft(const In& in, const Out& out, int first = 0, int step = 1) {
  constexpr int half = N / 2;
  if constexpr (N == 1) {
    out(0, in(first));
  } else if constexpr (N % 2 == 1) {
    const Split<T> start = in(first);
    Split<T> total = start;
    Register<T> sums[2][half];
    Register<T> differences[2][half];
    POISSON3D_UNROLL for (int j = 0; j < half; ++j) {
      const Split<T> a = in(first + (j + 1) * step);
      const Split<T> b = in(first + (N - 1 - j) * step);
      total.re = total.re + (sums[0][j] = a.re + b.re);
      total.im = total.im + (sums[1][j] = a.im + b.im);
      differences[0][j] = a.re - b.re;
      differences[1][j] = a.im - b.im;
    }
    out(0, total);
    POISSON3D_UNROLL for (int k = 1; k <= half; ++k) {
      const Split<T> real = even_and_odd<T, N>(k, start.re, sums[0], differences[1]);
      const Split<T> imaginary = even_and_odd<T, N>(k, start.im, sums[1], differences[0]);
      out(k, Split<T>{real.re + real.im, imaginary.re - imaginary.im});
      out(N - k, Split<T>{real.re - real.im, imaginary.re + imaginary.im});
    }
  } else {
    Split<T> even[half];
    Split<T> odd[half];
    complex_dft<T, half>(in, Held<T>{even}, first, 2 * step);
    complex_dft<T, half>(in, Held<T>{odd}, first + step, 2 * step);
    POISSON3D_UNROLL for (int k = 0; k < half; ++k) {
      const Split<T>& e = even[k];
      const Split<T>& o = odd[k];
      if (k == 0) {
        out(k, Split<T>{e.re + o.re, e.im + o.im});
        out(k + half, Split<T>{e.re - o.re, e.im - o.im});
      } else if (4 * k == N) {
        out(k, Split<T>{e.re + o.im, e.im - o.re});
        out(k + half, Split<T>{e.re - o.im, e.im + o.re});
      } else {  // A rotation by its tangent leaves the cosine to the sums, which are then six fused operations in all.
        const Split<T> t = sheared(o, turns<T, N>.tangent[k]);
        const auto c = Register<T>::all(turns<T, N>.cosine[k]);
        out(k, Split<T>{multiply_add(c, t.re, e.re), multiply_add(c, t.im, e.im)});
        out(k + half, Split<T>{subtract_product(c, t.re, e.re), subtract_product(c, t.im, e.im)});
      }
    }
  }
}

/// Takes N real samples to the modes 1 to (N - 1) / 2. Output 0 has the sum of the even samples and that of the odd
/// ones, or for an odd N the sum of all as its real part.
template <class T, int N, class In, class Out>
HWY_INLINE void real_dft(const In& in, const Out& out, int first = 0, int step = 1) {
  constexpr int half = N / 2;
  if constexpr (N == 1) {
    const Register<T> only = in(first);
    out(0, Split<T>{only, only});
  } else if constexpr (N % 2 == 1) {
    const Register<T> start = in(first);
    Register<T> total = start;
    Register<T> sums[half];
    Register<T> differences[half];
    POISSON3D_UNROLL for (int j = 0; j < half; ++j) {
      const Register<T> a = in(first + (j + 1) * step);
      const Register<T> b = in(first + (N - 1 - j) * step);
      total = total + (sums[j] = a + b);
      differences[j] = a - b;
    }
    out(0, Split<T>{total, total});
    POISSON3D_UNROLL for (int k = 1; k <= half; ++k) out(k, even_and_odd<T, N, -1>(k, start, sums, differences));
  } else {
    Split<T> even[(half + 1) / 2];
    Split<T> odd[(half + 1) / 2];
    real_dft<T, half>(in, Held<T>{even}, first, 2 * step);
    real_dft<T, half>(in, Held<T>{odd}, first + step, 2 * step);
    if constexpr (half % 2 == 1) {
      out(0, Split<T>{even[0].re, odd[0].re});
    } else {
      out(0, Split<T>{even[0].re + even[0].im, odd[0].re + odd[0].im});
      out(half / 2, Split<T>{even[0].re - even[0].im, odd[0].im - odd[0].re});
    }
    POISSON3D_UNROLL for (int k = 1; 2 * k < half; ++k) {
      const Split<T> t = sheared(odd[k], turns<T, N>.tangent[k]);
      const auto c = Register<T>::all(turns<T, N>.cosine[k]);
      out(k, Split<T>{multiply_add(c, t.re, even[k].re), multiply_add(c, t.im, even[k].im)});
      out(half - k, Split<T>{subtract_product(c, t.re, even[k].re), subtract_from_product(c, t.im, even[k].im)});
    }
  }
}

template <class T, int N, class In, class Out>
HWY_INLINE void inverse_real_dft(const In& in, const Out& out, int first = 0, int step = 1) {
  constexpr int half = N / 2;
  const Split<T> zero = in(0);
  if constexpr (N == 1) {
    out(first, zero.re);
  } else if constexpr (N % 2 == 1) {
    Register<T> total = zero.re;
    Register<T> reals[half];
    Register<T> imaginaries[half];
    POISSON3D_UNROLL for (int k = 0; k < half; ++k) {
      const Split<T> z = in(k + 1);
      total = total + (reals[k] = z.re);
      imaginaries[k] = z.im;
    }
    out(first, total);
    POISSON3D_UNROLL for (int j = 1; j <= half; ++j) {
      const Split<T> parts = even_and_odd<T, N>(j, zero.re, reals, imaginaries);
      out(first + j * step, parts.re - parts.im);
      out(first + (N - j) * step, parts.re + parts.im);
    }
  } else {
    Split<T> even[(half + 1) / 2];
    Split<T> odd[(half + 1) / 2];
    if constexpr (half % 2 == 1) {
      Held<T>{even}(0, {zero.re, zero.re});
      Held<T>{odd}(0, {zero.im, zero.im});
    } else {
      const Split<T> middle = in(half / 2);
      Held<T>{even}(0, {zero.re + middle.re, zero.re - middle.re});
      Held<T>{odd}(0, {zero.im - middle.im, zero.im + middle.im});
    }
    POISSON3D_UNROLL for (int k = 1; 2 * k < half; ++k) {
      const Split<T> a = in(k);
      const Split<T> b = in(half - k);
      Held<T>{even}(k, {a.re + b.re, a.im - b.im});
      Held<T>{odd}(k, rotated<T>({a.re - b.re, a.im + b.im}, turns<T, N>.cosine[k], -turns<T, N>.sine[k]));
    }
    inverse_real_dft<T, half>(Held<T>{even}, out, first, 2 * step);
    inverse_real_dft<T, half>(Held<T>{odd}, out, first + step, 2 * step);
  }
}

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
