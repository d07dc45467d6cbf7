"""The iterative solvers and the projection, against equations written out in NumPy."""

import signal

import numpy as np
import pytest

import poisson3d as p3
from poisson3d import Axis

ROOM = p3.cartesian(Axis.cells(12, 0, 12).neumann(), Axis.cells(10, 0, 10).neumann())
X, Z = ROOM.mesh()


def divergence(u, w):
    return np.diff(u, axis=0) + np.diff(w, axis=1)


def gradient(p):
    return np.pad(np.diff(p, axis=0), ((1, 1), (0, 0))), np.pad(np.diff(p, axis=1), ((0, 0), (1, 1)))


def random_wind(dtype="f8"):
    generator = np.random.default_rng(3)
    return [np.where(part != 0, generator.random(part.shape), 0).astype(dtype) for part in gradient(X + Z)]


@pytest.mark.parametrize("dtype, tolerance", [("f8", 1e-8), ("f4", 1e-4)])
def test_a_coefficient_on_the_faces(dtype, tolerance):
    k, u = [1 + part for part in random_wind()], np.cos(X) * Z
    solver = p3.VariableSolver(ROOM, dtype)
    solver.set_medium(face_k=k)
    f = divergence(*(factor * part for factor, part in zip(k, gradient(u))))
    np.testing.assert_allclose(solver.solve(f), u - u.mean(), atol=10 * tolerance)
    assert solver.report.converged and solver.report.iterations > 1
    with pytest.raises(p3.NotConvergedError):
        solver.solve(f, max_iterations=1)
    solver.solve(f, fixed_iterations=2)
    assert (solver.report.iterations, solver.report.converged) == (2, False)
    solver.solve(f, u.astype(dtype), use_guess=True, tolerance=1e-4)
    assert solver.report.iterations == 0


def test_a_wall_makes_two_regions_and_may_be_masked():
    wall = abs(X - 4.5) < 0.1
    solver = p3.VariableSolver(ROOM)
    solver.set_medium(solid=wall)
    np.testing.assert_allclose(solver.solve(np.ma.masked_array(np.where(X < 4, 1, 3), wall)), 0, atol=1e-12)
    assert [(region.first, region.points) for region in solver.regions] == [((0, 0), 40), ((5, 0), 70)]
    assert [region.perturbation for region in solver.regions] == pytest.approx([1, 3])
    np.testing.assert_array_equal(solver.label_regions()[3:6, 0], [0, -1, 1])
    with pytest.raises(p3.NotFiniteError):
        solver.solve(np.ma.masked_array(X, X > 4))
    solver.set_medium(solid_height=np.full(12, 2), walls="given-values")
    u = solver.solve(np.where(Z < 2, 5, 0), upper={"y": 1})
    np.testing.assert_allclose(u, 5 + np.maximum(Z - 1.5, 0), atol=1e-7)


def test_a_plateau_squeezes_the_levels():
    f = np.cos(np.pi * X / 12) * Z
    solver = p3.VariableSolver(ROOM)
    solver.set_terrain(np.full(12, 5))
    squeezed = p3.cartesian(ROOM.axes[0], Axis.cells(10, 5, 10).neumann())
    np.testing.assert_allclose(solver.solve(f), p3.Solver(squeezed).solve(f), atol=1e-6)


@pytest.mark.parametrize("solid", [None, (abs(X - 6) < 2) & (Z < 4)])
def test_the_projection(solid):
    projection, wind = p3.Projection(ROOM), random_wind()
    if solid is None:
        np.testing.assert_allclose(projection.divergence(wind, dt=2), divergence(*wind) / 2, atol=1e-14)
    else:
        projection.set_medium(solid=solid)
    stepwise = [part.copy() for part in wind]
    p = projection.project(wind, dt=2)
    np.testing.assert_allclose(divergence(*wind), 0, atol=1e-8)
    assert solid is None or not wind[0][4:9, :4].any()
    projection.subtract_gradient(p, stepwise, dt=2)
    np.testing.assert_allclose(stepwise[1], wind[1], atol=1e-12)
    with pytest.raises(ValueError, match="share memory"):
        projection.project(wind, out=wind[0][1:])
    with pytest.raises(ValueError, match="float32"):
        projection.project(random_wind("f4"))


def test_lower_faces_alone_under_an_open_top():
    problem = p3.cartesian(Axis.cells(12, 0, 12).periodic(), Axis.cells(10, 0, 10).ends("neumann", "open"))
    u, w = random_wind()
    u = u[:-1]
    p3.Projection(problem).project((u, w))
    np.testing.assert_allclose(divergence(np.vstack([u, u[:1]]), w), 0, atol=1e-13)
    assert w[:, -1].any()


def test_an_excess_of_inflow_is_refused_or_let_out():
    u, w = random_wind()
    u[0] = 3
    with pytest.raises(p3.InvalidArgumentError, match="30 enters.*outflow"):
        p3.Projection(ROOM).project((u, w))
    with pytest.raises(p3.InvalidArgumentError, match="'refuse', 'sides', 'lid', 'spread'"):
        p3.Projection(ROOM, outflow="top")
    projection = p3.Projection(ROOM, outflow="lid")
    projection.project((u, w))
    np.testing.assert_allclose(w[:, -1], 2.5)
    np.testing.assert_allclose(divergence(u, w), 0, atol=1e-12)
    assert 0 < projection.report.residual < 1e-12 and not projection.report.near_resonance


def test_a_signal_stops_an_iteration():
    """This k is too rough to converge, so only the signal can end the solve soon."""
    problem = p3.cartesian(*[Axis.cells(48, 0, 1)] * 3)
    generator = np.random.default_rng(1)
    solver, u = p3.VariableSolver(problem), np.zeros(problem.shape)
    solver.set_medium(k=10**(12 * generator.random(problem.shape)))
    earlier = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, 0.2)
            solver.solve(np.ones(problem.shape), u, fixed_iterations=50_000)
    finally:
        signal.signal(signal.SIGALRM, earlier)
    assert solver.report is None and not u.any()
    solver.set_medium(k=2)
    np.testing.assert_allclose(solver.solve(np.ones(problem.shape)), p3.Solver(problem).solve(np.full(u.shape, 0.5)))


def test_an_operator_of_ones_own():
    problem, kept = p3.cartesian(Axis.cells(12, 0, 12).periodic(), Axis.cells(10, 0, 10)), []

    def drifting(u):
        kept.append(u)
        return 1.3 * u[2:, 1:-1] + 0.7 * u[:-2, 1:-1] + u[1:-1, 2:] + u[1:-1, :-2] - 4 * u[1:-1, 1:-1]

    u = np.random.default_rng(4).random(problem.shape)
    padded = np.pad(np.hstack([-u[:, :1], u, -u[:, -1:]]), ((1, 1), (0, 0)), "wrap")
    np.testing.assert_allclose(p3.CustomSolver(problem, drifting).solve(drifting(padded)), u, atol=1e-7)
    assert all(np.isfinite(each).all() for each in kept)


def test_an_operators_exception_comes_out():
    with pytest.raises(ZeroDivisionError):
        p3.CustomSolver(ROOM, lambda u: 1 / 0).solve(X)
    solver = p3.CustomSolver(ROOM, lambda u: solver.solve(X))
    with pytest.raises(ValueError, match="within its own operator"):
        solver.solve(X)


def test_the_general_equation():
    def exact(x, y):
        return x**2 + x * y

    given = p3.EdgeCondition(c=exact)
    problem = p3.GeneralProblem((8, 6), (0, 2), alpha=lambda x, y: 1 + y, epsilon=np.ones((9, 7)),
                                psi=lambda x, y: 2 + 2 * y + x, lower=(given, given), upper=(given, given))
    solver = p3.GeneralSolver(problem)
    u = solver.solve()
    np.testing.assert_allclose(u, exact(np.linspace(0, 2, 9)[:, None], np.linspace(0, 1, 7)), atol=1e-8)
    system = p3.assemble(problem)
    product = sum(diagonal * np.roll(u, (-i, -j), (0, 1)) for diagonal, (i, j) in zip(system.diagonals, system.offsets))
    np.testing.assert_allclose(product, system.rhs, atol=1e-6)
    assert "not-elliptic" in [found.finding for found in p3.diagnose(p3.GeneralProblem((4, 4), beta=3))]
