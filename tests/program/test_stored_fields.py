"""Fields as models and weather centres store them: flags, units, orders, groups and selections."""

import fcntl
import unittest

import netCDF4
import numpy as np

from program_case import ProgramCase, add_variable, from_file
from test_netcdf_input import ECHO, VALUES

# The differences are exact for u = x^2 + x z + 3 z^2, so any error is a misreading.
SOLUTION = "x^2 + x * z + 3 * z^2"
X, Z = np.arange(5.0) * 500, np.arange(4.0) * 100


def solution(z, x):
    return x**2 + np.multiply.outer(z, x) + 3 * z[:, None] ** 2


def section(x="", z="", rhs=""):
    ends = f'points = "nodes"\nboundary = "dirichlet"\nlower = "{SOLUTION}"\nupper = "{SOLUTION}"\n'
    return f"lambda = -1\n[axis.x]\n{ends}{x}\n[axis.z]\n{ends}{z}\n" + from_file() + rhs


class StoredFields(ProgramCase):
    def write(self, values, dimensions=("y", "x"), **attributes):
        with netCDF4.Dataset(self.input, "w") as file:
            add_variable(file, "f", dimensions, values, **attributes)

    def write_section(self, z=Z, x=X, z_unit=1, x_unit=1, name="z", dimension="z", **attributes):
        units = {1: "m", 1000: "kilometers"}
        with netCDF4.Dataset(self.input, "w") as file:
            add_variable(file, "f", (dimension, "x"), 8 - solution(z, x), coordinates=name)
            add_variable(file, "x", ("x",), x / x_unit, units=units[x_unit])
            add_variable(file, name, (dimension,), z / z_unit, units=units[z_unit], **attributes)
        return solution(z, x)

    def test_flags_in_other_types(self):
        packed = {"scale_factor": np.float32(0.5), "add_offset": np.float32(10)}
        for kind, flag, attributes in [
            ("i2", 9, packed | {"valid_range": np.float32([10.5, 13])}),
            ("i2", 9, {"scale_factor": -0.5, "valid_min": -3.0}),
            ("i2", -31000, {"scale_factor": 1e-3, "valid_range": np.float32([-30000, 30000])}),
            ("i2", 7, {"valid_max": np.int32(6)}),
            ("i2", 7, {"valid_range": "1, 6"}),
            ("i2", -40, packed | {"missing_value": np.float32(-10)}),
            ("i1", -1, {"_Unsigned": "true", "missing_value": np.int16(255)}),
            ("i1", -2, {"valid_range": np.int16([0, 250])}),
            ("u1", 255, {"missing_value": np.int8(-1)}),
            ("f4", 7.7, {"missing_value": 7.7}),
            ("f8", 7.7, {"missing_value": np.float32(7.7)}),
            ("f4", 6.2, {"valid_max": 6.1}),
            ("f8", 7, {"FillValue": 7.0}),
        ]:
            with self.subTest(str(attributes)):
                values = VALUES.astype(kind)
                self.write(values, **attributes)
                self.solve(ECHO)
                self.assert_close(self.stored(),
                                  -VALUES * attributes.get("scale_factor", 1) - attributes.get("add_offset", 0))
                values[1, 1] = flag
                self.write(values, **attributes)
                self.assert_refused(ECHO, "missing value", "(index 1), y")

    def test_undeclared_fills(self):
        for flag in (-999, 9999.9, 1e20, -9.99e8, 9.96921e36, 3e30):
            with self.subTest(flag):
                self.write(np.where(VALUES > 4, flag, VALUES))
                self.assert_refused(ECHO, "plainly a fill value", "x index 1, y index 1")
        self.assertEqual(self.solve(ECHO + 'missing_value = 3e30\nmissing = "zero"')["missing_values"], 2)
        self.assert_close(self.stored(), -np.where(VALUES > 4, 0, VALUES))
        for data in (1e20 * VALUES, np.full(VALUES.shape, 1e20), 1e20 * (VALUES == 2), 166.5 * VALUES):
            self.write(data)
            self.solve(ECHO)
            self.assert_close(self.stored(), -data)

    def test_netcdfs_default_fill_in_packed_shorts(self):
        full = np.int16([[-32767, 0, 32767], [5, 6, 7]])
        self.write(full, scale_factor=2.0)
        self.solve(ECHO)
        self.assert_close(self.stored(), -2.0 * full)
        self.write([full, np.full_like(full, -32767)], ("time", "y", "x"), scale_factor=2.0)
        self.assert_refused(ECHO, "nothing was written", "time index 1")
        self.write(np.minimum(full, 20000), scale_factor=2.0)
        self.assert_refused(ECHO, "nothing was written")

    def test_spacing_and_units_from_the_file(self):
        for units, problem in [({}, section()), ({"z_unit": 1000}, section()),
                               ({"z_unit": 1000, "x_unit": 1000}, section('units = "m"')),
                               ({"z_unit": 1000}, section(z='edges = { file = "in.nc", variable = "z" }')),
                               ({"z_unit": 1000}, section(z='intervals = 3\nrange = [0, 300]\nunits = "m"'))]:
            with self.subTest(problem):
                u = self.write_section(**units)
                self.assertEqual(self.solve(problem)["warnings"], [])
                self.assert_close(self.stored(), u)
                self.assert_close(self.stored("z"), Z / units.get("z_unit", 1))
        self.write_section(z_unit=1000, x_unit=1000)
        with netCDF4.Dataset(self.input, "a") as file:
            file["f"].units = "s-1"
        self.assert_refused(section(), "kilometers", "units =")
        self.assert_refused(section('units = "hPa"'), "cannot be converted")

    def test_coordinates_that_descend(self):
        for spacing in ("", "intervals = 3\nrange = [0, 300]", "intervals = 3\nrange = [300, 0]"):
            for names in ({}, {"name": "height", "dimension": "level", "positive": "up"}):
                with self.subTest(spacing=spacing, **names):
                    u = self.write_section(Z[::-1], X[::-1], **names)
                    self.solve(section(z=spacing))
                    self.assert_close(self.stored(), u)

    def test_derivatives_along_a_descending_axis(self):
        report = self.solve("""
            rhs = "2 + 3 * 2 * z"
            exact = "z^2"
            [axis.z]
            intervals = 4
            range = [3, 1]
            points = "nodes"
            boundary = ["robin", "neumann"]
            alpha = 0.5
            lower = "0.5 * z^2 + 2 * z"
            upper = "2 * z"
            coefficients = { b = 3 }
            """)
        self.assertLess(report["max_error"], 1e-9)

    def test_a_density_follows_its_coordinate(self):
        with netCDF4.Dataset(self.input, "w") as file:
            add_variable(file, "z", ("z",), [2.5, 1.5, 0.5])
            add_variable(file, "rho", ("z",), [0.7, 0.8, 1.0])
        problem = ('rhs = "z"\n[axis.z]\nintervals = 3\nrange = [0, 3]\nboundary = "dirichlet"\n'
                   "density = {{ edges = 1, points = {} }}\nlower = 1\n")
        self.solve("lambda = -1\n" + problem.format("[1, 0.8, 0.7]"))
        u = self.stored()
        self.solve("lambda = -1\n" + problem.format('{ file = "in.nc", variable = "rho" }'))
        self.assert_close(self.stored(), u)

    def test_boundary_data_from_a_whole_field_or_a_selection(self):
        u = self.write_section(Z[::-1])
        with netCDF4.Dataset(self.input, "a") as file:
            add_variable(file, "g", ("x", "z"), u.T)
        whole = section(z="intervals = 3\nrange = [0, 300]").replace(f'"{SOLUTION}"', "{ G }")
        self.solve(whole.replace("G", 'file = "in.nc", variable = "g"'))
        self.assert_close(self.stored(), u)
        top = f'upper = "{SOLUTION}"\n\n[rhs]'
        row = 'upper = {{ file = "in.nc", variable = "g", select = {{ z = {} }} }}\n[rhs]'
        self.solve(section().replace(top, row.format(0)))
        self.assert_close(self.stored(), u)
        self.assert_refused(section().replace(top, row.format(300)), "g(x, z)", "lies at z = 300", "upper end")

    def test_a_selection_in_a_group(self):
        with netCDF4.Dataset(self.input, "w") as file:
            add_variable(file, "time", ("time",), [1.7e9, 1.7e9 + 60])
            group = file.createGroup("run")
            add_variable(group, "sigma", ("sigma",), np.float32([0.9, 0.7, 0.1]))
            for name, size in (("y", 2), ("x", 3)):
                group.createDimension(name, size)
            group.createVariable("f", "f8", ("sigma", "y", "time", "x"))[:] = np.arange(36).reshape(3, 2, 2, 3)
        problem = ECHO.replace('"f"', '"run/f"')
        self.solve(problem + "select = { sigma = 0.7, time = 1700000060 }")
        self.assert_close(self.stored(), -np.arange(36).reshape(3, 2, 2, 3)[1:2, :, 1:])
        self.assertEqual([*self.stored("sigma"), *self.stored("time")], [np.float32(0.7), 1.7e9 + 60])
        self.assert_refused(problem + "select = { sigma = 0.8 }", "no value 0.8")
        self.assert_refused(problem + "select = { level = 1 }", "no numeric coordinate 'level'")
        self.assert_refused(ECHO, "it has run/f")

    def test_a_selection_by_date_and_unit(self):
        with netCDF4.Dataset(self.input, "w") as file:
            add_variable(file, "time", ("time",), [29.0, 29.25], units="days since 2020-02-01", calendar="360_day")
            add_variable(file, "level", ("level",), [85000, 50000], units="Pa")
            add_variable(file, "f", ("time", "level", "y", "x"), np.multiply.outer([[1, 2], [3, 4]], VALUES))
        self.solve(ECHO + 'select = { time = "2020-02-30T06", level = "850 hPa" }')
        self.assert_close(self.stored(), [[-3 * VALUES]])
        self.assert_refused(ECHO + 'select = { time = "2020-01-31" }', "no date of the 360_day calendar")
        self.assert_refused(ECHO + 'select = { level = "500 m" }', "cannot be converted")

    def test_a_backslash_in_the_outputs_name(self):
        self.write(VALUES)
        self.output = self.folder / "a\\b.nc"
        self.assert_refused(ECHO, "backslash")

    def test_interleaved_fields(self):
        values = np.random.default_rng(4).normal(size=(2, 2, 4, 3, 5))
        with netCDF4.Dataset(self.input, "w") as file:
            file.createDimension("time", None)
            add_variable(file, "f", ("member", "y", "level", "x", "time"), values)
            add_variable(file, "g", ("x", "time", "y", "member", "level"), -values.transpose(3, 4, 1, 0, 2))
        self.assertLess(self.solve(ECHO + from_file("exact", "g"))["max_error"], 1e-12)
        self.assert_close(self.stored(), -values)

    def test_a_named_output(self):
        self.write(VALUES)
        with netCDF4.Dataset(self.input, "a") as file:
            file.history = "made by a model"
        self.solve(ECHO + '[output]\nname = "p"\nunits = "Pa"\nlong_name = "pressure"')
        with netCDF4.Dataset(self.output) as file:
            self.assertEqual((file["p"].units, file["p"].long_name, file.solution_variables), ("Pa", "pressure", "p"))
            self.assertRegex(file.history, "Z: poisson3d solve .*problem.toml\nmade by a model$")
        for name in ("x", "perturbation", "a/b", "x_bounds"):
            self.assert_refused(ECHO + f'[output]\nname = "{name}"', "problem.toml")

    def test_a_locked_file(self):
        self.write(VALUES)
        with self.input.open("rb") as held:
            fcntl.flock(held, fcntl.LOCK_EX)
            self.assert_refused(ECHO, "in.nc", "locking", "HDF5_USE_FILE_LOCKING=FALSE", status=1)


if __name__ == "__main__":
    unittest.main()
