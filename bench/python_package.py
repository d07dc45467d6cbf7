"""Times the Python package beside the scipy.fft solver that a user would write, and on a year of winds.

Usage: PYTHONPATH=build/release/python /usr/bin/python3 bench/python_package.py [solve] [overhead] [winds]
"""

import resource
import sys
import time
from collections.abc import Callable
from typing import Any

import dask.array
import numpy as np
import scipy.fft
import xarray as xr

import poisson3d as p3


def best_seconds(calls: list[Callable[[], Any]], rounds: int) -> list[float]:
    """The calls alternate, so that a busy moment does not count against one of them alone."""
    best = [np.inf] * len(calls)
    for _ in range(rounds):
        for number, call in enumerate(calls):
            start = time.perf_counter()
            call()
            best[number] = min(best[number], time.perf_counter() - start)
    return best


def scipy_solver(n: int) -> Callable[[Any], Any]:
    """For unit cells, periodic in x and y, between a floor and a lid. The eigenvalues are inverted beforehand."""
    def eigenvalues(angles: Any) -> Any:
        return 2 * np.cos(angles) - 2

    total = (eigenvalues(2 * np.pi * scipy.fft.fftfreq(n))[:, None, None]
             + eigenvalues(2 * np.pi * scipy.fft.rfftfreq(n))[:, None] + eigenvalues(np.pi * np.arange(n) / n))
    total[0, 0, 0] = np.inf
    inverse = 1 / total

    def solve(f: Any) -> Any:
        modes = scipy.fft.rfftn(scipy.fft.dct(f, axis=2), axes=(0, 1), overwrite_x=True)
        modes *= inverse
        return scipy.fft.idct(scipy.fft.irfftn(modes, (n, n), axes=(0, 1), overwrite_x=True), axis=2, overwrite_x=True)
    return solve


def box(n: int) -> p3.Problem:
    side = p3.Axis.cells(n, 0, n)
    return p3.cartesian(side.periodic(), side.periodic(), side.neumann())


def solve() -> None:
    print("grid    scipy.fft, ms   poisson3d, ms   ratio   into `out`, ms   ratio")
    for n, rounds in ((64, 60), (256, 4)):
        f = np.random.default_rng(1).random((n, n, n))
        theirs, ours, out = scipy_solver(n), p3.Solver(box(n), threads=1), np.zeros_like(f)
        np.testing.assert_allclose(ours.solve(f), theirs(f), atol=1e-9)
        slow, new, given = best_seconds([lambda: theirs(f), lambda: ours.solve(f), lambda: ours.solve(f, out)], rounds)
        print(f"{n:>3}^3 {1e3 * slow:15.2f} {1e3 * new:15.2f} {slow / new:7.1f} "
              f"{1e3 * given:16.2f} {slow / given:7.1f}")


def overhead() -> None:
    """A call's time, less the solve's own as the library reports it."""
    solver, f = p3.Solver(box(8), threads=1), np.zeros((8, 8, 8))
    for name, out in (("in place", f), ("into another array", f.copy()), ("into a new array", None)):
        spare = []
        for _ in range(2000):
            start = time.perf_counter()
            solver.solve(f, out)
            elapsed, report = time.perf_counter() - start, solver.report
            assert report is not None
            spare.append(elapsed - report.seconds.total)
        print(f"overhead {name}: {1e6 * np.median(spare):.1f} microseconds")


def winds() -> None:
    """The lazy winds are made as they are needed, so no time goes to reading a file."""
    lat, lon = np.linspace(90, -90, 181), np.arange(360.0)
    pattern = np.random.default_rng(1).random((181, 360), dtype="f4")
    for times in (365, 1460):
        strength = dask.array.linspace(1, 2, times, chunks=20, dtype="f4")
        u = xr.DataArray(strength[:, None, None] * pattern, {"lat": lat, "lon": lon}, ("time", "lat", "lon"))
        start = time.perf_counter()
        p3.streamfunction(u, -u).max().compute(scheduler="synchronous")
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"streamfunction of {times} times: {time.perf_counter() - start:.1f} s, peak memory {peak:.0f} MiB")


if __name__ == "__main__":
    # The winds come first, since the peak memory is the process's.
    parts = {"winds": winds, "overhead": overhead, "solve": solve}
    for part in sys.argv[1:] or parts:
        parts[part]()
