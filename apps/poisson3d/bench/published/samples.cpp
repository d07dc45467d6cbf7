#include "bench/published/samples.hpp"

#include <cmath>
#include <numbers>

// Equation numbers are those of each routine's chapter in the manual.
namespace poisson3d::app::bench {
namespace {

using Real = long double;
constexpr double pi = std::numbers::pi;
constexpr Real long_pi = std::numbers::pi_v<Real>;

Real square(Real x) { return x * x; }

/// above (v[i+1] - v[i]) - below (v[i] - v[i-1])
Real along_i(const Values& v, Index i, Index j, Index k, Real below = 1, Real above = 1) {
  return above * (v(i + 1, j, k) - v(i, j, k)) - below * (v(i, j, k) - v(i - 1, j, k));
}

Real along_j(const Values& v, Index i, Index j, Index k, Real below = 1, Real above = 1) {
  return above * (v(i, j + 1, k) - v(i, j, k)) - below * (v(i, j, k) - v(i, j - 1, k));
}

/// (1/r) (r v_r)_r at r = i dr
Real radial_term(const Values& v, Index i, Index j, Real dr) {
  return along_i(v, i, j, 0, i - 0.5L, i + 0.5L) / (i * square(dr));
}

/// The trapezoidal rule's mean of v, less its value at the shared point, over the n intervals of the first ring.
Real rise_to_ring(const Values& v, Index n) {
  Real sum = (v(1, 0) + v(1, n)) / 2;
  for (Index j = 1; j < n; ++j) sum += v(1, j);
  return sum / n - v(0, 0);
}

/// PWSCSP's equation 11, on m intervals from the pole to the equator.
Real ball_centre(const Values& v, Index m, Real dr, Real dtheta) {
  Real sum = std::sin(dtheta / 2) / 4 * (v(1, 0) - v(0, 0));
  for (Index j = 1; j < m; ++j) sum += std::sin(j * dtheta) * (v(1, j) - v(0, 0));
  sum += std::sin(long_pi / 2 - dtheta / 2) / (2 * std::cos(dtheta / 2)) * (v(1, m) - v(0, 0));
  return 6 * dtheta / square(dr) * sum;
}

/// Row i of a tridiagonal matrix whose rows sum to zero, but for terms that fall off its ends.
struct Row {
  Real below;
  Real above;
};

Axis matrix_axis(Index rows, const std::function<Row(Index)>& row_of) {
  std::vector<double> a, b, c;
  for (Index i = 0; i < rows; ++i) {
    const Row row = row_of(i);
    a.push_back(static_cast<double>(row.below));
    b.push_back(static_cast<double>(-row.below - row.above));
    c.push_back(static_cast<double>(row.above));
  }
  return Axis::tridiagonal(a, b, c);
}

/// BLKTRI's (1/2s) (v_s / 2s)_s, at s = (i + 1) / (rows + 1).
Row stretched_row(Index i, Index rows) {
  const Real ds = 1.0L / (rows + 1);
  const Real s = (i + 1) * ds;
  return {1 / (4 * s * (s - ds / 2) * square(ds)), 1 / (4 * s * (s + ds / 2) * square(ds))};
}

Axis from_pole(Index intervals, double upper, Boundary end) {
  return Axis::nodes(intervals, 0, upper).ends(Boundary::pole, end);
}

}  // namespace

Values::Values(const Problem& problem) : values(problem.box().count()), extents_(problem.extents()) {
  for (int axis = 0; axis < problem.dimensions(); ++axis) {
    const Axis::Definition& definition = problem.axes[axis].definition();
    if (definition.ends[0] == Boundary::periodic) continue;
    beyond_[axis] = definition.points == Points::nodes ? Beyond::mirror : Beyond::zero;
  }
}

long double Values::operator()(Index i, Index j, Index k) const {
  Indices at{i, j, k};
  for (int axis = 0; axis < 3; ++axis) {
    const Index n = extents_[axis];
    if (at[axis] >= 0 && at[axis] < n) continue;
    if (beyond_[axis] == Beyond::zero) return 0;
    const Index mirrored = at[axis] < 0 ? 1 : n - 2;
    at[axis] = beyond_[axis] == Beyond::mirror ? mirrored : (at[axis] + n) % n;
  }
  return values[at[0] + extents_[0] * (at[1] + extents_[1] * at[2])];
}

// Equation 3, with lambda = -4.
Sample pwscrt(Index m, Index n) {
  const Axis x = Axis::nodes(m, 0, 2).ends(Boundary::dirichlet, Boundary::neumann);
  return {cartesian(x, Axis::nodes(n, -1, 3).periodic()).with_lambda(-4),
          [=](const Values& v, Index i, Index j, Index k) {
            return along_i(v, i, j, k) / square(2.0L / m) + along_j(v, i, j, k) / square(4.0L / n) - 4 * v(i, j, k);
          }};
}

Sample pwscrt_3d(Index n) {
  Sample sample = pwscrt(n, n);
  sample.problem.axes.push_back(sample.problem.axes.back());
  sample.equation = [n, plane = sample.equation](const Values& v, Index i, Index j, Index k) {
    return plane(v, i, j, k) + (v(i, j, k - 1) - 2 * v(i, j, k) + v(i, j, k + 1)) / square(4.0L / n);
  };
  return sample;
}

// Equations 3 and 13, on a quarter disk.
Sample pwsplr(Index m, Index n) {
  const Real dr = 1.0L / m;
  const Real dtheta = long_pi / 2 / n;
  const auto equation = [=](const Values& v, Index i, Index j, Index k) {
    if (i == 0) return 4 * rise_to_ring(v, n) / square(dr);
    return radial_term(v, i, j, dr) + along_j(v, i, j, k) / square(i * dr * dtheta);
  };
  return {polar(from_pole(m, 1, Boundary::dirichlet), Axis::nodes(n, 0, pi / 2).neumann()), equation, true};
}

// Equations 3 and 14.
Sample pwscyl(Index m, Index n) {
  const Real dr = 1.0L / m;
  const auto equation = [=](const Values& v, Index i, Index j, Index k) {
    const Real radial = i == 0 ? 4 * (v(1, j) - v(0, j)) / square(dr) : radial_term(v, i, j, dr);
    return radial + along_j(v, i, j, k) / square(1.0L / n);
  };
  return {axisymmetric_cylindrical(from_pole(m, 1, Boundary::neumann), Axis::nodes(n, 0, 1).neumann()), equation};
}

// Equations 3, 9 and 11, on half a ball. The library puts r first, so i counts the manual's N intervals.
Sample pwscsp(Index m, Index n) {
  const Real dr = 1.0L / n;
  const Real dtheta = long_pi / 2 / m;
  const auto equation = [=](const Values& v, Index i, Index j, Index k) {
    if (i == 0) return ball_centre(v, m, dr, dtheta);
    const Real radial = along_i(v, i, j, k, square(i - 0.5L), square(i + 0.5L));
    const Real angular = j == 0 ? 4 * (v(i, 1) - v(i, 0))
                                : along_j(v, i, j, k, std::sin((j - 0.5L) * dtheta), std::sin((j + 0.5L) * dtheta)) /
                                      std::sin(j * dtheta);
    return (radial + angular / square(dtheta)) / square(i * dr);
  };
  return {axisymmetric_spherical(from_pole(n, 1, Boundary::dirichlet), from_pole(m, pi / 2, Boundary::neumann)),
          equation, true};
}

// Equations 3 and 15, on a hemisphere.
Sample pwsssp(Index m, Index n) {
  const Real dtheta = long_pi / 2 / m;
  const Real dphi = 2 * long_pi / n;
  const auto equation = [=](const Values& v, Index i, Index j, Index k) {
    if (i == 0) return 4 * rise_to_ring(v, n) / square(dtheta);
    const Real sine = std::sin(i * dtheta);
    return along_i(v, i, j, k, std::sin((i - 0.5L) * dtheta), std::sin((i + 0.5L) * dtheta)) / (sine * square(dtheta)) +
           along_j(v, i, j, k) / square(dphi * sine);
  };
  return {sphere(from_pole(m, pi / 2, Boundary::neumann), Axis::nodes(n, 0, 2 * pi).periodic()), equation, true};
}

// Equation 39: dy^2 ((1 + x)^2 v_xx - 2 (1 + x) v_x + v_yy), with a mirror at x = 0.
Sample pois(Index m, Index n) {
  const auto x_row = [=](Index i) {
    const Real dx = 1.0L / m;
    const Real s2 = square(2 * long_pi / n / dx);
    const Real w = 1 + i * dx;
    return i == 0 ? Row{0, 2 * s2} : Row{s2 * w * (w + dx), s2 * w * (w - dx)};
  };
  const Axis y = matrix_axis(n, [](Index) { return Row{1, 1}; }).periodic();
  return {cartesian(matrix_axis(m, x_row), y), [=](const Values& v, Index i, Index j, Index k) {
            return along_i(v, i, j, k, x_row(i).below, x_row(i).above) + along_j(v, i, j, k);
          }};
}

// Poisson's equation on the unit square, stretched by x = s^2 and y = t^2.
Sample blktri(Index m, Index n) {
  const auto s_row = [=](Index i) { return stretched_row(i, m); };
  const auto t_row = [=](Index j) { return stretched_row(j, n); };
  return {cartesian(matrix_axis(m, s_row), matrix_axis(n, t_row)), [=](const Values& v, Index i, Index j, Index k) {
            return along_i(v, i, j, k, s_row(i).below, s_row(i).above) +
                   along_j(v, i, j, k, t_row(j).below, t_row(j).above);
          }};
}

}  // namespace poisson3d::app::bench
