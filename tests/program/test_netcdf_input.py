"""Fields and lists from NetCDF files: their dimensions, their encodings and their faults."""

import unittest
from typing import Any

import netCDF4
import numpy as np

from program_case import ProgramCase, add_variable, axis, from_file, write_atmosphere

# The axes couple so weakly that u = -f to round-off, so the output shows what was read.
ECHO = "lambda = -1\n" + "".join(f'axis.{name} = {{ intervals = {size}, range = [0, 1e12], boundary = "neumann" }}\n'
                                 for name, size in (("x", 3), ("y", 2))) + from_file()
VALUES = np.arange(1, 7).reshape(2, 3)


class NetcdfInput(ProgramCase):
    def write(self, values: Any, dimensions: tuple[str, ...] = ("y", "x"), **attributes: Any) -> None:
        with netCDF4.Dataset(self.input, "w") as file:
            add_variable(file, "f", dimensions, values, **attributes)

    def test_an_atmosphere_at_several_times(self) -> None:
        problem, u = write_atmosphere(self.input, times=3)
        report = self.solve(problem)
        self.assert_close(self.stored(), u)
        self.assertEqual(len(report["perturbation"]), 3)
        self.solve(problem.replace('"f"', '"shuffled"'))
        self.assert_close(self.stored(), u.transpose(2, 0, 3, 1))

    def test_each_field_has_its_own_perturbation(self) -> None:
        self.write(VALUES[:, None, :] + np.array([[-1.0], [1.0]]), ("member", "x", "level"))
        report = self.solve(axis("x", 2, "neumann") + from_file())
        self.assert_close(report["perturbation"], VALUES.ravel())
        self.assert_close(self.stored("perturbation"), VALUES)

    def test_a_field_larger_than_the_buffer(self) -> None:
        values = np.random.default_rng(2).integers(1, 100, (1030, 1024), dtype="i1")
        self.write(values, ("x", "y"))
        self.solve(ECHO.replace("= 3,", "= 1030,").replace("= 2,", "= 1024,"))
        self.assert_close(self.stored(), -values)

    def test_encodings(self) -> None:
        self.write(VALUES.astype("i2"), scale_factor=0.5, add_offset=-7.0, valid_range=[-6.5, -4.0])
        self.solve(ECHO)
        self.assert_close(self.stored(), 7 - VALUES / 2)
        self.write((VALUES - 7).astype("i1"), _Unsigned="true")
        self.solve(ECHO)
        self.assert_close(self.stored(), -249 - VALUES)

    def test_missing_values_are_located(self) -> None:
        marks: list[tuple[str, float, dict[str, Any], str]] = [
            ("f8", np.nan, {}, "NaN"),
            ("f4", np.inf, {}, "an infinite value"),
            ("f4", netCDF4.default_fillvals["f4"], {}, "a missing value"),
            ("i2", -999, {"_FillValue": -999, "scale_factor": 2.0}, "the fill value -999"),
            ("f4", 1e20, {"missing_value": 1e20}, "a missing value"),
            ("f8", 101, {"valid_max": 100.0}, "outside its valid range"),
        ]
        for kind, mark, attributes, message in marks:
            with self.subTest(message):
                values = np.ones((2, 2, 3), kind)
                values[1, 0, 2] = mark
                self.write(values, ("time", "y", "x"), **attributes)
                self.assert_refused(ECHO, "in.nc", message, "(index 2), y", "time index 1")

    def test_dimensions(self) -> None:
        self.write(VALUES, ("Y", "east"))
        self.assert_refused(ECHO, "has no dimension 'x'", "`dimension`")
        self.solve(ECHO.replace("= 3,", '= 3, dimension = "east",'))
        self.assert_close(self.stored(), -VALUES)
        self.write(VALUES, ("x", "y"))
        self.assert_refused(ECHO, "has 2 values along x, but axis x has 3 cells")

    def test_an_unlimited_axis(self) -> None:
        with netCDF4.Dataset(self.input, "w") as file:
            file.createDimension("y", None)
            add_variable(file, "f", ("y", "x"), VALUES)
        self.solve(ECHO)
        self.assert_close(self.stored(), -VALUES)

    def test_other_fields_cannot_add_a_dimension(self) -> None:
        with netCDF4.Dataset(self.input, "w") as file:
            add_variable(file, "f", ("y", "x"), VALUES)
            add_variable(file, "g", ("time", "y", "x"), [VALUES, VALUES])
        self.assert_refused(ECHO + from_file("exact", "g"), "exact", "2 values along time")

    def test_coordinates_that_disagree(self) -> None:
        self.write(VALUES)
        with netCDF4.Dataset(self.input, "a") as file:
            add_variable(file, "x", ("x",), [1.0, 2.0, 3.0])
        self.assertEqual(self.solve(ECHO)["warnings"], [])
        with netCDF4.Dataset(self.input, "a") as file:
            file["x"][:] = 7 + np.arange(3) * 1e12 / 3
        self.assertIn("the axis's origin is used", self.solve(ECHO)["warnings"][0])
        with netCDF4.Dataset(self.input, "a") as file:
            file["x"][:] = [1.0, 3.0, 5.0]
        self.assert_refused(ECHO, "x(x)", "is 3 at index 1")
        with netCDF4.Dataset(self.input, "a") as file:
            file["x"][:] = [3.0, 2.0, 1.0]
        self.assert_refused(ECHO, "against the direction of axis x")

    def test_a_profile_stored_from_the_top_down(self) -> None:
        self.write(VALUES)
        with netCDF4.Dataset(self.input, "a") as file:
            add_variable(file, "height", ("height",), [2.0, 1.0, 0.0])
            add_variable(file, "rho", ("height",), [0.8, 0.9, 1.0])
        density = 'density = { points = 1, edges = { file = "in.nc", variable = "rho" } },'
        self.assert_refused(ECHO.replace("= 2,", f"= 2, {density}"), "rho(height)", "against the direction of axis y")

    def test_further_coordinates_that_disagree(self) -> None:
        def write_levels(path: Any, levels: list[float], units: str) -> None:
            with netCDF4.Dataset(path, "w") as file:
                add_variable(file, "level", ("level",), levels, units=units)
                add_variable(file, "f", ("level", "y", "x"), [VALUES] * 3)

        other = self.folder / "other.nc"
        problem = ECHO + from_file("exact").replace("in.nc", other.name)
        write_levels(self.input, [850, 500, 200], "hPa")
        for levels, units in (([200, 500, 850], "hPa"), ([850, 200, 500], "hPa"), ([2e4, 5e4, 8.5e4], "Pa")):
            write_levels(other, levels, units)
            self.assert_refused(problem, "exact", "other.nc", "another order")
        write_levels(other, [850, 700, 200], "hPa")
        self.assert_refused(problem, "700 at index 1")
        write_levels(other, [8.5e4, 5e4, 2e4], "Pa")
        self.assertEqual(self.solve(problem)["warnings"], [])

    def test_an_error_of_the_solver_names_the_field(self) -> None:
        self.write([VALUES, VALUES - 1], ("time", "y", "x"))
        self.assert_refused(ECHO + from_file("k"), "k is 0", "time index 1")

    def test_each_format_whole_and_truncated(self) -> None:
        for form in ("NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA", "NETCDF4"):
            with self.subTest(form):
                with netCDF4.Dataset(self.input, "w", format=form) as file:
                    file.createDimension("time", None)
                    add_variable(file, "time", ("time",), np.array([4, 5], "i2"), units="hours since 2000-01-01")
                    add_variable(file, "f", ("time", "y", "x"), np.array([VALUES, -VALUES], "f4"))
                self.solve(ECHO)
                self.assert_close(self.stored(), [-VALUES, VALUES])
                whole = self.input.read_bytes()
                for length in (len(whole) - 1, 60):
                    self.input.write_bytes(whole[:length])
                    self.assert_refused(ECHO, "in.nc", "truncated")

    def test_files_and_variables_that_are_not_there(self) -> None:
        self.assert_refused(ECHO, "in.nc", "No such file")
        self.input.write_text("1, 2, 3\n" * 100)
        self.assert_refused(ECHO, "in.nc", "not a NetCDF file")
        self.write(VALUES)
        self.assert_refused(ECHO.replace('"f"', '"div"'), "no variable 'div'; it has f")
        self.write(VALUES.astype("S1"))
        self.assert_refused(ECHO, "does not hold numbers")


if __name__ == "__main__":
    unittest.main()
