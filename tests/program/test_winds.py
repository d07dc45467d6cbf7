"""Winds as the right side, and the command `winds`."""

import json
import unittest

import netCDF4
import numpy as np

from program_case import ProgramCase, add_variable

RADIUS = 6371200.0


def global_wind(latitudes, longitudes):
    """u, v, and their streamfunction and velocity potential. Both parts blow across the poles."""
    lat, lon = np.meshgrid(np.radians(latitudes), np.radians(longitudes), indexing="ij")
    psi, chi = np.sin(lat) + np.cos(lat) * np.sin(lon), np.sin(2 * lat) * np.cos(lon) / 4
    u = -np.cos(lat) + np.sin(lat) * np.sin(lon) - np.sin(lat) * np.sin(lon) / 2
    v = np.cos(lon) + np.cos(2 * lat) * np.cos(lon) / 2
    return 10 * u, 10 * v, 10 * RADIUS * psi, 10 * RADIUS * chi


def write_staggered(path, model):
    """Writes the gradient of a random field on the faces of cells. Returns the problem, and that field."""
    faces = {"x": np.arange(7) * 50.0, "y": np.arange(6) * 25.0, "z": np.array([0, 10, 30, 70, 150.0])}
    centres = {name: (at[1:] + at[:-1]) / 2 for name, at in faces.items()}
    chi = np.random.default_rng(5).normal(size=(4, 5, 6))
    chi -= np.average(chi.mean(axis=(1, 2)), weights=np.diff(faces["z"]))
    wind = {"u": np.diff(np.pad(chi, ((0, 0), (0, 0), (1, 1)), "wrap"), axis=2) / 50,
            "v": np.diff(np.pad(chi, ((0, 0), (1, 1), (0, 0)), "wrap"), axis=1) / 25,
            "w": np.pad(np.diff(chi, axis=0) / np.diff(centres["z"])[:, None, None], ((1, 1), (0, 0), (0, 0)))}
    at_centres, at_faces, kept, unit = {
        "CM1": (("zh", "yh", "xh"), ("zf", "yf", "xf"), [slice(None)] * 3, 1000),
        "MicroHH": (("z", "y", "x"), ("zh", "yh", "xh"), [slice(-1)] * 3, 1),
        "PALM": (("zu_3d", "y", "x"), ("zw_3d", "yv", "xu"), [slice(None), slice(-1), slice(-1)], 1),
        "NEMO": (("z", "y", "x"), ("z_w", "y_v", "x_u"), [slice(1, None)] * 3, 1),
    }[model]
    if model == "PALM":
        centres["z"] = np.r_[0, centres["z"]]
        wind |= {name: np.pad(wind[name], ((1, 0), (0, 0), (0, 0))) for name in "uv"}
    with netCDF4.Dataset(path, "w") as file:
        for n, (name, component) in enumerate(zip("zyx", "wvu")):
            units = "km" if unit == 1000 else "m"
            add_variable(file, at_centres[n], (at_centres[n],), centres[name] / unit, units=units)
            add_variable(file, at_faces[n], (at_faces[n],), faces[name][kept[n]] / unit, units=units)
            add_variable(file, component, (*at_centres[:n], at_faces[n], *at_centres[n + 1:]),
                         wind[component][(slice(None),) * n + (kept[n],)], units="m/s")
    return """
        rhs.divergence = { file = "in.nc", u = "u", v = "v", w = "w" }
        axis = { x.boundary = "periodic", y.boundary = "periodic", z.boundary = "neumann" }
        """, chi


class Winds(ProgramCase):
    def write_globe(self, latitudes, longitudes, names=("u", "v"), **attributes):
        u, v, psi, chi = global_wind(latitudes, longitudes)
        with netCDF4.Dataset(self.input, "w") as file:
            add_variable(file, "latitude", ("latitude",), latitudes)
            add_variable(file, "longitude", ("longitude",), longitudes)
            add_variable(file, "level", ("level",), [850, 500])
            for name, values, heading in zip(names, (u, v), ("eastward", "northward")):
                values[np.abs(latitudes) == 90] = np.nan
                add_variable(file, name, ("level", "latitude", "longitude"), [-values, values],
                             **{key: text.format(heading) for key, text in attributes.items()})
        return psi, chi

    def invert(self, *flags):
        result = self.start("winds", self.input, "-o", self.output, "--json", *flags)
        self.assertEqual(result.returncode, 0, result.stderr)
        return json.loads(result.stdout)

    def test_global_grids(self):
        regular, longitudes = np.linspace(90, -90, 61), np.arange(0, 360, 3.0)
        for name, grid in {
            "with the poles": (regular, longitudes),
            "with one pole, and halos": (regular[:0:-1], np.arange(-3, 363, 3.0)),
            "Gaussian, westwards": (np.degrees(np.arcsin(np.polynomial.legendre.leggauss(60)[0])), longitudes[::-1]),
        }.items():
            with self.subTest(name):
                psi, chi = self.write_globe(*grid)
                report = self.invert()
                self.assertEqual(report["streamfunction"]["warnings"] + report["velocity_potential"]["warnings"], [])
                self.assert_close(self.stored("streamfunction"), [-psi, psi], 2e-3)
                self.assert_close(self.stored("velocity_potential"), [-chi, chi], 5e-3)

    def test_names_units_and_selection(self):
        grid = np.linspace(90, -90, 37), np.arange(0, 360, 5.0)
        psi, _ = self.write_globe(*grid, ("a", "b"), standard_name="{}_wind", units="cm s-1")
        self.invert("--select", "level=500", "--radius", str(RADIUS / 2))
        self.assert_close(self.stored("streamfunction"), [psi / 200], 5e-3)
        self.write_globe(*grid, ("a", "b"))
        self.assertIn("name one with --u (a, b)", self.start("winds", self.input, "-o", self.output).stderr)
        self.invert("--u", "a", "--v", "b")
        self.assert_close(self.stored("streamfunction")[1], psi, 5e-3)
        self.assertIn("overwrite", self.start("winds", self.input, "--u", "a", "--v", "b", "-o", self.input).stderr)

    def test_missing_winds(self):
        self.write_globe(np.linspace(90, -90, 7), np.arange(0, 360, 45.0))
        with netCDF4.Dataset(self.input, "a") as file:
            file["v"][1, 2, :3] = np.nan
        self.assertIn("level index 1", self.start("winds", self.input, "-o", self.output).stderr)
        self.assertEqual(self.invert("--missing", "zero")["streamfunction"]["missing_values"], 3)

    def test_staggered_winds_give_their_potential_exactly(self):
        for model in ("CM1", "MicroHH", "PALM", "NEMO"):
            with self.subTest(model):
                problem, chi = write_staggered(self.input, model)
                self.assertEqual(self.solve(problem)["warnings"], [])
                self.assert_close(self.stored(), chi, 1e-10)

    def test_the_curl_at_the_corners_of_cells(self):
        psi = np.random.default_rng(6).normal(size=(5, 6))
        psi -= psi.mean()
        with netCDF4.Dataset(self.input, "w") as file:
            for name, count, step in (("x", 6, 2.0), ("y", 5, 3.0)):
                add_variable(file, name + "h", (name + "h",), np.arange(count) * step)
                add_variable(file, name, (name,), (np.arange(count) + 0.5) * step)
            add_variable(file, "u", ("y", "xh"), (psi - np.roll(psi, -1, 0)) / 3)
            add_variable(file, "v", ("yh", "x"), (np.roll(psi, -1, 1) - psi) / 2)
        self.solve("""
            rhs.curl = { file = "in.nc", u = "u", v = "v" }
            axis.x = { boundary = "periodic", points = "nodes" }
            axis.y = { boundary = "periodic", points = "nodes" }
            """)
        self.assert_close(self.stored(), psi)

    def write_section(self, u, w, faces=5, **of_w):
        """On 4 x 3 cells of 1 m, with w on all its faces. Returns the problem, without the end of z's table."""
        with netCDF4.Dataset(self.input, "w") as file:
            for name, values in (("x", np.arange(4) + 0.5), ("z", np.arange(3) + 0.5), ("xf", np.arange(faces)),
                                 ("zf", np.arange(4))):
                add_variable(file, name, (name,), np.float64(values), units="m")
            add_variable(file, "u", ("xf", "z"), np.zeros((faces, 3)) + u)
            add_variable(file, "w", ("x", "zf"), np.zeros((4, 4)) + w, **of_w)
        return ('rhs.divergence = { file = "in.nc", u = "u", w = "w" }\n'
                'axis.x.boundary = "neumann"\naxis.z.boundary = "neumann"\n')

    def test_a_density_makes_the_wind_a_mass_flux(self):
        chi, w = np.array([0, 1, 3.0]) - 4 / 3, np.array([0, 1, 2, 0.0])
        density = 'axis.z.density = "exp(-z / 2)"'
        for stored, attributes in ((w, {}), (-w, {"standard_name": "downward_air_velocity"})):
            self.solve(self.write_section(0, stored, **attributes) + density)
            self.assert_close(self.stored(), np.tile(chi, (4, 1)))

    def test_what_a_staggered_wind_may_do_at_neumann_ends(self):
        self.solve(self.write_section(5, 0))
        self.assertLess(np.abs(self.stored()).max(), 1e-12)
        self.assert_refused(self.write_section(5, 0, faces=4), "no wall")
        self.assert_refused(self.write_section(np.arange(5.0)[:, None], 0), "leaves by the Neumann ends")

    def test_the_curl_at_the_corners_of_a_region_needs_no_rim(self):
        psi = np.random.default_rng(6).normal(size=(5, 6))
        with netCDF4.Dataset(self.input, "w") as file:
            for name, count, step in (("x", 6, 2.0), ("y", 5, -3.0)):
                add_variable(file, name + "h", (name + "h",), np.arange(count) * step)
                add_variable(file, name, (name,), (np.arange(count - 1) + 0.5) * step)
            add_variable(file, "u", ("y", "xh"), np.diff(psi, axis=0) / 3)
            add_variable(file, "v", ("yh", "x"), np.diff(psi, axis=1) / 2)
        sides = '{ boundary = "dirichlet", points = "nodes" }'
        self.solve(f'rhs.curl = {{ file = "in.nc", u = "u", v = "v" }}\naxis = {{ x = {sides}, y = {sides} }}')
        self.assertLess(np.ptp(self.stored() - psi), 1e-12)

    def test_wrong_tables(self):
        problem, _ = write_staggered(self.input, "MicroHH")
        self.assert_refused(problem.replace(', w = "w"', ""), "'w' is missing")
        self.assert_refused(problem.replace("divergence", "curl"), "the curl is that of u and v")
        self.assert_refused(problem + 'rhs.file = "in.nc"', "go in `divergence`")


if __name__ == "__main__":
    unittest.main()
