"""[solid], [terrain] and missing = "solid", against differences that are written out here."""

import unittest

import netCDF4
import numpy as np

from program_case import EXAMPLES, ProgramCase, add_variable, axis, from_file

BOX = axis("x", 8, "periodic") + axis("z", 6, "neumann")
MASK = '[solid]\nmask = { file = "in.nc", variable = "mask" }\n'


def laplacian(u, fluid):
    """Of u(z, x) on BOX, with flux only between fluid points."""
    along_x = (np.roll(u, -1, 1) - u) * (fluid & np.roll(fluid, -1, 1))
    along_z = np.pad(np.diff(u, axis=0) * (fluid[1:] & fluid[:-1]), ((1, 1), (0, 0)))
    return along_x - np.roll(along_x, 1, 1) + np.diff(along_z, axis=0)


def write_rooms(path):
    """A sealed room of two cells under a roof. Returns u, whose mean is 0 in the room and outside, and NaN in walls."""
    solid, room = np.zeros((2, 6, 8), bool)
    solid[:3, 2:5], room[:2, 3] = True, True
    solid &= ~room
    u = np.random.default_rng(7).normal(size=solid.shape)
    for part in (room, ~solid & ~room):
        u[part] -= u[part].mean()
    with netCDF4.Dataset(path, "w") as file:
        add_variable(file, "f", ("z", "x"), np.where(solid, np.nan, laplacian(u, ~solid) + 1e-3 * room))
        add_variable(file, "mask", ("x", "z"), np.int8(3 * solid.T))
        add_variable(file, "u", ("z", "x"), np.where(solid, np.nan, u + room))
    return np.where(solid, np.nan, u)


class Solids(ProgramCase):
    def assert_solution(self, u):
        with netCDF4.Dataset(self.output) as file:
            np.testing.assert_allclose(file["u"][...].filled(np.nan), u, atol=1e-8)

    def test_a_sealed_room_has_its_own_constant(self):
        u = write_rooms(self.input)
        for tables in (from_file() + MASK, from_file() + 'missing = "solid"\n'):
            report = self.solve(BOX + tables + from_file("exact", "u"))
            self.assert_solution(u)
            self.assertLess(report["max_error"], 1e-8)
            self.assertEqual([region["points"] for region in report["regions"]], [39, 2])
            np.testing.assert_allclose([region["perturbation"] for region in report["regions"]], [0, 1e-3], atol=1e-9)
        self.assert_refused(BOX + from_file(), "NaN")

    def test_given_values_below_a_height(self):
        u = np.random.default_rng(8).normal(size=(6, 8))
        heights = np.array([0, 0, 1.4, 2.6, 1, 0, 0, 0])
        solid = np.arange(0.5, 6)[:, None] < heights
        with netCDF4.Dataset(self.input, "w") as file:
            add_variable(file, "f", ("z", "x"), np.where(solid, -999, laplacian(u, solid | True)))
            add_variable(file, "g", ("z", "x"), np.where(solid, u, np.nan))
            add_variable(file, "h", ("x",), 100 * heights, units="cm")
        self.solve(BOX + 'units = "m"\n' + from_file() + """[solid]
            height = { file = "in.nc", variable = "h" }
            value = { file = "in.nc", variable = "g" }
            """)
        self.assert_solution(u)

    def test_an_ocean_basin_with_a_coast_that_moves(self):
        lat, lon = np.arange(-88.5, 90, 3), np.arange(1.5, 360, 3)
        u = np.outer(np.cos(np.radians(lat)) ** 2, np.cos(2 * np.radians(lon)))  # no flux across lon = 90 or 180
        land = np.array([np.broadcast_to(lon > coast, u.shape) for coast in (180, 90)])
        with netCDF4.Dataset(self.input, "w") as file:
            add_variable(file, "lat", ("lat",), lat)
            add_variable(file, "lon", ("lon",), lon)
            add_variable(file, "f", ("time", "lat", "lon"), np.where(land, -1e34, -6 * u), _FillValue=-1e34)
        report = self.solve('geometry = "sphere"\nradius = 1\n' + from_file() + 'missing = "solid"')
        self.assertEqual(report["missing_values"], land.sum())
        with netCDF4.Dataset(self.output) as file:
            np.testing.assert_array_equal(file["u"][...].mask, land)
            self.assertLess(np.abs(file["u"][...] - u).max(), 2e-3)

    def test_the_city(self):
        report = self.solve((EXAMPLES / "city.toml").read_text())
        self.assertEqual((report["warnings"], len(report["regions"])), ([], 1))
        with netCDF4.Dataset(self.output) as file:
            p = file["p"][...]
        self.assertEqual(p.mask[:, :, 0].sum(), 4 * (20**2 - 8**2))
        self.assert_close(p.filled(0), -p[::-1].filled(0), 1e-7)

    def test_the_altitudes_of_terrain(self):
        with netCDF4.Dataset(self.input, "w") as file:
            add_variable(file, "h", ("x",), 9.80665 * np.arange(0.5, 8) / 4, units="m**2 s**-2")
        self.solve(BOX.replace("[0, 6]", "[10, 16]") + '[terrain]\nheight = { file = "in.nc", variable = "h" }\n'
                   '[rhs]\nexpression = "0"')
        x, z = self.stored("x")[:, None], self.stored("z")
        self.assert_close(self.stored("altitude"), z + x / 4 * (16 - z) / 6)
        self.assert_close(self.stored("ground"), 10 + x[:, 0] / 4)
        with netCDF4.Dataset(self.output) as file:
            self.assertEqual(file["u"].coordinates, "altitude")
            a, b, ground = (file[name][:] for name in file["z"].formula_terms.split()[1::2])
            lowest = [file[name][0, 0] for name in file["z_bounds"].formula_terms.split()[1:4:2]]
        self.assert_close(self.stored("altitude"), a + b * ground[:, None])
        self.assert_close(lowest, [0, 1])

    def test_the_condition_on_a_coast(self):
        with netCDF4.Dataset(self.input, "w") as file:
            add_variable(file, "f", ("z", "x"), np.where(np.arange(8) == 0, np.nan, np.full((6, 8), -2.0)))
        problem = BOX + from_file() + 'missing = "solid"\n'
        self.assert_refused(problem, "100 % of f", 'coast = "zero"')
        self.assertEqual(round(self.solve(problem + 'coast = "no-flux"')["perturbation"], 9), -2)
        self.solve(problem + 'coast = "zero"')
        self.assert_close(self.stored(), np.tile(np.arange(8) * (8 - np.arange(8)), (6, 1)), 1e-8)

    def test_solids_and_a_k_on_a_plateau(self):
        tables = '[rhs]\nexpression = "z * cos(pi * x / 4)"\n[k]\nexpression = "1 + z"\n'
        tables += '[solid]\nheight = "4.4 * (x < 2)"\n'
        self.solve(BOX.replace("[0, 6]", "[3, 6]") + tables)
        with netCDF4.Dataset(self.output) as file:
            u = file["u"][...].filled(np.nan)
        self.assertEqual(np.isnan(u).sum(), 6)
        self.solve(BOX + tables + "[terrain]\nheight = 3")
        self.assert_solution(u)

    def test_iterations_that_are_cut_short(self):
        write_rooms(self.input)
        problem = BOX + from_file() + MASK + "[iteration]\n"
        report = self.solve(problem + "fixed_iterations = 2")
        self.assertEqual((report["iterations"], report["converged"], report["warnings"]), (2, False, []))
        self.assertIn("tolerance", self.solve(problem + "max_iterations = 1\nkeep_unconverged = true")["warnings"][0])
        self.assertTrue(1e-8 < self.solve(problem + "absolute_tolerance = 1e-2")["absolute_residual"] <= 1e-2)

    def test_wrong_tables(self):
        for tables, phrase in [
            ("[solid]\nvalue = 1", "give a mask or a height"),
            ("[solid]\nmask = 0\nheight = 1", "not both"),
            ('[solid]\nheight = "z"', "unknown name"),
            ("[terrain]\nheight = 6", "lid"),
            ("[terrain]\nheight = 3\n[solid]\nheight = 2", "under the ground"),
        ]:
            with self.subTest(phrase):
                self.assert_refused("rhs = 0\n" + BOX + tables, phrase)


if __name__ == "__main__":
    unittest.main()
