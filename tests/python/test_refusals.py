"""Bad arguments raise a ValueError that names the cause, and none crashes the interpreter."""

import numpy as np
import pytest

import poisson3d as p3
from poisson3d import Axis

X, Z = Axis.cells(4, 0, 1).periodic(), Axis.cells(3, 0, 1).neumann()
PROBLEM = p3.cartesian(X, Z)
F = np.ones((4, 3))
MASKED = np.ma.masked_array(F, np.eye(4, 3))


def solve(*arguments, **keywords):
    return p3.Solver(PROBLEM).solve(*arguments, **keywords)


@pytest.mark.parametrize("call, cause", [
    (lambda: Axis.cells(4), "lower and upper"), (lambda: Axis.cells(4.5, 0, 1), "whole number"),
    (lambda: Axis.cells([0]), "2 edges"), (lambda: p3.cartesian(Axis.cells([0, 2, 1])), "must increase"),
    (lambda: p3.cartesian(X.ends("wall", "wall")), "'wall'.*'neumann'"), (lambda: p3.cartesian(), "1 to 3 axes"),
    (lambda: p3.cartesian(Z.density([1], [1])), "density"), (lambda: p3.polar(X, X), "periodic"),
    (lambda: p3.Solver(PROBLEM, int), "float64 or float32"),
    (lambda: p3.Solver(PROBLEM, thread=1), "'thread'.*threads"),
    (lambda: p3.Solver(PROBLEM, method="fft"), "'fourier'"), (lambda: p3.Solver(PROBLEM, threads=1.5), "threads"),
    (lambda: p3.Solver(PROBLEM, fill_ghosts="no"), "fill_ghosts"), (lambda: p3.Solver(PROBLEM, comm=0), "mpi4py"),
    (lambda: p3.Solver(PROBLEM, box=np.s_[:2, :]), "needs comm"), (lambda: p3.Solver(PROBLEM, box=np.s_[:9, :]), "box"),
    (lambda: solve(F.T), r"\(3, 4\).*\(4, 3\)"), (lambda: solve(F * 1j), "real"), (lambda: solve(MASKED), "masked"),
    (lambda: solve(list(MASKED)), "masked"), (lambda: solve([list(row) for row in MASKED]), "masked"),
    (lambda: solve(F, out=F.astype("f4")), "float32"),
    (lambda: solve(F, out=np.broadcast_to(0.0, F.shape)), "read-only"),
    (lambda: solve(F, out=F.tolist()), "NumPy array"), (lambda: solve(F, lower={"z": 1}), "'z'.*x, y"),
    (lambda: solve(F, lower={"x": 1}), "periodic"), (lambda: solve(F, upper={"y": np.ones(3)}), r"\(4,\)"),
    (lambda: solve(F, upper={"y": MASKED[:, 0]}), "masked"), (lambda: solve(F, upper={"y": 1, 1: 2}), "twice"),
    (lambda: p3.Solver(PROBLEM).update(p3.cartesian(X, X)), "planned for")])
def test_the_cause_is_named(call, cause):
    with pytest.raises(ValueError, match=cause) as caught:
        call()
    assert isinstance(caught.value, p3.Error)


def test_each_error_has_its_type_and_loses_nothing():
    solver, out = p3.Solver(PROBLEM), np.full(F.shape, 7.0)
    with pytest.raises(p3.NotFiniteError):
        solver.solve(F * np.nan, out)
    assert (out == 7).all()
    np.testing.assert_allclose(solver.solve(F), 0, atol=1e-14)
    with pytest.raises(p3.ResonanceError):
        p3.Solver(PROBLEM.with_lambda(64)).solve(F)
    with pytest.raises(p3.UnsupportedError):
        p3.Solver(p3.cartesian(X, Z.density([1, 2, 3], [1, 2, 3, 4])), eigenvalues="spectral", method="facr")


JUNK = [None, "x", b"x", "\ud800", -1, 0, 2**70, np.nan, 1j, [], [[]], [None], [[1], [1, 2]], {}, {None: 1}, object(),
        F, F[:0], np.array(1.0), np.ones((1,) * 4), F.astype(object), F.astype("M8[s]"), MASKED, np.s_[:], (X, X),
        print]


def calls():
    """Each takes one argument in a place where junk could go."""
    solver, operator, projection = p3.Solver(PROBLEM), p3.Operator(PROBLEM), p3.Projection(PROBLEM)
    variable = p3.VariableSolver(PROBLEM)
    variable.set_medium(k=1)
    wind = (np.zeros((5, 3)), np.zeros((4, 4)))
    yield from (
        lambda j: p3.cartesian(Axis.cells(j)), lambda j: p3.cartesian(Axis.nodes(j, 0, 1)),
        lambda j: p3.cartesian(Axis.cells(2, j, j, centres=j)), lambda j: p3.cartesian(Axis.banded(j)),
        lambda j: p3.cartesian(Axis.tridiagonal(j, j, j)), lambda j: p3.cartesian(X.stencil(j)),
        lambda j: p3.cartesian(Z.density(j, j)), lambda j: p3.cartesian(Z.ends(j, j)), p3.cartesian,
        lambda j: p3.cartesian(Z.robin(j, j)), lambda j: p3.Problem(j, (X,)), lambda j: p3.Problem("cartesian", j),
        lambda j: p3.cartesian(Axis(j)), lambda j: p3.cartesian(X, order=j), PROBLEM.with_lambda, p3.Solver,
        lambda j: p3.Solver(PROBLEM, j), lambda j: p3.Solver(PROBLEM, box=j), lambda j: p3.Solver(PROBLEM, comm=j),
        solver.solve, lambda j: solver.solve(F, j), lambda j: solver.solve(F, lower=j), solver.update,
        lambda j: solver.solve(F, lower={1: j}), operator.apply, operator.fill_ghosts,
        lambda j: operator.residual(F, F, perturbation=j), variable.solve, variable.remember_solutions,
        variable.set_terrain, projection.project, projection.divergence, lambda j: projection.project((j, j)),
        lambda j: projection.project(wind, dt=j), lambda j: projection.subtract_gradient(j, wind),
        lambda j: p3.CustomSolver(PROBLEM, lambda u: j).solve(np.eye(4, 3), max_iterations=2),
        lambda j: p3.CustomSolver(PROBLEM, print, power=j, restart=j), lambda j: p3.GeneralSolver(p3.GeneralProblem(j)),
        lambda j: p3.diagnose(p3.GeneralProblem((3, 2), alpha=j)), lambda j: p3.assemble(p3.GeneralProblem((3, 2), j)),
        lambda j: p3.diagnose(p3.GeneralProblem((3, 2), lower=j)), lambda j: p3.suggest_boxes(PROBLEM, j),
        lambda j: p3.split_evenly(PROBLEM, j), lambda j: p3.predict(PROBLEM, j), p3.import_wisdom, p3.invert)
    for key in ("method", "threads", "simd", "contiguous_axis", "facr_levels", "latency", "max_message_bytes",
                "ranks_a_node"):
        yield lambda j: p3.Solver(PROBLEM, **{key: j})
    for key in ("k", "face_k", "open", "solid", "solid_height", "walls"):
        yield lambda j: variable.set_medium(**{key: j})
    for key in ("tolerance", "max_iterations", "fixed_iterations", "use_guess"):
        yield lambda j: variable.solve(F, **{key: j})


@pytest.mark.filterwarnings("ignore")
def test_junk_is_accepted_or_refused_with_an_error_of_the_package():
    others = []
    for number, call in enumerate(calls()):
        for junk in JUNK:
            try:
                call(junk.copy() if isinstance(junk, np.ndarray) else junk)
            except p3.Error:
                pass
            except Exception as error:
                others.append(f"call {number} with {junk!r:.30}: {error!r}")
    assert not others, "\n".join(others)
