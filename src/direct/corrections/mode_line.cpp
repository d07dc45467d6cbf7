#include "direct/corrections/mode_line.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "direct/corrections/mode_line.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

#include "kernels/simd/chunk-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace poisson3d::detail::HWY_NAMESPACE {

using Values = Pack<double, line_lanes / vector_lanes<double>>;

HWY_INLINE Register<double> all(double value) { return Register<double>::all(value); }

/// Halves are added in turn, so the order is the same for every length of vector.
template <int N>
HWY_INLINE double sum_of_lanes(const Pack<double, N>& x) {
  if constexpr (N == 1) {
    double lanes[vector_lanes<double>];
    x.store(lanes);
    POISSON3D_UNROLL for (Index half = vector_lanes<double> / 2; half > 0; half /= 2) {
      POISSON3D_UNROLL for (Index i = 0; i < half; ++i) lanes[i] += lanes[i + half];
    }
    return lanes[0];
  } else {
    Pack<double, N / 2> halves;
    POISSON3D_UNROLL for (int i = 0; i < N / 2; ++i) halves.v[i] = hn::Add(x.v[i], x.v[i + N / 2]);
    return sum_of_lanes(halves);
  }
}

// Points are eliminated in order. Point i then has a ground e, a source g and, on a ring, a link s to the last point,
// and with the pivot p = e + s + link[i],
//
//   u[i] = u[i+1] + (g - e u[i+1] + s (u[last] - u[i+1])) / p
//
// No pivot is a difference, so a mu of any smallness keeps its digits.
template <bool Ring>
void solve_ladder(const Ladder& ladder, ModeLines& lines, double* work) {
  constexpr Index kept = (Ring ? 3 : 2) * line_lanes;
  const Index last = ladder.size() - 1;
  const double* weight = ladder.weight.data();
  const double* ground = ladder.ground.data();
  const double* link = ladder.link.data();
  const double* charge_x = lines.charge_x;
  const double* charge_y = lines.charge_y;
  double* potential_x = lines.potential_x;
  double* potential_y = lines.potential_y;
  const Values mu = Values::load(lines.mu.data());
  const Values p_x = Values::load(lines.p_x);
  const Register<double> p_y = all(lines.p_y);

  Values e = Values::load(lines.end_ground[0].data());
  Values g = Values::load(lines.ends[0].data());
  Values s = Values::all(link[last]);
  Values last_e = Values::load(lines.end_ground[1].data());
  Values last_g = Values::load(lines.ends[1].data());
  for (Index i = 0;; ++i) {
    e = e + multiply_add(all(weight[i]), mu, all(ground[i]));
    Values source = p_x * all(charge_x[i]);
    if (charge_y != nullptr) source = multiply_add(p_y, Values::load(charge_y + i * line_lanes), source);
    g = g + source;
    if (i == last) break;
    const Values inverse = all(1) / (Ring ? e + s + all(link[i]) : e + all(link[i]));
    const Values to_ground = e * inverse;
    const Values own = g * inverse;
    own.store(work + i * kept);
    to_ground.store(work + i * kept + line_lanes);
    if constexpr (Ring) {
      const Values to_last = s * inverse;
      to_last.store(work + i * kept + 2 * line_lanes);
      last_e = multiply_add(s, to_ground, last_e);
      last_g = multiply_add(s, own, last_g);
      g = subtract_product(to_ground + to_last, g, g);
      s = all(link[i]) * to_last;
    } else {
      g = subtract_product(to_ground, g, g);
    }
    e = all(link[i]) * to_ground;
  }

  const Values last_u = (g + last_g) / (e + last_e);
  Values u = last_u;
  for (Index i = last;; --i) {
    potential_x[i] += sum_of_lanes(p_x * u);
    if (potential_y != nullptr) {
      multiply_add(p_y, u, Values::load(potential_y + i * line_lanes)).store(potential_y + i * line_lanes);
    }
    if (i == 0) break;
    const double* row = work + (i - 1) * kept;
    Values step = subtract_product(Values::load(row + line_lanes), u, Values::load(row));
    if constexpr (Ring) step = multiply_add(Values::load(row + 2 * line_lanes), last_u - u, step);
    u = u + step;
  }
  u.store(lines.ends[0].data());
  last_u.store(lines.ends[1].data());
}

void couple_faces(const Ladder& ladder, ModeLines& lines, double* work) {
  (ladder.is_ring() ? solve_ladder<true> : solve_ladder<false>)(ladder, lines, work);
}

CoupleFaces this_couple_faces() { return couple_faces; }

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace poisson3d::detail {

CoupleFaces couple_faces_kernel(const SimdTarget& target) { POISSON3D_RETURN_FOR_TARGET(target, this_couple_faces); }

}  // namespace poisson3d::detail
#endif
