#include "checks.hpp"

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <numbers>

namespace poisson3d::fishpack {
namespace {

using enum Boundary;
using std::numbers::pi;

/// One row of a routine's table of errors.
struct Rule {
  int ierror;
  bool broken;
  bool fatal = true;
};

constexpr bool warning = false;

/// As in FISHPACK, the last broken rule is the one reported. But a warning never hides an error.
Verdict judge(std::initializer_list<Rule> rules) {
  Verdict verdict;
  for (const Rule& rule : rules) {
    if (rule.broken && (rule.fatal || verdict.solve)) verdict = {rule.ierror, !rule.fatal};
  }
  return verdict;
}

template <class Part>
bool code_outside(const Part& part, int lowest, int highest) {
  return part.code < lowest || part.code > highest;
}

bool reversed(const Direction& x) { return x.start >= x.finish; }
bool beyond_poles(const Direction& theta) { return theta.start < 0 || theta.finish > pi; }
bool derivative_at_zero(const Direction& x) { return x.start == 0 && x.has(neumann, 0); }
bool derivative_at_pi(const Direction& theta) { return theta.finish == pi && theta.has(neumann, 1); }
bool pole_not_at_zero(const Direction& x) { return x.start != 0 && x.has(pole, 0); }
bool pole_not_at_pi(const Direction& theta) { return theta.finish != pi && theta.has(pole, 1); }

/// Whether F is declared too short along an index.
bool overflows(const GridCall& call, int index = 0) {
  const Direction& x = call.directions[index];
  return x.declared < x.intervals + (call.points == Points::nodes ? 1 : 0);
}

/// A Dirichlet side reaches the pole, and so specifies the value that the other code calls unspecified.
bool pole_specified(const Direction& x, const Direction& across) { return x.has(pole) && across.has(dirichlet); }

/// PWSCRT, HWSCRT and HSTCRT differ in their least M and N.
Verdict check_rectangle(const GridCall& call, Index least_n, bool too_few_m) {
  const auto& [x, y, unused] = call.directions;
  return judge({{1, reversed(x)},
                {2, code_outside(x, 0, 4)},
                {3, reversed(y)},
                {4, y.intervals < least_n},
                {5, code_outside(y, 0, 4)},
                {6, call.lambda > 0, warning},
                {7, overflows(call)},
                {8, too_few_m}});
}

Verdict check_radial(const GridCall& call, Index least_n, bool too_few_m) {
  const auto& [r, y, unused] = call.directions;
  const bool known = !code_outside(r, 1, 6);
  const bool known_y = !code_outside(y, 0, 4);
  const bool axis_conflict = call.geometry == Geometry::polar ? known_y && pole_specified(r, y)
                                                              : r.has(pole) && r.start == 0 && call.lambda != 0;
  return judge({{1, r.start < 0},
                {2, reversed(r)},
                {3, !known},
                {4, reversed(y)},
                {5, y.intervals < least_n},
                {6, !known_y},
                {7, known && derivative_at_zero(r)},
                {8, known && r.start > 0 && r.has(pole)},
                {9, known && axis_conflict},
                {10, overflows(call)},
                {11, call.lambda > 0, warning},
                {12, too_few_m}});
}

/// The factor on u'' has one sign at all inner nodes of both indices.
bool is_elliptic(const Direction& x, const Direction& y) {
  const bool negative = x.coefficients_at(1)[0] < 0;
  for (const Direction* direction : {&x, &y}) {
    for (Index node = 1; node < direction->intervals; ++node) {
      const double a = direction->coefficients_at(node)[0];
      if (!(negative ? a < 0 : a > 0)) return false;
    }
  }
  return true;
}

bool has_corners(const Operator& x) { return x.code == 1 && x.size > 2 && (x.a[0] != 0 || x.c[x.size - 1] != 0); }

bool all_finite(const Operator& x) {
  const auto finite = [](fishpack_real value) { return std::isfinite(value); };
  const Index corner = x.code == 0 ? 0 : 1;
  return std::all_of(x.a + corner, x.a + x.size, finite) && std::all_of(x.b, x.b + x.size, finite) &&
         std::all_of(x.c, x.c + x.size - corner, finite);
}

bool couplings_differ_in_sign(const Operator& x) {
  for (Index j = x.code == 0 ? 0 : 1; j < x.size; ++j) {
    if (static_cast<double>(x.a[j]) * x.c[j == 0 ? x.size - 1 : j - 1] < 0) return true;
  }
  return false;
}

}  // namespace

Verdict check_pwscrt(const GridCall& call) { return check_rectangle(call, 3, false); }
Verdict check_hwscrt(const GridCall& call) { return check_rectangle(call, 4, call.directions[0].intervals < 4); }
Verdict check_hstcrt(const GridCall& call) { return check_rectangle(call, 3, call.directions[0].intervals < 3); }
Verdict check_pws_radial(const GridCall& call) { return check_radial(call, 3, false); }
Verdict check_hws_radial(const GridCall& call) { return check_radial(call, 4, call.directions[0].intervals < 4); }
Verdict check_hstplr(const GridCall& call) { return check_radial(call, 3, call.directions[0].intervals < 3); }

Verdict check_hw3crt(const GridCall& call) {
  const auto& [x, y, z] = call.directions;
  return judge({{1, reversed(x)},
                {2, x.intervals < 5},
                {3, code_outside(x, 0, 4)},
                {4, reversed(y)},
                {5, y.intervals < 5},
                {6, code_outside(y, 0, 4)},
                {7, reversed(z)},
                {8, z.intervals < 5},
                {9, code_outside(z, 0, 4)},
                {10, overflows(call)},
                {11, overflows(call, 1)},
                {12, call.lambda > 0, warning}});
}

Verdict check_pwscsp(const GridCall& call) {
  const auto& [theta, r, unused] = call.directions;
  const bool known = !code_outside(r, 1, 6);
  return judge({{1, beyond_poles(theta)},
                {2, reversed(theta)},
                {3, code_outside(theta, 1, 9)},
                {4, r.start < 0},
                {5, reversed(r)},
                {6, !known},
                {7, r.intervals < 2},
                {8, known && pole_specified(r, theta)},
                {9, known && call.lambda != 0 && (theta.has(pole) || r.has(pole))},
                {10, call.lambda > 0, warning},
                {11, overflows(call)},
                {12, derivative_at_zero(theta) || derivative_at_pi(theta)}});
}

Verdict check_hwscsp(const GridCall& call) {
  const auto& [theta, r, unused] = call.directions;
  const bool known = !code_outside(r, 1, 6);
  return judge({{1, beyond_poles(theta)},
                {2, reversed(theta)},
                {3, theta.intervals < 5},
                {4, code_outside(theta, 1, 9)},
                {5, r.start < 0},
                {6, reversed(r)},
                {7, r.intervals < 5},
                {8, !known},
                {9, call.lambda > 0, warning},
                {10, overflows(call)},
                {11, call.lambda != 0 && theta.has(pole)},
                {12, known && call.lambda != 0 && r.has(pole)},
                {13, pole_not_at_zero(theta)},
                {14, pole_not_at_pi(theta)},
                {15, derivative_at_zero(theta)},
                {16, derivative_at_pi(theta)},
                {17, known && pole_not_at_zero(r)},
                {18, known && pole_specified(r, theta)}});
}

Verdict check_pwsssp(const GridCall& call) {
  const auto& [theta, phi, unused] = call.directions;
  const bool known = !code_outside(phi, 0, 4);
  return judge({{1, beyond_poles(theta)},
                {2, reversed(theta)},
                {3, code_outside(theta, 1, 9)},
                {4, reversed(phi)},
                {5, phi.intervals < 3},
                {6, !known},
                {7, known && pole_specified(theta, phi)},
                {8, call.lambda > 0, warning},
                {9, overflows(call)},
                {10, derivative_at_zero(theta) || derivative_at_pi(theta)}});
}

Verdict check_hwsssp(const GridCall& call) {
  const auto& [theta, phi, unused] = call.directions;
  const bool known = !code_outside(phi, 0, 4);
  return judge({{1, beyond_poles(theta)},
                {2, reversed(theta)},
                {3, code_outside(theta, 1, 9)},
                {4, phi.start < 0 || snap_to_pole(phi.start / 2) > pi},
                {5, reversed(phi)},
                {6, phi.intervals < 5},
                {7, theta.intervals < 5},
                {8, !known},
                {9, call.lambda > 0, warning},
                {10, overflows(call)},
                {11, known && pole_specified(theta, phi)},
                {12, derivative_at_zero(theta)},
                {13, derivative_at_pi(theta)},
                {14, pole_not_at_zero(theta)},
                {15, pole_not_at_pi(theta)}});
}

Verdict check_hstcyl(const GridCall& call) {
  const auto& [r, z, unused] = call.directions;
  const bool known = !code_outside(r, 1, 6);
  return judge({{1, r.start < 0},
                {2, reversed(r)},
                {3, !known},
                {4, reversed(z)},
                {5, z.intervals < 3},
                {6, code_outside(z, 0, 4)},
                {7, known && r.start == 0 && !r.has(pole)},
                {8, known && r.start > 0 && r.has(pole)},
                {9, r.intervals < 3},
                {10, overflows(call)},
                {11, call.lambda > 0, warning},
                {12, known && r.start == 0 && r.has(pole) && call.lambda != 0}});
}

Verdict check_hstcsp(const GridCall& call) {
  const auto& [theta, r, unused] = call.directions;
  const bool known_theta = !code_outside(theta, 1, 9);
  const bool known = !code_outside(r, 1, 6);
  return judge({{1, beyond_poles(theta)},
                {2, reversed(theta)},
                {3, !known_theta},
                {4, r.start < 0},
                {5, reversed(r)},
                {6, !known},
                {7, r.intervals < 5},
                {8, known && pole_specified(r, theta)},
                {9, known && r.start > 0 && r.has(pole)},
                {10, call.lambda > 0, warning},
                {11, overflows(call)},
                {12, theta.intervals < 5},
                {13, known_theta && theta.start == 0 && !theta.has(pole, 0)},
                {14, known_theta && theta.finish == pi && !theta.has(pole, 1)},
                {15, theta.start > 0 && theta.has(pole, 0)},
                {16, theta.finish < pi && theta.has(pole, 1)},
                {17, known && call.lambda != 0 && r.has(pole)}});
}

Verdict check_hstssp(const GridCall& call) {
  const auto& [theta, phi, unused] = call.directions;
  const bool known = !code_outside(phi, 0, 4);
  return judge({{1, beyond_poles(theta)},
                {2, reversed(theta)},
                {3, code_outside(theta, 1, 9)},
                {4, reversed(phi)},
                {5, phi.intervals < 3},
                {6, !known},
                {7, theta.start > 0 && theta.has(pole, 0)},
                {8, derivative_at_zero(theta)},
                {9, theta.finish < pi && theta.has(pole, 1)},
                {10, derivative_at_pi(theta)},
                {11, known && pole_specified(theta, phi)},
                {12, overflows(call)},
                {13, theta.intervals < 3},
                {14, call.lambda > 0, warning}});
}

// These routines stop at the first error, so the rules are in reverse. FISHPACK's 4, 11 and 12 refuse a system that is
// not diagonally dominant, a short W, and periodic coefficients that vary. Those are solved here.
Verdict check_separable(const SeparableCall& call) {
  const auto& [x, y, unused] = call.grid.directions;
  const Verdict sizes = judge({{9, call.intl != 0 && call.intl != 1},
                               {8, call.order != 2 && call.order != 4},
                               {7, y.intervals < 5},
                               {6, x.intervals < 6 || overflows(call.grid)},
                               {5, x.declared < 7},
                               {3, code_outside(y, 0, 4)},
                               {2, code_outside(x, 0, 4)},
                               {1, reversed(x) || reversed(y)}});
  return sizes.solve ? judge({{10, !is_elliptic(x, y)}}) : sizes;
}

Verdict check_pois(const SystemCall& call) {
  const auto& [x, y, unused] = call.operators;
  return judge({{1, x.size < 3}, {2, y.size < 3}, {3, call.declared[0] < x.size}, {4, code_outside(y, 0, 3)}});
}

// FISHPACK's 6 refuses periodic diagonals that vary. They are solved here.
Verdict check_genbun(const SystemCall& call) {
  const auto& [x, y, unused] = call.operators;
  return judge({{1, x.size < 3},
                {2, y.size < 3},
                {3, call.declared[0] < x.size},
                {4, code_outside(y, y.kind == Operator::Kind::staggered_difference ? 1 : 0, 4)},
                {5, code_outside(x, 0, 1)},
                {7, has_corners(x)}});
}

// BLKTRI stops at the first error, so its rules are in reverse.
Verdict check_blktri(const SystemCall& call) {
  const auto& [x, y, unused] = call.operators;
  const Verdict sizes = judge({{3, call.declared[0] < x.size}, {2, y.size < 5}, {1, x.size < 5}});
  return sizes.solve ? judge({{5, couplings_differ_in_sign(y)}, {4, !all_finite(y)}}) : sizes;
}

// FISHPACK's 9 refuses periodic diagonals that vary. They are solved here.
Verdict check_pois3d(const SystemCall& call) {
  const auto& [x, y, z] = call.operators;
  return judge({{1, code_outside(x, 0, 4)},
                {2, x.size < 3},
                {3, code_outside(y, 0, 4)},
                {4, y.size < 3},
                {5, code_outside(z, 0, 1)},
                {6, z.size < 3},
                {7, call.declared[0] < x.size},
                {8, call.declared[1] < y.size},
                {10, has_corners(z)}});
}

}  // namespace poisson3d::fishpack
