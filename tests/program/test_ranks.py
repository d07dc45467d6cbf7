"""Under MPI each rank reads and writes its share, and an error on one rank ends them all."""

import os
import subprocess
import unittest

import netCDF4
import numpy as np

from program_case import EXAMPLES, PROGRAM, QUADRATIC, ProgramCase, add_variable, from_file, write_atmosphere
from test_solids import BOX, write_rooms
from test_winds import write_staggered


class Ranks(ProgramCase):
    def test_an_atmosphere_from_a_file(self) -> None:
        problem, u = write_atmosphere(self.input, times=2)
        for ranks, layout in ((3, "auto"), (4, "2x1x2"), (2, "slabs"), (4, "tiles")):
            with self.subTest(layout):
                self.assertEqual(self.solve(problem, "--layout", layout, ranks=ranks)["ranks"], ranks)
                self.assert_close(self.stored(), u)

    def test_a_rank_with_no_points(self) -> None:
        self.assertLess(self.solve(QUADRATIC, "--layout", "1x5", ranks=5)["max_error"], 1e-12)

    def test_examples_agree_with_one_rank(self) -> None:
        for name in ("atmosphere", "conductivity", "mountain", "convection_upwind"):
            with self.subTest(name):
                problem = (EXAMPLES / f"{name}.toml").read_text()
                error, u = self.solve(problem)["rms_error"], self.stored()
                self.assert_close(self.solve(problem, ranks=2)["rms_error"], error, 1e-5)
                self.assert_close(self.stored(), u, 1e-8)

    def test_a_repeated_longitude(self) -> None:
        with netCDF4.Dataset(self.input, "w") as file:
            add_variable(file, "lat", ("lat",), np.linspace(90, -90, 7))
            add_variable(file, "lon", ("lon",), np.linspace(0, 360, 9))
            add_variable(file, "f", ("lat", "lon"), np.random.default_rng(3).normal(size=(7, 8))[:, [*range(8), 0]])
        problem = 'geometry = "sphere"\nradius = 2\n' + from_file()
        self.solve(problem)
        u = self.stored()
        self.solve(problem, "--layout", "2x2", ranks=4)
        self.assert_close(self.stored(), u)

    def test_a_staggered_wind(self) -> None:
        problem, chi = write_staggered(self.input, "MicroHH")
        self.solve(problem, "--layout", "2x1x2", ranks=4)
        self.assert_close(self.stored(), chi, 1e-10)

    def test_solids_where_f_is_missing(self) -> None:
        u = write_rooms(self.input)
        self.assertEqual(self.solve(BOX + from_file() + 'missing = "solid"', ranks=3)["missing_values"], 7)
        self.assert_close(self.stored()[np.isfinite(u)], u[np.isfinite(u)], 1e-8)

    def test_a_pole_row_and_interleaved_times(self) -> None:
        values = np.random.default_rng(4).normal(size=(7, 8, 3))
        values[-1, 5] = np.nan
        with netCDF4.Dataset(self.input, "w") as file:
            file.createDimension("time", None)
            add_variable(file, "lat", ("lat",), np.linspace(90, -90, 7))
            add_variable(file, "lon", ("lon",), np.arange(8) * 45)
            add_variable(file, "f", ("lat", "lon", "time"), values)
        problem = 'geometry = "sphere"\nradius = 2\n' + from_file()
        warnings, u = self.solve(problem)["warnings"], self.stored()
        self.assertCountEqual(self.solve(problem, "--layout", "2x2", ranks=4)["warnings"], warnings)
        self.assert_close(self.stored(), u)

    def test_the_parts_of_currents_in_a_region(self) -> None:
        values = np.random.default_rng(5).normal(size=(2, 9, 12))
        for missing, grid in (("zero", np.arange(12) * 30), ("zero", np.arange(12) * 5), ("solid", np.arange(12) * 5)):
            values[:, 3:5, 4:7] = np.nan
            with netCDF4.Dataset(self.input, "w") as file:
                add_variable(file, "lat", ("lat",), np.linspace(60, 20, 9))
                add_variable(file, "lon", ("lon",), grid)
                for name, component in zip("uv", values):
                    add_variable(file, name, ("lat", "lon"), component)
            results = []
            for ranks, layout in ((0, "auto"), (4, "2x2")):
                run = self.start("winds", self.input, "-o", self.output, "--missing", missing, "--layout", layout,
                                 ranks=ranks)
                self.assertEqual(run.returncode, 0, run.stderr)
                results.append([self.stored(name) for name in ("streamfunction", "u_divergent", "vorticity")])
            for alone, shared in zip(*results):
                self.assert_close(shared[alone < 1e30], alone[alone < 1e30], 1e-7)

    def test_two_runs_in_a_launched_shell(self) -> None:
        launcher = os.environ["POISSON3D_LAUNCHER"].rsplit(" ", 1)
        result = subprocess.run([*launcher, "1", "sh", "-c", '"$0" --version && "$0" --version', PROGRAM],
                                capture_output=True, text=True, timeout=120)
        self.assertEqual((result.returncode, result.stdout.count("poisson3d")), (0, 2), result.stderr)

    def test_an_error_is_printed_once(self) -> None:
        problem, _ = write_atmosphere(self.input, times=2)
        self.assert_refused(problem.replace("periodic", "cyclic"), "unknown value 'cyclic'", ranks=3)
        with netCDF4.Dataset(self.input, "a") as file:
            file["f"][-1, -1, -1, -1] = np.nan  # in the last rank's share, after one field has been written
        self.assert_refused(problem, "NaN", "time index 1", ranks=3)


if __name__ == "__main__":
    unittest.main()
