"""Banded axes, stencils, fourth order and open ends."""

import numpy as np
import pytest

import poisson3d as p3
from poisson3d import Axis


@pytest.mark.parametrize("half_width", [1, 2])
def test_matrices(half_width):
    generator = np.random.default_rng(2)
    diagonals = generator.uniform(0.5, 1, (2 * half_width + 1, 9))
    diagonals[half_width] = -6
    matrix = sum(np.eye(9, k=d - half_width) * diagonals[d][:, None] for d in range(len(diagonals)))
    f = generator.random(9)
    np.testing.assert_allclose(p3.Solver(p3.cartesian(Axis.banded(diagonals))).solve(f), np.linalg.solve(matrix, f))


@pytest.mark.parametrize("axis, order, tolerance", [
    (lambda x: x, 4, 1e-3), (lambda x: x.spectral(), 2, 1e-13), (lambda x: x.stencil([-2.5, 4 / 3, -1 / 12]), 2, 1e-3)])
def test_higher_order(axis, order, tolerance):
    """Second order would be wrong by 1e-2."""
    problem = p3.cartesian(axis(Axis.cells(16, 0, 2 * np.pi).periodic()), Axis.cells(8, 0, 1).neumann(), order=order)
    wave = np.sin(problem.mesh()[0])
    np.testing.assert_allclose(p3.Solver(problem).solve(-wave), wave, atol=tolerance)


def test_an_open_top_is_a_very_high_one():
    f = np.zeros((8, 200))
    f[:, :6] = np.outer(np.sin(np.arange(8) * np.pi / 4), np.arange(6))
    x = Axis.cells(8, 0, 8).periodic()
    high = p3.Solver(p3.cartesian(x, Axis.cells(200, 0, 200))).solve(f)
    low = p3.Solver(p3.cartesian(x, Axis.cells(6, 0, 6).ends("dirichlet", "open"))).solve(f[:, :6])
    np.testing.assert_allclose(low, high[:, :6], atol=1e-12, equal_nan=False)
