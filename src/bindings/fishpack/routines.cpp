// The exported routines. Each gathers its arguments, and hands them to its checks and to the solver.
#include <new>
#include <numbers>
#include <stdexcept>

#include "checks.hpp"
#include "poisson3d/error.hpp"
#include "poisson3d/fishpack.h"
#include "support/ieee.hpp"

namespace poisson3d::fishpack {
namespace {

using Real = fishpack_real;
using Kind = Operator::Kind;

#ifdef POISSON3D_FISHPACK90
constexpr int out_of_memory = 20;
/// Stands for the argument that FISHPACK90's routines lack.
constexpr Real* w = nullptr;
#else
constexpr int out_of_memory = POISSON3D_FISHPACK_OUT_OF_MEMORY;
#endif

int ierror_of(ErrorCode code) {
  switch (code) {
    case ErrorCode::invalid_argument:
      return POISSON3D_FISHPACK_INVALID_ARGUMENT;
    case ErrorCode::unsupported:
      return POISSON3D_FISHPACK_UNSUPPORTED;
    case ErrorCode::out_of_memory:
      return out_of_memory;
    case ErrorCode::resonance:
      return POISSON3D_FISHPACK_RESONANCE;
    case ErrorCode::not_finite:
      return POISSON3D_FISHPACK_NOT_FINITE;
    default:
      return POISSON3D_FISHPACK_INTERNAL;
  }
}

/// Does the work if the verdict allows, and returns IERROR. `length`, unless null, is the W(1) in which FISHPACK 4.1
/// reports how much of W it needs.
template <class Work>
int attempt(Verdict verdict, Real* length, const Work& work) noexcept {
  if (!verdict.solve) return verdict.ierror;
  try {
    work();
  } catch (const Error& error) {
    return ierror_of(error.code());
  } catch (const std::bad_alloc&) {
    return out_of_memory;
  } catch (const std::length_error&) {
    return out_of_memory;
  } catch (...) {
    return POISSON3D_FISHPACK_INTERNAL;
  }
  if (length != nullptr) *length = 1;
  return verdict.ierror;
}

enum class Edition { manual, later };

struct GridRoutine {
  Edition edition;
  Verdict (*check)(const GridCall&);
  Geometry geometry;
  Points points = Points::nodes;
};

void run(const GridRoutine& routine, POISSON3D_FISHPACK_GRID) {
  GridCall call{routine.geometry, routine.points, 2, {}, *elmbda, f};
  call.directions[0] = {*a, *b, *m, *mbdcnd, {bda, bdb}, *idimf};
  call.directions[1] = {*c, *d, *n, *nbdcnd, {bdc, bdd}};
  if (routine.geometry == Geometry::sphere || routine.geometry == Geometry::axisymmetric_spherical) {
    call.directions[0].finish = snap_to_pole(*b);
  }
  *ierror = attempt(routine.check(call), routine.edition == Edition::later ? w : nullptr,
                    [&] { *pertrb = static_cast<Real>(solve(call)); });
}

void run(const SeparableCall& call, Real* length, Real* pertrb, int* ierror) {
  *ierror = attempt(check_separable(call), length, [&] { *pertrb = static_cast<Real>(solve(call)); });
}

struct SystemRoutine {
  Edition edition;
  Verdict (*check)(const SystemCall&);
  Kind difference;
};

void run(const SystemRoutine& routine, POISSON3D_FISHPACK_SYSTEM) {
  const SystemCall call{
      2, {{{Kind::diagonals, *m, *mperod, 1, a, b, c}, {routine.difference, *n, *nperod}}}, {*idimy, 0}, y};
  *ierror = attempt(routine.check(call), routine.edition == Edition::later ? w : nullptr, [&] { solve(call); });
}

}  // namespace
}  // namespace poisson3d::fishpack

using namespace poisson3d;
using namespace poisson3d::fishpack;

#ifdef POISSON3D_FISHPACK90
#define WORK
#define UNUSED_WORK
#else
#define WORK , w
#define UNUSED_WORK , Real* /*w*/
#endif
#define GRID_ARGUMENTS a, b, m, mbdcnd, bda, bdb, c, d, n, nbdcnd, bdc, bdd, elmbda, f, idimf, pertrb, ierror WORK
#define SYSTEM_ARGUMENTS nperod, n, mperod, m, a, b, c, idimy, y, ierror WORK

// INTL and POIS's IFLG say whether W still holds a plan. The cache knows that by itself.
#ifndef POISSON3D_FISHPACK90
void pwscrt_(const int* /*intl*/, POISSON3D_FISHPACK_GRID) {
  run({Edition::manual, check_pwscrt, Geometry::cartesian}, GRID_ARGUMENTS);
}

void pwsplr_(const int* /*intl*/, POISSON3D_FISHPACK_GRID) {
  run({Edition::manual, check_pws_radial, Geometry::polar}, GRID_ARGUMENTS);
}

void pwscyl_(const int* /*intl*/, POISSON3D_FISHPACK_GRID) {
  run({Edition::manual, check_pws_radial, Geometry::axisymmetric_cylindrical}, GRID_ARGUMENTS);
}

void pwscsp_(const int* /*intl*/, POISSON3D_FISHPACK_GRID) {
  run({Edition::manual, check_pwscsp, Geometry::axisymmetric_spherical}, GRID_ARGUMENTS);
}

void pwsssp_(const int* /*intl*/, POISSON3D_FISHPACK_GRID) {
  run({Edition::manual, check_pwsssp, Geometry::sphere}, GRID_ARGUMENTS);
}

void pois_(const int* /*iflg*/, POISSON3D_FISHPACK_SYSTEM) {
  run({Edition::manual, check_pois, Kind::difference}, SYSTEM_ARGUMENTS);
}
#endif

void hwscrt_(POISSON3D_FISHPACK_GRID) { run({Edition::later, check_hwscrt, Geometry::cartesian}, GRID_ARGUMENTS); }

void hwsplr_(POISSON3D_FISHPACK_GRID) { run({Edition::later, check_hws_radial, Geometry::polar}, GRID_ARGUMENTS); }

void hwscyl_(POISSON3D_FISHPACK_GRID) {
  run({Edition::later, check_hws_radial, Geometry::axisymmetric_cylindrical}, GRID_ARGUMENTS);
}

void hwscsp_(const int* /*intl*/, POISSON3D_FISHPACK_HELMHOLTZ, [[maybe_unused]] POISSON3D_FISHPACK_WORKSPACE) {
  run({Edition::later, check_hwscsp, Geometry::axisymmetric_spherical}, GRID_ARGUMENTS);
}

void hwsssp_(POISSON3D_FISHPACK_GRID) { run({Edition::later, check_hwsssp, Geometry::sphere}, GRID_ARGUMENTS); }

void hstcrt_(POISSON3D_FISHPACK_GRID) {
  run({Edition::later, check_hstcrt, Geometry::cartesian, Points::cells}, GRID_ARGUMENTS);
}

void hstplr_(POISSON3D_FISHPACK_GRID) {
  run({Edition::later, check_hstplr, Geometry::polar, Points::cells}, GRID_ARGUMENTS);
}

void hstcyl_(POISSON3D_FISHPACK_GRID) {
  run({Edition::later, check_hstcyl, Geometry::axisymmetric_cylindrical, Points::cells}, GRID_ARGUMENTS);
}

void hstcsp_(const int* /*intl*/, POISSON3D_FISHPACK_HELMHOLTZ, [[maybe_unused]] POISSON3D_FISHPACK_WORKSPACE) {
  run({Edition::later, check_hstcsp, Geometry::axisymmetric_spherical, Points::cells}, GRID_ARGUMENTS);
}

void hstssp_(POISSON3D_FISHPACK_GRID) {
  run({Edition::later, check_hstssp, Geometry::sphere, Points::cells}, GRID_ARGUMENTS);
}

void hw3crt_(const Real* xs, const Real* xf, const int* l, const int* lbdcnd, const Real* bdxs, const Real* bdxf,
             const Real* ys, const Real* yf, const int* m, const int* mbdcnd, const Real* bdys, const Real* bdyf,
             const Real* zs, const Real* zf, const int* n, const int* nbdcnd, const Real* bdzs, const Real* bdzf,
             const Real* elmbda, const int* ldimf, const int* mdimf, Real* f, Real* pertrb, int* ierror UNUSED_WORK) {
  GridCall call{Geometry::cartesian, Points::nodes, 3, {}, *elmbda, f};
  call.directions[0] = {*xs, *xf, *l, *lbdcnd, {bdxs, bdxf}, *ldimf};
  call.directions[1] = {*ys, *yf, *m, *mbdcnd, {bdys, bdyf}, *mdimf};
  call.directions[2] = {*zs, *zf, *n, *nbdcnd, {bdzs, bdzf}};
  *ierror = attempt(check_hw3crt(call), nullptr, [&] { *pertrb = static_cast<Real>(solve(call)); });
}

void sepeli_(const int* intl, const int* iorder, const Real* a, const Real* b, const int* m, const int* mbdcnd,
             const Real* bda, const Real* alpha, const Real* bdb, const Real* beta, const Real* c, const Real* d,
             const int* n, const int* nbdcnd, const Real* bdc, const Real* gama, const Real* bdd, const Real* xnu,
             fishpack_coefficients cofx, fishpack_coefficients cofy, const Real* grhs, Real* usol, const int* idmn,
             [[maybe_unused]] POISSON3D_FISHPACK_WORKSPACE, Real* pertrb, int* ierror) {
  SeparableCall call{{Geometry::cartesian, Points::nodes, 2, {}, 0, usol}, grhs, *iorder, *intl};
  call.grid.directions[0] = {*a, *b, *m, *mbdcnd, {bda, bdb}, *idmn, {alpha, beta}, cofx};
  call.grid.directions[1] = {*c, *d, *n, *nbdcnd, {bdc, bdd}, 0, {gama, xnu}, cofy};
  run(call, w, pertrb, ierror);
}

void sepx4_(const int* iorder, const Real* a, const Real* b, const int* m, const int* mbdcnd, const Real* bda,
            const Real* alpha, const Real* bdb, const Real* beta, const Real* c, const Real* d, const int* n,
            const int* nbdcnd, const Real* bdc, const Real* bdd, fishpack_coefficients cofx, const Real* grhs,
            Real* usol, const int* idmn POISSON3D_FISHPACK_W, Real* pertrb, int* ierror) {
  SeparableCall call{{Geometry::cartesian, Points::nodes, 2, {}, 0, usol}, grhs, *iorder};
  call.grid.directions[0] = {*a, *b, *m, *mbdcnd, {bda, bdb}, *idmn, {alpha, beta}, cofx};
  call.grid.directions[1] = {*c, *d, *n, *nbdcnd, {bdc, bdd}};
  run(call, w, pertrb, ierror);
}

void genbun_(POISSON3D_FISHPACK_SYSTEM) { run({Edition::later, check_genbun, Kind::difference}, SYSTEM_ARGUMENTS); }

void poistg_(POISSON3D_FISHPACK_SYSTEM) {
  run({Edition::later, check_genbun, Kind::staggered_difference}, SYSTEM_ARGUMENTS);
}

void blktri_(const int* iflg, const int* np, const int* n, const Real* an, const Real* bn, const Real* cn,
             const int* mp, const int* m, const Real* am, const Real* bm, const Real* cm, const int* idimy, Real* y,
             int* ierror, [[maybe_unused]] POISSON3D_FISHPACK_WORKSPACE) {
  SystemCall call{2, {}, {*idimy, 0}, y};
  call.operators[0] = {Kind::diagonals, *m, *mp, 1, am, bm, cm};
  call.operators[1] = {Kind::diagonals, *n, *np, 1, an, bn, cn};
  // A plan needs AM, BM and CM too, which callers may set after the call with IFLG = 0.
  *ierror = attempt(check_blktri(call), w, [&] {
    if (*iflg != 0) solve(call);
  });
}

void pois3d_(const int* lperod, const int* l, const Real* c1, const int* mperod, const int* m, const Real* c2,
             const int* nperod, const int* n, const Real* a, const Real* b, const Real* c, const int* ldimf,
             const int* mdimf, Real* f, int* ierror UNUSED_WORK) {
  SystemCall call{3, {}, {*ldimf, *mdimf}, f};
  call.operators[0] = {Kind::difference, *l, *lperod, *c1};
  call.operators[1] = {Kind::difference, *m, *mperod, *c2};
  call.operators[2] = {Kind::diagonals, *n, *nperod, 1, a, b, c};
  *ierror = attempt(check_pois3d(call), nullptr, [&] { solve(call); });
}

Real pimach_(const Real* /*dum*/) { return std::numbers::pi_v<Real>; }
