"""Runs `poisson3d solve` in a scratch folder. CMake sets POISSON3D_PROGRAM, and with MPI POISSON3D_LAUNCHER."""

import json
import os
import subprocess
import tempfile
import unittest
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

PROGRAM = os.environ["POISSON3D_PROGRAM"]
EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
EARLIER_RESULT = b"an earlier result"

# The differences are exact for this solution, so any error is a misreading.
QUADRATIC = """\
lambda = -2.0

[axis.x]
intervals = 4
range = [0.0, 2.0]
points = "nodes"
boundary = ["dirichlet", "neumann"]
lower = "3 * y^2"
upper = "4 + y"

[axis.y]
edges = [1.0, 1.5, 2.0, 2.5]
points = "nodes"
boundary = ["robin", "dirichlet"]
alpha = [-0.5, 0.0]
lower = { expression = "x + 6 - (x^2 + x + 3) / 2" }
upper = "x^2 + x * y + 3 * y^2"

[rhs]
expression = "8 - 2 * (x^2 + x * y + 3 * y^2)"

[exact]
expression = "x^2 + x * y + 3 * y^2"
"""


def axis(name: str, intervals: int, boundary: str, more: str = "") -> str:
    """The table of a uniform axis with a spacing of 1."""
    return f'[axis.{name}]\nintervals = {intervals}\nrange = [0, {intervals}]\nboundary = "{boundary}"\n{more}\n'


def from_file(table: str = "rhs", variable: str = "f") -> str:
    return f'[{table}]\nfile = "in.nc"\nvariable = "{variable}"\n'


def add_variable(file: Any, name: str, dimensions: Sequence[str], values: Any, **attributes: Any) -> None:
    """Stores the values as they are: netCDF4 neither packs nor masks them."""
    values = np.asarray(values)
    for dimension, size in zip(dimensions, values.shape):
        if dimension not in file.dimensions:
            file.createDimension(dimension, size)
    variable = file.createVariable(name, values.dtype, dimensions, fill_value=attributes.pop("_FillValue", None))
    variable.set_auto_maskandscale(False)
    variable.setncatts(attributes)
    variable[...] = values


def write_atmosphere(path: Path, times: int = 1) -> tuple[str, Any]:
    """Differences random fields u(time, z, y, x) into a file. Returns the problem and u, whose means are zero."""
    random = np.random.default_rng(1)
    edges = np.cumsum(random.uniform(0.5, 1.5, 6))
    centres, widths = (edges[1:] + edges[:-1]) / 2, np.diff(edges)[:, None, None]
    density, edge_density = np.exp(-centres / 4), np.exp(-edges / 4)
    u = random.normal(size=(times, 5, 7, 6))
    u -= np.average(u, axis=(1, 2, 3), weights=np.broadcast_to(widths, u.shape), keepdims=True)
    top = random.normal(size=(times, 7, 6))
    top -= top.mean(axis=(1, 2), keepdims=True)
    slopes = [0 * top[:, None], np.diff(u, axis=1) / np.diff(centres)[:, None, None], top[:, None]]
    f = np.diff(edge_density[:, None, None] * np.concatenate(slopes, axis=1), axis=1) / widths
    f += density[:, None, None] * (sum(np.roll(u, step, along) for step in (-1, 1) for along in (2, 3)) - 4 * u)
    with netCDF4.Dataset(path, "w") as file:
        add_variable(file, "f", ("time", "z", "y", "x"), f)
        add_variable(file, "shuffled", ("y", "time", "x", "z"), f.transpose(2, 0, 3, 1))
        add_variable(file, "top", ("x", "y", "time"), top.transpose())
        add_variable(file, "zh", ("zh",), edges)
        add_variable(file, "rho", ("z",), density)
    vertical = f"""[axis.z]
        edges = {{ file = "in.nc", variable = "zh" }}
        boundary = "neumann"
        upper = {{ file = "in.nc", variable = "top" }}
        density = {{ points = {{ file = "in.nc", variable = "rho" }}, edges = {edge_density.tolist()} }}
        """
    return axis("x", 6, "periodic") + axis("y", 7, "periodic") + vertical + from_file(), u


class ProgramCase(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.problem = self.folder / "problem.toml"
        self.input = self.folder / "in.nc"
        self.output = self.folder / "out.nc"

    def start(self, *words: str | Path, ranks: int = 0) -> subprocess.CompletedProcess[str]:
        """With `ranks`, under the MPI launcher."""
        result = self.launch(*words, ranks=ranks)
        if "POISSON3D_HAS_PACKAGE" in os.environ and words and not ranks:
            from package_twin import assert_package_agrees
            assert_package_agrees(words, result, self.launch)
        return result

    def launch(self, *words: str | Path, ranks: int = 0) -> subprocess.CompletedProcess[str]:
        command = [PROGRAM, *map(str, words)]
        environment = dict(os.environ)
        if ranks:
            command = [*os.environ["POISSON3D_LAUNCHER"].rsplit(" ", 1), str(ranks), *command]
            environment["ASAN_OPTIONS"] = "detect_leaks=0"  # Open MPI does not free all it allocates.
            environment["OMPI_MCA_odls_base_sigkill_timeout"] = "0"  # It otherwise lingers after a failure.
        return subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", timeout=120,
                              env=environment)

    def attempt(self, problem: str | bytes, *flags: str, ranks: int = 0) -> subprocess.CompletedProcess[str]:
        self.problem.write_bytes(problem.encode() if isinstance(problem, str) else problem)
        return self.start("solve", self.problem, "--output", self.output, *flags, ranks=ranks)

    def solve(self, problem: str | bytes, *flags: str, ranks: int = 0) -> Any:
        """Returns the JSON report."""
        result = self.attempt(problem, "--json", *flags, ranks=ranks)
        self.assertEqual(result.returncode, 0, result.stderr)
        return json.loads(result.stdout)

    def stored(self, name: str = "u") -> Any:
        with netCDF4.Dataset(self.output) as file:
            return np.asarray(file[name][...])

    def assert_close(self, actual: Any, expected: Any, tolerance: float = 1e-11) -> None:
        """The tolerance is relative to the largest expected value."""
        self.assertEqual(np.shape(actual), np.shape(expected))
        self.assertLessEqual(np.abs(np.subtract(actual, expected)).max(), tolerance * np.abs(expected).max())

    def assert_refused(self, problem: str | bytes, *phrases: str, flags: Sequence[str] = (), ranks: int = 0,
                       status: int = 2) -> None:
        """One message holds the phrases, the earlier result is whole, and no other file is left."""
        self.output.write_bytes(EARLIER_RESULT)
        before = set(self.folder.iterdir()) | {self.problem}
        result = self.attempt(problem, *flags, ranks=ranks)
        self.assertEqual(result.returncode, status, result.stderr)
        messages = [line for line in result.stderr.splitlines() if not ranks or line.startswith("poisson3d:")]
        self.assertEqual(len(messages), 1, result.stderr)
        for phrase in phrases:
            self.assertIn(phrase, messages[0])
        self.assertEqual(result.stdout, "")
        self.assertEqual(self.output.read_bytes(), EARLIER_RESULT)
        self.assertEqual(set(self.folder.iterdir()), before)
