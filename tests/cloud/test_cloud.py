"""Runs poisson3d-cloud as a user would, and checks its files with numpy.

Usage: test_cloud.py PROGRAM [MPI LAUNCHER, UP TO THE NUMBER OF RANKS...]
"""

import json
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

PROGRAM, *LAUNCHER = sys.argv[1:]
EPSILON = {"double": 2.0**-52, "single": 2.0**-23}
SMALL_CURRENT = "density-current --nx 32 --nz 8"
SMALL_THERMAL = "thermal --nx 8 --ny 7 --nz 9"
Results = dict[str, Any]


def run(arguments: str, ranks: int = 1, folder: str = ".") -> subprocess.CompletedProcess[str]:
    # Open MPI does not free all it allocates.
    launcher = ["env", "ASAN_OPTIONS=detect_leaks=0", *LAUNCHER, str(ranks)] if ranks > 1 else []
    return subprocess.run([*launcher, PROGRAM, *arguments.split()], capture_output=True, text=True, cwd=folder)


def simulate(arguments: str, ranks: int = 1) -> tuple[Results, Results]:
    """The summary, and the file's variables in double precision."""
    with tempfile.TemporaryDirectory() as folder:
        done = run(f"{arguments} --json --output out.nc", ranks, folder)
        assert done.returncode == 0, done.stderr
        with netCDF4.Dataset(Path(folder, "out.nc")) as file:
            fields = {name: np.array(file[name][:], dtype=float) for name in file.variables}
    assert all(np.isfinite(values).all() for values in fields.values())
    return json.loads(done.stdout), fields


def widths(fields: Results, axis: str) -> Any:
    return np.diff(fields[f"{axis}_bounds"])[:, 0]


def layer_mass(fields: Results) -> Any:
    return (fields["base_density"] * widths(fields, "z"))[:, None, None]


def relative_divergence(fields: Results) -> float:
    """Wrapping round also serves at the walls, since the flux through both is zero."""
    fluxes = {3: layer_mass(fields) * fields["u"] / widths(fields, "x"),
              2: layer_mass(fields) * fields["v"] / widths(fields, "y")[:, None],
              1: fields["base_density_face"][:, None, None] * fields["w"]}
    net = sum(np.roll(flux, -1, axis) - flux for axis, flux in fluxes.items())
    return max(float(np.abs(record).max() / max(np.abs(flux[time]).max() for flux in fluxes.values()))
               for time, record in enumerate(np.asarray(net)) if time > 0)


class Projection(unittest.TestCase):
    def check_round_off(self, summary: Results, fields: Results) -> None:
        limit = 64 * EPSILON[summary["precision"]]
        self.assertGreater(np.abs(fields["w"]).max(), 0.1)
        self.assertEqual(np.abs(fields["w"][:, 0]).max(), 0)
        self.assertLess(relative_divergence(fields), limit)
        self.assertLess(summary["divergence"], limit)
        self.assertGreaterEqual(summary["divergence"], relative_divergence(fields) / 8)

    def test_divergence_stays_at_round_off_and_ranks_agree(self) -> None:
        on_four_ranks = [(SMALL_CURRENT, "single"), (SMALL_THERMAL, "double")]  # Slow where they share cores.
        for case in (SMALL_CURRENT, SMALL_THERMAL):
            for precision in EPSILON:
                with self.subTest(case=case, precision=precision):
                    arguments = f"{case} --steps 1000 --interval 1000 --precision {precision}"
                    summary, fields = simulate(arguments)
                    self.assertEqual(summary["steps"], 1000)
                    self.check_round_off(summary, fields)
                    if LAUNCHER and (case, precision) in on_four_ranks:
                        tiled_summary, tiled = simulate(arguments, 4)
                        self.check_round_off(tiled_summary, tiled)
                        self.check_same(fields, tiled, 1e4 * EPSILON[precision])

    def check_same(self, expected: Results, actual: Results, tolerance: float) -> None:
        for name, values in expected.items():
            self.assertLessEqual(np.abs(actual[name] - values).max(), tolerance * np.abs(values).max(), name)

    @unittest.skipUnless(LAUNCHER, "needs MPI")
    def test_tiles_as_narrow_as_their_halos(self) -> None:
        for arguments in ("density-current --nx 12 --nz 8 --steps 60", "thermal --nx 5 --ny 13 --nz 8 --steps 20"):
            self.check_same(simulate(arguments)[1], simulate(arguments, 4)[1], 1e-12)


class Physics(unittest.TestCase):
    def test_density_current_matches_straka(self) -> None:
        """Even at 100 m, it is within the 4 % and 0.5 K that are asked of 50 m."""
        summary, fields = simulate("density-current --precision single")
        self.assertEqual(list(fields["time"]), [0, 300, 600, 900])
        self.assertAlmostEqual(summary["front"], 15537, delta=0.04 * 15537)
        self.assertAlmostEqual(summary["least_theta_perturbation"], -9.77, delta=0.5)
        theta = fields["theta_perturbation"]
        self.assertEqual(summary["least_theta_perturbation"], theta[-1].min())
        self.assertAlmostEqual(summary["front"], fields["x"][theta[-1, 0, 0] <= -1].max() + 50, delta=50)
        heat = (layer_mass(fields) * theta).sum(axis=(1, 2, 3))
        np.testing.assert_allclose(heat, heat[0], rtol=1e-5)
        self.assertTrue(0 < summary["solve_share"] < 1)

    def test_thermal_makes_a_saturated_cloud_and_keeps_its_water(self) -> None:
        summary, fields = simulate("thermal --nx 12 --ny 12 --nz 20 --time 600 --interval 600")
        cloud, total = fields["cloud_water"], fields["total_water"]
        self.assertEqual(cloud[0].max(), 0)
        self.assertGreater(cloud[1].max(), 5e-4)
        self.assertGreater(summary["cloud_top"], 1500)
        self.assertGreater(widths(fields, "z")[-1], 2 * widths(fields, "z")[0])
        np.testing.assert_allclose(cloud, cloud.swapaxes(2, 3), atol=1e-13)
        water = (layer_mass(fields) * total).sum(axis=(1, 2, 3))
        np.testing.assert_allclose(water[1], water[0], rtol=1e-13)

        # Against another fit than the model's: Buck (1981).
        pressure = fields["base_pressure"][:, None, None]
        theta = fields["base_theta"][:, None, None] + fields["theta_perturbation"]
        celsius = theta * (pressure / 1e5) ** (2 / 7) - 273.15
        vapour = total - cloud
        saturation = 611.21 * np.exp(17.502 * celsius / (240.97 + celsius))
        humidity = vapour * pressure / (0.622 + 0.378 * vapour) / saturation
        np.testing.assert_allclose(humidity[cloud > 0], 1, atol=3e-3)
        self.assertLess(humidity.max(), 1.003)

    def test_no_wind_passes_through_a_building(self) -> None:
        arguments = "buildings --nx 16 --ny 16 --nz 8 --steps 12"
        summary, fields = simulate(arguments)
        solid = fields["solid"] == 1
        self.assertEqual(solid[0, 0].mean(), 0.25)
        for axis, name in enumerate("wvu", 1):
            self.assertEqual(np.abs(fields[name][solid | np.roll(solid, 1, axis)]).max(), 0)
            self.assertGreater(np.abs(fields[name]).max(), 1)
        self.assertEqual(summary["wall_wind"], 0)
        self.assertLess(relative_divergence(fields), 1e-8)
        self.assertLess(summary["iterations"], 3 * 12 * 12)
        if LAUNCHER:
            np.testing.assert_allclose(simulate(arguments, 4)[1]["u"], fields["u"], atol=1e-6)


class CommandLine(unittest.TestCase):
    def test_wrong_input_is_named_and_leaves_the_output_alone(self) -> None:
        wrong = [("tornado", 1, "tornado"), ("thermal --nz 2", 1, "--nz"), ("thermal --ny 2", 1, "--ny"),
                 ("thermal --time -1", 1, "--time"), ("thermal --tiles-x 2", 1, "--tiles-x"),
                 ("thermal --nx 100000 --ny 100000", 1, "needs about"), ("density-current --nx 5", 2, "2 tiles")]
        with tempfile.TemporaryDirectory() as folder:
            output = Path(folder, "out.nc")
            output.write_text("earlier")
            for arguments, ranks, cause in wrong:
                if ranks == 1 or LAUNCHER:
                    done = run(f"{arguments} --output out.nc", ranks, folder)
                    self.assertEqual((done.returncode, done.stdout), (2, ""), arguments)
                    self.assertIn(cause, done.stderr)
            self.assertEqual([path.read_text() for path in Path(folder).iterdir()], ["earlier"])

    def test_records_fall_on_the_interval_and_at_the_end(self) -> None:
        self.assertEqual(list(simulate(f"{SMALL_CURRENT} --time 17 --interval 7")[1]["time"]), [0, 7, 14, 17])
        self.assertEqual(len(simulate(f"{SMALL_CURRENT} --time 2.1 --interval 0.7")[1]["time"]), 4)

    def test_text_summary_gives_the_share_of_the_solve(self) -> None:
        self.assertRegex(run(f"{SMALL_THERMAL} --steps 2").stdout, r"pressure solve +\d+\.\d %")


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1], verbosity=2)
