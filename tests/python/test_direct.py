"""The direct solver against equations written out in NumPy, and against exact solutions."""

import pickle
import sys
import threading
import time
import tracemalloc

import numpy as np
import pytest

import poisson3d as p3
from poisson3d import Axis

EDGES = np.array([0, 0.1, 0.25, 0.5, 0.8, 1.2, 1.7])
CENTRES = (EDGES[1:] + EDGES[:-1]) / 2
ATMOSPHERE = p3.cartesian(Axis.cells(8, 0, 2).periodic(), Axis.cells(5, 0, 1).periodic(),
                          Axis.cells(EDGES).neumann().density(np.exp(-CENTRES), np.exp(-EDGES)))


def atmosphere_field(seed=1):
    """A solution with a volume-weighted mean of zero, and its div(rho grad u)."""
    u = np.random.default_rng(seed).random(ATMOSPHERE.shape)
    u -= np.average(u.mean((0, 1)), weights=np.diff(EDGES))
    level = sum((np.roll(u, 1, axis) - 2 * u + np.roll(u, -1, axis)) / step**2 for axis, step in ((0, 0.25), (1, 0.2)))
    flux = np.pad(np.exp(-EDGES[1:-1]) * np.diff(u) / np.diff(CENTRES), ((0, 0), (0, 0), (1, 1)))
    return u, np.exp(-CENTRES) * level + np.diff(flux) / np.diff(EDGES)


LAYOUTS = {"C": np.ascontiguousarray, "Fortran": np.asfortranarray,
           "reversed in a halo": lambda f: np.pad(f[::-1], 1)[-2:0:-1, 1:-1, 1:-1],
           "interleaved": lambda f: np.stack([f, f], -1)[..., 1]}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("dtype, tolerance", [("f8", 1e-12), (np.float32, 2e-4)])
def test_any_strides_in_either_precision(layout, dtype, tolerance):
    u, f = atmosphere_field()
    f = LAYOUTS[layout]((f + 0.5).astype(dtype))
    solver = p3.Solver(ATMOSPHERE, dtype)
    assert solver.report is None
    found = solver.solve(f)
    assert found.dtype == dtype
    np.testing.assert_allclose(found, u, atol=tolerance)
    assert solver.report.perturbation == pytest.approx(0.5, abs=tolerance)
    assert solver.solve(f, out=f) is f
    np.testing.assert_allclose(f, u, atol=tolerance)


def test_arrays_are_not_copied():
    solver = p3.Solver(p3.cartesian(*[Axis.cells(32, 0, 1)] * 3))
    pair = np.ones((32, 32, 32, 2))
    tracemalloc.start()
    solver.solve(pair[::-1, ..., 0], out=pair[..., 1].T)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < pair.nbytes / 20


def test_other_inputs_are_converted():
    u, f = atmosphere_field()
    solver = p3.Solver(ATMOSPHERE)
    unaligned = np.zeros(f.shape, "i1,f8")["f1"]
    unaligned[...] = f
    for given in (f.tolist(), f.astype(">f8"), unaligned, np.ma.masked_array(f, False), f.astype(np.longdouble)):
        np.testing.assert_allclose(solver.solve(given), u, atol=1e-12)
    overlapping = np.concatenate([f, f[:1]])
    np.testing.assert_allclose(solver.solve(overlapping[:-1], out=overlapping[1:]), u, atol=1e-12)


def test_boundary_data_and_ghosts():
    problem = p3.cartesian(Axis.nodes(6, 0, 3).ends("dirichlet", "robin").alpha(0, 2), Axis.cells(4, 1, 2).neumann())
    x, y = problem.mesh()
    exact = x**2 + 3 * y
    data = {"lower": {"x": exact[0], 1: 3}, "upper": {0: 2 * exact[-1:] + 6, "y": np.full(7, 3)}}
    f = np.full(problem.shape, 2.0)
    np.testing.assert_allclose(p3.Solver(problem).solve(f, **data), exact)
    padded = p3.Solver(problem, fill_ghosts=True).solve(f, **data)
    np.testing.assert_allclose(padded[1:-1], x[:, :1]**2 + 3 * np.linspace(0.875, 2.125, 6))
    operator = p3.Operator(problem)
    np.testing.assert_allclose(operator.fill_ghosts(exact, **data), padded, equal_nan=False)
    np.testing.assert_allclose(operator.apply(exact, **data)[1:], 2)
    assert operator.residual(f + 1, exact, **data).max_norm == pytest.approx(1)
    assert operator.residual(f + 1, exact, perturbation=1, **data).backward_error < 1e-14


RADIUS = Axis.cells(48, 0, 1).ends("pole", "dirichlet")
TURN = Axis.cells(8, 0, 2 * np.pi).periodic()
POLES = Axis.cells(8, 0, np.pi).ends("pole", "pole")
LENGTH = Axis.cells(4, 0, 1).neumann()


@pytest.mark.parametrize("problem, laplacian", [
    (p3.polar(RADIUS, TURN), 4), (p3.cylindrical(RADIUS, TURN, LENGTH), 4),
    (p3.axisymmetric_cylindrical(RADIUS, LENGTH), 4), (p3.spherical(RADIUS, POLES, TURN), 6),
    (p3.axisymmetric_spherical(RADIUS, POLES), 6)])
def test_geometries(problem, laplacian):
    r = problem.mesh()[0]
    u = p3.Solver(problem.with_lambda(-2)).solve(laplacian - 2 * r**2, upper={"r": 1})
    np.testing.assert_allclose(u, r**2, atol=1e-3)


def test_coefficients():
    x = Axis.nodes(10, 1, 2)
    u = p3.Solver(p3.cartesian(x.coefficients(a=x.points, c=-np.ones(11)))).solve(
        2 * x.points - x.points**2, lower={0: 1}, upper={0: 4})
    np.testing.assert_allclose(u, x.points**2)


def test_options_updates_and_predictions():
    solver = p3.Solver(ATMOSPHERE, method="fourier", threads=2, simd=p3.simd_targets()[-1])
    assert (solver.info.strategy.method, solver.info.threads) == ("fourier", 2)
    assert solver.info.simd == p3.simd_targets()[-1]
    assert solver.info.strategy == p3.predict(ATMOSPHERE, [np.s_[:, :, :]], method="fourier").strategy
    u, f = atmosphere_field()
    solver.update(ATMOSPHERE.with_lambda(-3))
    np.testing.assert_allclose(solver.solve(f - 3 * np.exp(-CENTRES) * u), u, atol=1e-12)
    assert solver.problem.lambda_ == -3 and not solver.info.strategy.singular
    covered = np.zeros(ATMOSPHERE.shape)
    for box in p3.suggest_boxes(ATMOSPHERE, 6):
        covered[box] += 1
    assert (covered == 1).all()
    assert pickle.loads(pickle.dumps(ATMOSPHERE)) == ATMOSPHERE
    p3.import_wisdom(p3.export_wisdom())


def test_threads_may_share_a_solver():
    solver, errors = p3.Solver(ATMOSPHERE, threads=1), []

    def work(seed):
        u, f = atmosphere_field(seed)
        errors.append(np.max([np.abs(solver.solve(f) - u).max() for _ in range(200)]))

    threads = [threading.Thread(target=work, args=(seed,)) for seed in range(3)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert len(errors) == 3 and np.max(errors) < 1e-12


def test_a_solve_releases_the_gil():
    """With no forced switches, the other thread can run only while this one has let go."""
    solver, f = p3.Solver(p3.cartesian(*[Axis.cells(32, 0, 1)] * 3), threads=1), np.zeros((32, 32, 32))
    state = {"solving": False, "seen": False}

    def watch():
        while state["solving"] is not None and not state["seen"]:
            state["seen"] = bool(state["solving"])
            time.sleep(0)

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e3)
    watcher = threading.Thread(target=watch)
    try:
        watcher.start()
        state["solving"] = True
        for _ in range(5000):
            if not state["seen"]:
                solver.solve(f, f)
    finally:
        state["solving"] = None
        watcher.join()
        sys.setswitchinterval(interval)
    assert state["seen"]
